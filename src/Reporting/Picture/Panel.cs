using QapBnB.Formats;

namespace QapBnB.Reporting;

internal enum CellState
{
    Empty,
    Stays,
    Moves,
    New,
}

/// <summary>One layout of a picture, with its heading.</summary>
/// <param name="Title">The heading.</param>
/// <param name="Detail">The sentences below it.</param>
/// <param name="Layout">Each facility's location, or -1; empty if there is no layout.</param>
/// <param name="Other">The layout that it is compared with, or null.</param>
/// <param name="IsToday">Whether it is the one before the moves.</param>
internal sealed record Panel(
    string Title, string Detail, IReadOnlyList<int> Layout, IReadOnlyList<int>? Other, bool IsToday)
{
    /// <summary>Today's layout if there is one, and the run's.</summary>
    public static Panel[] Of(Scene scene, Verdict verdict)
    {
        if (verdict.Objective is not { } objective)
        {
            string shown = scene.Current is null ? "" : $"Below is today's layout. {Today(scene)}";
            return [new Panel(verdict.Title, Sentences(verdict.Remark, shown), scene.Current ?? [], null, true)];
        }

        string cost = $"{CostWord(scene)} {Figures.Of(objective)}";
        if (scene.Current is not { } current)
        {
            return [new Panel(verdict.Title, Sentences(cost + ".", verdict.Remark), verdict.Assignment, null, false)];
        }

        int moves = current.Where((from, facility) => from >= 0 && from != verdict.Assignment[facility]).Count();
        string change = $"{cost}{Saving(scene, objective)}, with {Figures.Count(moves, "move")}.";
        return
        [
            new Panel("Today", Today(scene), current, verdict.Assignment, true),
            new Panel(verdict.Title, Sentences(change, verdict.Remark), verdict.Assignment, current, false),
        ];
    }

    public CellState StateOf(int facility)
    {
        if (Other is null || Other[facility] == Layout[facility])
        {
            return CellState.Stays;
        }

        return Other[facility] < 0 ? CellState.New : CellState.Moves;
    }

    /// <summary>Where a facility goes or comes from; null if it stays.</summary>
    public string? MarkOf(int facility, Scene scene) => StateOf(facility) switch
    {
        CellState.Moves => $"{(IsToday ? "to" : "from")} {Lettering.Shown(scene.Locations[Other![facility]])}",
        CellState.New => "new",
        _ => null,
    };

    /// <summary>The facilities that have a location.</summary>
    public IEnumerable<int> Placed() => Enumerable.Range(0, Layout.Count).Where(facility => Layout[facility] >= 0);

    private static string CostWord(Scene scene) => scene.Maximizes ? "Value" : "Cost";

    private static string Today(Scene scene)
    {
        string partial = scene.Current!.Contains(-1) ? ", without the new facilities" : "";
        return Sentences(
            scene.CurrentObjective is { } cost ? $"{CostWord(scene)} {Figures.Of(cost)}{partial}." : null,
            scene.CurrentBreaks > 0 ? $"It breaks {Figures.Count(scene.CurrentBreaks, "rule")}." : null);
    }

    /// <summary>Nothing if there are new facilities, since the two costs then cover different things.</summary>
    private static string Saving(Scene scene, decimal objective)
    {
        if (scene.CurrentObjective is not { } today || today == objective || scene.Current!.Contains(-1))
        {
            return "";
        }

        double change = Math.Abs((double)objective - (double)today);
        string share = today == 0 ? "" : $" ({Show.Percent(change / Math.Abs((double)today))})";
        return $": {Figures.Of(change)}{share} {(objective < today ? "less" : "more")} than today";
    }

    private static string Sentences(params string?[] sentences) =>
        string.Join(' ', sentences.Where(sentence => !string.IsNullOrEmpty(sentence)));
}
