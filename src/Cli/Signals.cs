using System.Runtime.InteropServices;

namespace QapBnB.Cli;

/// <summary>Turns Ctrl-C and SIGTERM into a cancellation, so that the result so far is still printed.</summary>
internal sealed class Signals : IDisposable
{
    /// <summary>A wrapper may pass on a signal that the terminal has already sent; only a later one ends the process at once.</summary>
    private const long ImpatienceMilliseconds = 1500;

    private readonly CancellationTokenSource source = new();
    private readonly PosixSignalRegistration[] registrations;
    private long firstAt;
    private volatile int code;

    public Signals() => registrations = [Catch(PosixSignal.SIGINT, 130), Catch(PosixSignal.SIGTERM, 143)];

    public CancellationToken Token => source.Token;

    /// <summary>130 or 143 after a signal, and otherwise the code given.</summary>
    public int ExitCodeOr(int usual) => code == 0 ? usual : code;

    public void Dispose() => Array.ForEach(registrations, registration => registration.Dispose());

    private PosixSignalRegistration Catch(PosixSignal signal, int exitCode) => PosixSignalRegistration.Create(signal, context =>
    {
        Interlocked.CompareExchange(ref firstAt, Environment.TickCount64, 0);
        context.Cancel = Environment.TickCount64 - Interlocked.Read(ref firstAt) < ImpatienceMilliseconds;
        code = code == 0 ? exitCode : code;
        source.Cancel();
    });
}
