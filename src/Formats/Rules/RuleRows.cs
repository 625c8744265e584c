using System.Text.RegularExpressions;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>
/// Finds the headings and the rows of a table of rules. Unlike <see cref="Table"/>, it passes over nothing below the
/// headings but notes, since a rule that was left out would give a wrong optimum.
/// </summary>
internal static partial class RuleRows
{
    private const string Headings = "Rule, Facility, Location, Other facility, Value and Note";

    private static readonly Dictionary<string, (RuleColumn[] Needed, RuleColumn[] Optional)> Forms = new()
    {
        ["fix"] = ([RuleColumn.Facility, RuleColumn.Location], []),
        ["allow"] = ([RuleColumn.Facility, RuleColumn.Location], []),
        ["forbid"] = ([RuleColumn.Facility, RuleColumn.Location], []),
        ["apart"] = ([RuleColumn.Facility, RuleColumn.Value], [RuleColumn.Other]),
        ["near"] = ([RuleColumn.Facility, RuleColumn.Value], [RuleColumn.Other]),
        ["max moves"] = ([RuleColumn.Value], []),
        ["move cost"] = ([RuleColumn.Value], []),
        ["maximize"] = ([], []),
        ["locations"] = ([RuleColumn.Location], []),
        ["missing distances"] = ([RuleColumn.Value], []),
        ["metric"] = ([RuleColumn.Value], []),
        ["floor height"] = ([RuleColumn.Value], []),
    };

    private static readonly Dictionary<string, string> Synonyms = new()
    {
        ["fixed"] = "fix",
        ["only in"] = "allow",
        ["not in"] = "forbid",
        ["maximise"] = "maximize",
    };

    public static List<RuleRow> In(Grid whole, ReadOptions options)
    {
        List<GridRow> rows = [.. whole.Rows.Where(row => !row.IsEmpty && !IsComment(row))];
        if (rows.Count == 0)
        {
            return [];
        }

        // The advice to name a range is for sheets with several tables.
        Grid grid = whole with { IsSheet = false };
        GridRow head = FindHead(grid, rows);
        RuleColumn[] kinds = Classify(head, rows.Max(row => row.End));
        List<GridRow> body =
            rows.FindAll(row => row.Number > head.Number && !row.Cells.SequenceEqual(head.Cells));

        // A list such as 1,2 says nothing about the decimal mark.
        IEnumerable<string> values =
            body.SelectMany(row => row.Cells.Take(kinds.Length).Where((_, at) => kinds[at] == RuleColumn.Value));
        grid = grid with { Numbers = grid.Numbers.Among(values, options) };
        return [.. body.Select(row => Read(grid, row, kinds, whole.IsSheet)).OfType<RuleRow>()];
    }

    private static bool IsComment(GridRow row) =>
        row[row.Start] is ['#', ' ', ..] && !NumberReader.LooksNumeric(row[row.Start][2..]);

    /// <summary>The rule that a cell names, as "Max-moves" and "max_moves" name "max moves"; or null.</summary>
    private static string? WordOf(string cell)
    {
        string word = Names.Tidy(Names.Key(cell).ToLowerInvariant().Replace('-', ' ').Replace('_', ' '));
        return Forms.ContainsKey(word) ? word : Synonyms.GetValueOrDefault(word);
    }

    private static GridRow FindHead(Grid grid, List<GridRow> rows)
    {
        static int Known(GridRow row) => row.Cells.Count(cell => KindOf(cell) != RuleColumn.Unknown);
        GridRow head = rows.Where(row => row.Cells.Any(cell => KindOf(cell) == RuleColumn.Rule)).MaxBy(Known)
            ?? throw grid.Fault(rows[0], rows[0].Start, $"a table of rules needs headings: {Headings}.");
        static bool NamesRule(GridRow row) => row.Cells.Any(cell => WordOf(cell) is not null);
        return rows.Find(row => row.Number < head.Number && NamesRule(row)) is { } early
            ? throw grid.Fault(early, early.Start, "this rule stands above the headings; move it below them.")
            : head;
    }

    private static RuleColumn KindOf(string heading)
    {
        Match known = Heading().Match(Names.Key(Names.Tidy(heading.Split('(', '[')[0])));
        return Enum.GetValues<RuleColumn>()
            .FirstOrDefault(kind => known.Groups[kind.ToString()].Success, RuleColumn.Unknown);
    }

