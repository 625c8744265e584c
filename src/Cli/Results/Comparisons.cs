using QapBnB.Formats;

namespace QapBnB.Cli;

/// <summary>What a result is compared with: today's layout, the parts of its cost, and its alternatives.</summary>
internal static class Comparisons
{
    /// <summary>Adds nothing for a problem with one table of flows and no current layout.</summary>
    public static ResultSheet AddComparison(this ResultSheet sheet, Problem problem, AssignmentResult result)
    {
        if (problem.Current is { } current)
        {
            AddCurrent(sheet, result, hasNewFacilities: current.Contains(-1));
        }

        if (result.Parts.Count > 0)
        {
            sheet.Add("parts", result.Parts.Select(SheetOf).ToArray());
            sheet.AddSection("Parts of the cost", Columns([.. result.Parts.Select(RowOf)]));
        }

        return sheet;
    }

    /// <param name="sheet">Takes them, if there are any.</param>
    /// <param name="alternatives">The best first.</param>
    /// <param name="problem">Gives the names.</param>
    /// <param name="standing">What is known about them, for the report.</param>
    public static ResultSheet AddAlternatives(
        this ResultSheet sheet, IReadOnlyList<Alternative> alternatives, Problem problem, string standing)
    {
        sheet.Add("alternatives", alternatives.Select(alternative => SheetOf(alternative, problem)).ToArray());
        var lines = new List<string>();
        foreach ((int rank, Alternative alternative) in alternatives.Index())
        {
            decimal more = alternative.Objective - alternatives[0].Objective;
            string difference = rank == 0 ? "the best" : $"{(more < 0 ? "" : "+")}{more}, from the best by these moves";
            lines.Add($"{rank + 1}. {alternative.Objective} ({difference})");
            lines.AddRange(LinesOf(alternative.Differences).Select(line => "     " + line));
        }

        return sheet.AddSection($"Alternatives ({standing})", lines);
    }

    private static void AddCurrent(ResultSheet sheet, AssignmentResult result, bool hasNewFacilities)
    {
        string? partial = hasNewFacilities ? $"{result.CurrentObjective} (without the new facilities)" : null;
        sheet.Add("current_objective", result.CurrentObjective, partial);
        sheet.Add("saving", result.Saving, SavingText(result));
        ResultSheet[]? moves = result.Objective is null ? null : [.. result.Moves.Select(SheetOf)];
        sheet.Add("moves", moves, $"{result.Moves.Count}");
        sheet.Add("current_breaks", result.CurrentBreaks.ToArray());
        sheet.AddSection("Moves (facility, from -> to)", LinesOf(result.Moves));
        sheet.AddSection("Rules that the current layout breaks", result.CurrentBreaks);
    }

    private static string? SavingText(AssignmentResult result)
    {
        if (result is not { Saving: { } saving and not 0, CurrentObjective: { } today and not 0 })
        {
            return null;
        }

        string share = Show.Percent(Math.Abs((double)saving / (double)today));
        return saving > 0 ? $"{saving} ({share})" : $"{saving} ({share} worse than the current layout)";
    }

    private static ResultSheet SheetOf(Move move) =>
        new ResultSheet().Add("facility", move.Facility).Add("from", move.From).Add("to", move.To);

    private static ResultSheet SheetOf(CostPart part) => new ResultSheet()
        .Add("kind", part.Kind)
        .Add("name", part.Name)
        .Add("weight", part.Weight)
        .Add("cost", part.Cost);

    private static ResultSheet SheetOf(Alternative alternative, Problem problem) => new ResultSheet()
        .AddObjective(alternative.Objective)
        .AddAssignment(alternative.Assignment, problem.FacilityNames, problem.LocationNames)
        .Add("differences", alternative.Differences.Select(SheetOf).ToArray());

    private static string[] RowOf(CostPart part) => part.Kind switch
    {
        CostKind.Flow => [part.Name, $"{part.Cost}", $"(with weight {part.Weight})"],
        CostKind.Moves => [part.Name, $"{part.Cost}", $"({part.Weight} each)"],
        _ => [part.Name, $"{part.Cost}", ""],
    };

    private static List<string> LinesOf(IReadOnlyList<Move> moves) =>
        Columns([.. moves.Select(move => (string[])[move.Facility, move.From, $"-> {move.To}"])]);

    private static List<string> Columns(List<string[]> cells)
    {
        List<string[]> rows = cells.ConvertAll(row => Array.ConvertAll(row, Show.Printable));
        int[] widths = [.. (rows.FirstOrDefault() ?? []).Select((_, column) => rows.Max(row => row[column].Length))];
        return rows.ConvertAll(row =>
            string.Join("  ", row.Select((cell, column) => cell.PadRight(widths[column]))).TrimEnd());
    }
}
