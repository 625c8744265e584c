using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Reads a problem from one workbook, with its sheets Rules, Current and Positions.</summary>
internal sealed class WorkbookProblem(InputFile file)
{
    private static readonly string[] Titles = ["Flow", "Distance", "Linear", "Rules", "Current", "Positions"];

    private readonly Workbook book = Workbook.Open(file);

    /// <summary>The sheets that the user named for tables. One called Current may hold today's flows.</summary>
    private readonly HashSet<string> tableSheets = [];

    /// <summary>Finds the tables by the names of their sheets.</summary>
    public Draft Read(ReadOptions given)
    {
        if (book.SheetFor("Flow") < 0 || book.SheetFor("Distance") < 0)
        {
            throw file.Fault($"a workbook needs sheets named Flow and Distance, and this has {book.SheetList}. "
                + "Or name each table, as in FILE.xlsx#Sheet!B4:J12, with ProblemFile.ReadTables.");
        }

        int[] read = Array.ConvertAll(Titles, book.SheetFor);
        if (book.SheetNames.Where((_, index) => !read.Contains(index)).Select(Names.Quote).ToList() is [_, ..] others)
        {
            given.Note?.Invoke($"{file.Name}: only sheets named {string.Join(", ", Titles[..^1])} and {Titles[^1]} "
                + $"are read, not {string.Join(", ", others)}.");
        }

        var sheets = new TableReader(file);
        return Read([sheets], sheets, book.SheetFor("Linear") < 0 ? null : sheets, given);
    }

    /// <summary>Takes the tables from the sheets and ranges that the user named.</summary>
    public Draft Read(List<TableReader> flows, TableReader distance, TableReader? linear, ReadOptions given)
    {
        tableSheets.UnionWith(
            flows.Append(distance).Append(linear ?? distance).Select(table => CellArea.Split(table.Selector).Sheet));
        RefuseMisnamedRules(given);
        RuleTable rules = Filled("Rules", given) is { } grid ? RuleTable.In(grid, given) : RuleTable.Empty;
        ReadOptions options = rules.WithSettings(given);
        ProblemParts parts = TableReader.Parts(file.Name, flows, distance, linear, options);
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
        && !HoldsTable(book.SheetNames[index])
        && book.ReadSheet(index, null, options) is var grid
        && grid.Rows.Any(row => !row.IsEmpty)
            ? grid
            : null;

    private Problem WithCurrent(Problem problem, ReadOptions options) =>
        options.Current is null && Filled("Current", options) is { } grid
            ? CurrentLayout.Add(problem, PlacementTable.ReadSome(Table.In(grid), problem), grid.Name, options)
            : problem;

    private bool HoldsTable(string sheet) => tableSheets.Any(named => Names.Key(named) == Names.Key(sheet));

    private void RefuseMisnamedRules(ReadOptions options)
    {
        string? doubtful = book.SheetNames.Find(sheet => Workbook.MayHoldRules(sheet) && !HoldsTable(sheet));
        if (doubtful is not null && book.SheetFor("Rules") < 0 && options.Rules is null)
        {
            throw file.Fault($"the sheet {Names.Quote(doubtful)} may hold rules, but only a sheet named Rules is read. "
                + "Name it Rules, or something quite different.");
        }
    }
}
