using QapBnB.Model;
using Serilog;
using Serilog.Core;
using Serilog.Events;
using Serilog.Sinks.SystemConsole.Themes;

namespace QapBnB.Cli;

/// <summary>Progress and warnings, on standard error.</summary>
internal sealed class ConsoleLog(bool quiet) : IDisposable
{
    private readonly Lazy<Logger> logger = new(() => new LoggerConfiguration()
        .WriteTo.Console(outputTemplate: "{Message:l}{NewLine}", formatProvider: System.Globalization.CultureInfo.InvariantCulture, standardErrorFromLevel: LogEventLevel.Verbose, theme: ConsoleTheme.None)
        .CreateLogger());

    private int bottomLines;

    public bool IsQuiet => quiet;

    public void Line(string text)
    {
        if (!quiet)
        {
            ClearBottom();
            logger.Value.Information("{Text}", Names.Printable(text));
        }
    }

    public void Warn(string text)
    {
        ClearBottom();
        logger.Value.Warning("note: {Text}", Names.Printable(FlagWording.Of(text)));
    }

    /// <summary>Draws lines that the next output replaces.</summary>
    public void ShowAtBottom(int lines, Action draw)
    {
        ClearBottom();
        draw();
        bottomLines = lines;
    }

    public void ClearBottom()
    {
        if (bottomLines > 0)
        {
            Console.Error.Write($"\e[{bottomLines}F\e[J");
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
