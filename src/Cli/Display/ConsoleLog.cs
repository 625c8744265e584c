using System.Collections.Concurrent;
using System.Globalization;
using QapBnB.Formats;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Sinks.SystemConsole.Themes;

namespace QapBnB.Cli;

/// <summary>Progress and notes, on standard error. If that fails, the work goes on without them.</summary>
internal sealed class ConsoleLog(bool quiet) : IDisposable
{
    private readonly Lazy<Logger> logger = new(() => new LoggerConfiguration()
        .WriteTo.Console(
            outputTemplate: "{Message:l}{NewLine}",
            formatProvider: CultureInfo.InvariantCulture,
            standardErrorFromLevel: LogEventLevel.Verbose,
            theme: ConsoleTheme.None)
        .CreateLogger());

    private readonly ConcurrentQueue<string> notes = new();
    private int bottomLines;

    public bool IsQuiet => quiet;

    /// <summary>Every note so far.</summary>
    public string[] Notes => [.. notes];

    public void Line(string text)
    {
        if (!quiet)
        {
            ClearBottom();
            logger.Value.Information("{Text}", Show.Printable(text));
        }
    }

    public void Note(string text)
    {
        string note = Show.Printable(FlagWording.Of(text));
        notes.Enqueue(note);
        ClearBottom();
        logger.Value.Warning("note: {Text}", note);
    }

    /// <summary>Draws lines that the next output replaces.</summary>
    public void ShowAtBottom(int lines, Action draw)
    {
        ClearBottom();
        Terminal.TryWrite(draw);
        bottomLines = lines;
    }

    public void ClearBottom()
    {
        if (bottomLines > 0)
        {
            Terminal.TryWrite(() => Console.Error.Write($"\e[{bottomLines}F\e[J"));
            bottomLines = 0;
        }
    }

    public void Dispose()
    {
        if (logger.IsValueCreated)
        {
            logger.Value.Dispose();
        }
    }
}