    /// <summary>A second column of facilities holds the other one of each pair.</summary>
    private static RuleColumn[] Classify(GridRow head, int width)
    {
        RuleColumn[] kinds = [.. Enumerable.Range(0, width).Select(column => KindOf(head[column]))];
        int last = Array.LastIndexOf(kinds, RuleColumn.Facility);
        if (last != Array.IndexOf(kinds, RuleColumn.Facility))
        {
            kinds[last] = RuleColumn.Other;
        }

        // pandas gives its index no heading.
        if (head[0] == "")
        {
            kinds[0] = RuleColumn.Id;
        }

        return kinds;
    }

    /// <summary>Null for a row that holds nothing but a note.</summary>
    private static RuleRow? Read(Grid grid, GridRow row, RuleColumn[] kinds, bool isSheet)
    {
        var filled = new Dictionary<RuleColumn, int>();
        foreach ((int column, RuleColumn kind) in kinds.Index())
        {
            if (kind is not RuleColumn.Note && grid.Defect?.Invoke(row.Number, column) is { } defect)
            {
                throw grid.Fault(row, column, defect);
            }

            // A dash stands for an empty cell, but under Facility and Location it may be a key of a keyboard.
            bool mayBeName = kind is RuleColumn.Facility or RuleColumn.Location;
            if (row.Name(column) == "" || (!mayBeName && NumberReader.IsDash(row[column])))
            {
                continue;
            }

            RefuseStray(grid, row, column, kinds, isSheet);
            if (kind is not (RuleColumn.Note or RuleColumn.Id) && !filled.TryAdd(kind, column))
            {
                throw grid.Fault(row, column, "another column of this row says the same thing; fill only one.");
            }
        }

        return filled.Count == 0 ? null : Checked(grid, row, filled);
    }

    private static void RefuseStray(Grid grid, GridRow row, int column, RuleColumn[] kinds, bool isSheet)
    {
        string cell = Names.Quote(row[column]);
        if (kinds[column] == RuleColumn.Unknown || (kinds[column] == RuleColumn.Id && !IsId(row[column])))
        {
            throw grid.Fault(row, column, $"{cell} stands in a column that is not read. The headings are {Headings}; "
                + "a list stands in one cell.");
        }

        // In text, a comma that lacks its quotes pushes the rest of a list or of a number into the next cell.
        bool followsData = column > 0 && kinds[column - 1] < RuleColumn.Note && row[column - 1] != "";
        if (!isSheet && kinds[column] == RuleColumn.Note && followsData && row[column].All(char.IsAsciiDigit))
        {
            throw grid.Fault(row, column, $"the note {cell} may be the rest of the cell before it. "
                + "Put a list or a decimal comma in quotes, or reword the note.");
        }
    }

    private static bool IsId(string cell) => cell.TrimStart('#', ' ') is var id
        && !id.Contains(' ')
        && id.Any(char.IsAsciiDigit);

    private static RuleRow Checked(Grid grid, GridRow row, Dictionary<RuleColumn, int> filled)
    {
        if (!filled.TryGetValue(RuleColumn.Rule, out int column))
        {
            throw grid.Fault(row, filled.Values.Min(), "the row names no rule; each row needs its own.");
        }

        string word = WordOf(row[column]) ?? throw grid.Fault(
            row, column, $"{Names.Quote(row[column])} is no rule; the rules are {string.Join(", ", Forms.Keys)}.");
        (RuleColumn[] needed, RuleColumn[] optional) = Forms[word];
        List<RuleColumn> dashes = [.. filled.Keys.Except(needed).Where(kind => NumberReader.IsDash(row[filled[kind]]))];
        dashes.ForEach(unused => filled.Remove(unused));
        var rule = new RuleRow(grid, row, filled, word);
        rule.Expect(needed, optional);
        return rule;
    }

    /// <summary>Each group is named as its <see cref="RuleColumn"/>.</summary>
    [GeneratedRegex("""
        ^((?<Rule>RULES?|CONSTRAINTS?)
        |(?<Facility>(FACILITY|FACILITIES|DEPARTMENTS?|MACHINES?)([ _]?[12AB])?)
        |(?<Location>(LOCATION|ROOM|SITE|BAY|PLACE)S?)
        |(?<Other>OTHER([ _](FACILITY|FACILITIES|DEPARTMENTS?|MACHINES?))?|WITH)
        |(?<Value>VALUE|DISTANCE|LIMIT)
        |(?<Note>NOTES?|COMMENTS?|REMARKS?|DESCRIPTION|WHY|REASON)
        |(?<Id>ID|NO\.?|NR\.?|\#))$
        """, RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture)]
    private static partial Regex Heading();
}
