using QapBnB.BranchAndBound;
using QapBnB.Formats;
using QapBnB.Model;
using Spectre.Console;

namespace QapBnB.Cli;

/// <summary>A solve's state, redrawn in place at the bottom of a terminal. Lines of the log scroll by above it.</summary>
internal sealed class LiveDisplay(ConsoleLog log) : ISearchObserver
{
    /// <summary>A solve that is over sooner needs no display, and is spared loading one.</summary>
    private const double SecondsBeforeShowing = 0.5;

    private const int BarWidth = 30;

    /// <summary>The terminal clips long lines rather than folding them, so that the display's height is known.</summary>
    private const string StopFolding = "\e[?7l", ResumeFolding = "\e[?7h";

    private IAnsiConsole? console;

    public void Progressed(SolveProgress progress, Search search)
    {
        if (progress.Source is not null || progress.Elapsed.TotalSeconds < SecondsBeforeShowing)
        {
            return;
        }

        console ??= Terminal.On(Console.Error, redirected: false);
        int filled = (int)(BarWidth * progress.Explored);
        string[] lines =
        [
            $"[dim]Best[/] [bold]{Show.Short(progress.Objective)}[/]   [dim]Bound[/] [bold]{Show.Short(progress.Bound)}[/]   [dim]Gap[/] [bold]{Show.Percent(progress.Gap)}[/]",
            $"[dim]Nodes[/] {progress.Nodes} [dim]done,[/] {progress.OpenNodes} [dim]open   Iterations[/] {progress.Iterations}",
            $"[green]{new string('█', filled)}[/][dim]{new string('░', BarWidth - filled)}[/] {Show.Percent(progress.Explored)} [dim]of the tree explored[/]",
            $"[dim]Time[/] {Show.Duration(Math.Round(progress.Elapsed.TotalSeconds, 1))}   [dim]Time left (estimate)[/] {ProgressLines.TimeLeft(progress)}",
        ];
        log.ShowAtBottom(lines.Length, () =>
        {
            Console.Error.Write(StopFolding);
            console.Profile.Width = 1000;
            Array.ForEach(lines, console.MarkupLine);
            Console.Error.Write(ResumeFolding);
        });
    }

    public void Finished(SolveResult result, Search? search) => log.ClearBottom();
}
