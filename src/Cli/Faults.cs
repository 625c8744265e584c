using System.Diagnostics;
using QapBnB.Formats;

namespace QapBnB.Cli;

/// <summary>Turns exceptions into messages and exit codes.</summary>
internal static class Faults
{
    public static (string Message, int Code) Describe(Exception error) => error switch
    {
        InputException or UsageException => (FlagWording.Of(error.Message), ExitCode.BadInput),
        VerificationException => (error.Message, ExitCode.FailedCheck),
        OutOfMemoryException =>
            ("The memory ran out. Give a lower --memory-limit, or fewer --threads.", ExitCode.Failure),
        IOException or UnauthorizedAccessException => (error.Message, ExitCode.Failure),
        _ => (
            $"QapBnB itself failed, so no result is given: {error.GetType().Name} in {Origin(error)}: {error.Message}",
            ExitCode.Failure),
    };

    public static void Report(string message) =>
        Terminal.TryWrite(() => Console.Error.WriteLine($"error: {Show.Printable(message)}"));

    private static string? Origin(Exception error) =>
        new StackTrace(error).GetFrame(0) is { } frame ? DiagnosticMethodInfo.Create(frame)?.DeclaringTypeName : null;
}
