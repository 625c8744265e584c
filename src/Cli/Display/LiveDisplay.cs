using Spectre.Console;
using static QapBnB.Formats.Show;

namespace QapBnB.Cli;

/// <summary>A solve's state, redrawn in place at the bottom of a terminal. Other lines scroll by above it.</summary>
internal sealed class LiveDisplay(ConsoleLog log)
{
    /// <summary>A solve that is over sooner needs no display, and is spared loading one.</summary>
    private const double SecondsBeforeShowing = 0.5;

    private const int BarWidth = 30;

    /// <summary>The terminal clips long lines rather than folding them, so the display's height is known.</summary>
    private const string StopFolding = "\e[?7l";

    private const string ResumeFolding = "\e[?7h";

    private IAnsiConsole? console;

    public void Draw(SolveProgress now)
    {
        if (now.Elapsed.TotalSeconds < SecondsBeforeShowing)
        {
            return;
        }

        int filled = (int)(BarWidth * now.Explored);
        string[] lines =
        [
            $"[dim]Best[/] [bold]{Brief(now.Objective)}[/]   [dim]Bound[/] [bold]{Brief(now.Bound)}[/]   "
                + $"[dim]Gap[/] [bold]{Percent(now.Gap)}[/]",
            $"[dim]Nodes[/] {now.Nodes} [dim]done,[/] {now.OpenNodes} [dim]open   Iterations[/] {now.Iterations}",
            $"[green]{new string('█', filled)}[/][dim]{new string('░', BarWidth - filled)}[/] "
                + $"{Percent(now.Explored)} [dim]of the tree explored[/]",
            $"[dim]Time[/] {Duration(Math.Round(now.Elapsed.TotalSeconds, 1))}   "
                + $"[dim]Time left (estimate)[/] {SolveDisplay.TimeLeft(now)}",
        ];
        log.ShowAtBottom(lines.Length, () =>
        {
            console ??= Terminal.On(Console.Error, redirected: false);
            console.Profile.Width = Terminal.UnlimitedWidth;
            Console.Error.Write(StopFolding);
            Array.ForEach(lines, console.MarkupLine);
            Console.Error.Write(ResumeFolding);
        });
    }
}
