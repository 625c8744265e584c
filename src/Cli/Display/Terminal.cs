using Spectre.Console;

namespace QapBnB.Cli;

internal static class Terminal
{
    /// <summary>A width at which no line is folded.</summary>
    public const int UnlimitedWidth = 1000;

    /// <summary>Whether standard error is a terminal that can redraw lines.</summary>
    public static bool IsLive => !Console.IsErrorRedirected && Environment.GetEnvironmentVariable("TERM") != "dumb";

    /// <summary>Writes what may be lost: a terminal that has hung up must not cost the result.</summary>
    public static void TryWrite(Action write)
    {
        try
        {
            write();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // Nobody is left to tell.
        }
    }

    /// <summary>Styles only on a terminal, and not under NO_COLOR.</summary>
    public static IAnsiConsole On(TextWriter writer, bool redirected)
    {
        bool plain = redirected || !string.IsNullOrEmpty(Environment.GetEnvironmentVariable("NO_COLOR"));
        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings
        {
            Out = new AnsiConsoleOutput(writer),
            Ansi = plain ? AnsiSupport.No : AnsiSupport.Detect,
            ColorSystem = plain ? ColorSystemSupport.NoColors : ColorSystemSupport.Detect,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        });
        if (redirected)
        {
            console.Profile.Width = UnlimitedWidth;
        }

        return console;
    }
}
