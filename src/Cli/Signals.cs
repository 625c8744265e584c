using System.Runtime.InteropServices;

namespace QapBnB.Cli;

/// <summary>
/// Turns SIGHUP, Ctrl-C and SIGTERM into a cancellation, so that the result so far is still saved and printed. The
/// runtime leaves a signal ignored if the process was started so, as under nohup.
/// </summary>
internal sealed class Signals : IDisposable
{
    /// <summary>
    /// A wrapper may repeat a signal from the terminal, so only a later one ends the process at once.
    /// </summary>
    private const long ImpatienceMilliseconds = 1500;

    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration[] registrations;
    private long firstAt;
    private int firstNumber;

    public Signals() =>
        registrations = [Catch(PosixSignal.SIGHUP, 1), Catch(PosixSignal.SIGINT, 2), Catch(PosixSignal.SIGTERM, 15)];

    public CancellationToken Token => source.Token;

    /// <summary>128 plus the first signal's number, or without one the code given.</summary>
    public int ExitCodeOr(int usual) =>
        Volatile.Read(ref firstNumber) is > 0 and int number ? ExitCode.Signalled + number : usual;

    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

    private PosixSignalRegistration Catch(PosixSignal signal, int number) =>
        PosixSignalRegistration.Create(signal, context => Handle(context, number));

    private void Handle(PosixSignalContext context, int number)
    {
        Interlocked.CompareExchange(ref firstAt, Environment.TickCount64, 0);
        Interlocked.CompareExchange(ref firstNumber, number, 0);
        context.Cancel = Environment.TickCount64 - Interlocked.Read(ref firstAt) < ImpatienceMilliseconds;
        source.Cancel();
    }
}
