using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Reads a whole problem from the sheets of one workbook, which are found by their names.</summary>
internal sealed class WorkbookProblem(InputFile file)
{
    private static readonly string[] Titles = ["Flow", "Distance", "Linear", "Rules", "Current", "Positions"];

    private readonly Workbook book = Workbook.Open(file);

    public Draft Read(ReadOptions given)
    {
        if (book.SheetFor("Flow") < 0 || book.SheetFor("Distance") < 0)
        {
            throw file.Fault($"a workbook needs sheets named Flow and Distance, and this has {book.SheetList}. "
                + "Or name each table, as in FILE.xlsx#Sheet!B4:J12, with ProblemFile.ReadTables.");
        }

        NoteOtherSheets(given);
        RuleTable rules = Filled("Rules", given) is { } grid ? RuleTable.In(grid, given) : RuleTable.Empty;
        ReadOptions options = rules.WithSettings(given);
        var sheets = new TableReader(file);
        ProblemParts parts =
            TableReader.Parts(file.Name, [sheets], sheets, book.SheetFor("Linear") < 0 ? null : sheets, options);
        parts = parts with
        {
            Locations = rules.Locations(parts.Distance.Axis("location")),
            Restrict = restricted => WithCurrent(rules.Restrict(restricted), options),
        };
        Problem problem = parts.Join(options);
        if (options.Positions is null && Filled("Positions", options) is { } positions)
        {
            problem = PointTable.ReadPositions(Table.In(positions)).AddTo(problem);
        }

        return new Draft(problem) { LimitMoves = rules.LimitMoves };
    }

    /// <summary>Null if there is no such sheet, or it is empty.</summary>
    private Grid? Filled(string title, ReadOptions options) =>
        book.SheetFor(title) is >= 0 and var index
        && book.ReadSheet(index, null, options) is var grid
        && grid.Rows.Any(row => !row.IsEmpty)
            ? grid
            : null;

    private Problem WithCurrent(Problem problem, ReadOptions options) =>
        options.Current is null && Filled("Current", options) is { } grid
            ? CurrentLayout.Add(problem, PlacementTable.ReadSome(Table.In(grid), problem), grid.Name, options)
            : problem;

    private void NoteOtherSheets(ReadOptions options)
    {
        int[] read = Array.ConvertAll(Titles, book.SheetFor);
        List<string> others = [.. book.SheetNames.Where((_, index) => !read.Contains(index))];
        if (book.SheetFor("Rules") < 0 && options.Rules is null && others.Find(Workbook.MayHoldRules) is { } doubtful)
        {
            throw file.Fault($"the sheet {Names.Quote(doubtful)} may hold rules, but only a sheet named Rules is read. "
                + "Name it Rules, or something quite different.");
        }

        if (others.Count > 0)
        {
            options.Note?.Invoke($"{file.Name}: only sheets named {string.Join(", ", Titles[..^1])} and {Titles[^1]} "
                + $"are read, not {string.Join(", ", others.Select(Names.Quote))}.");
        }
    }
}
