using System.Globalization;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Finds the edges in a table that lists pairs, and tells such a table from a matrix.</summary>
internal sealed class EdgeTable(Table table, Role role, ReadOptions options)
{
    private const int None = -1;

    private static readonly string[] FromWords = ["FROM", "SOURCE", "SRC", "ORIGIN", "FACILITY"];
    private static readonly string[] ToWords = ["TO", "TARGET", "DESTINATION", "DEST", "DST", "LOCATION"];
    private static readonly string[] PairWords =
        ["PAIR", "PAIRS", "BIGRAM", "DIGRAM", "DIGRAPH", "LETTERS", "LETTER PAIR"];
    private static readonly string[] FlowWords = ["TRIPS", "COUNT", "FREQUENCY", "QUANTITY", "VOLUME"];
    private static readonly string[] RatingWords = ["RATING", "CLOSENESS", "REL", "RELATIONSHIP"];
    private static readonly string[] AmountWords =
        ["AMOUNT", "WEIGHT", "VALUE", "FLOW", "DISTANCE", "LENGTH", "COST", .. FlowWords];

    /// <summary>Headings of columns that hold no amounts, whatever is in them. pandas gives its index none.</summary>
    private static readonly string[] IdleWords =
        ["ID", "INDEX", "NO", "NO.", "NR", "#", "KEY", "UNNAMED: 0", "LABEL", "NAME", "TYPE"];

    private readonly Grid grid = table.Grid;

    /// <summary>The edges, or null if the table is no list of pairs.</summary>
    public IEnumerable<Edge>? Read() => WithHeadings() ?? WithoutHeadings() ?? LetterPairs();

    /// <summary>The edges, or null if no columns are headed from and to, or the like.</summary>
    public IEnumerable<Edge>? WithHeadings()
    {
        int from = table.Find(FromWords);
        int to = table.Find(ToWords);
        if (from == None || to == None || IsMatrix(from, to))
        {
            return null;
        }

        // Files that were joined end to end repeat their headings.
        List<GridRow> rows = [.. table.Body.Where(row => !row.Cells.SequenceEqual(table.Head.Cells))];
        return Edges(rows, from, to, AmountColumn([.. table.Columns.Except([from, to])]));
    }

    /// <summary>The edges of a column of two-character texts, such as "th"; or null if there is none.</summary>
    public IEnumerable<Edge>? LetterPairs()
    {
        int pairs = table.Headed(PairWords).FirstOrDefault(None);
        bool isHeaded = pairs != None && !table.Columns.Any(column => column != pairs && table.LabelsRow(column));
        if (role != Role.Flow || !(isHeaded || HasUnheadedPairs()))
        {
            return null;
        }

        pairs = isHeaded ? pairs : table.Left;
        int amount = isHeaded ? AmountColumn([.. table.Columns.Except([pairs])]) : table.Left + 1;
        if (!isHeaded)
        {
            options.Note?.Invoke($"{grid.Name}: the first column was read as pairs of letters.");
        }

        List<GridRow> rows = isHeaded || NumberReader.IsText(table.Head[amount]) ? [.. table.Body] : [.. table.Rows];
        RemoveTotal(rows, pairs, pairs, amount);
        return rows.Select(row =>
        {
            InputException Fault(string cause) => grid.Fault(row, pairs, cause);
            return Letters(row, pairs) is [var first, var second]
                ? new Edge(new Label(first, Fault), new Label(second, Fault), Amount(row, amount))
                : throw Fault($"{Names.Quote(row[pairs])} is not two characters; a pair with a space needs quotes.");
        });
    }

    /// <summary>The characters of a cell, with its spaces if they make it two.</summary>
    private static List<string> Letters(GridRow row, int column)
    {
        string written = row.Written(column);
        bool hasSpaceBar = new StringInfo(written).LengthInTextElements == 2 && written.Trim(' ') == row[column];
        string text = hasSpaceBar ? written : row[column];
        var letters = new List<string>();
        for (int at = 0; at < text.Length; at += letters[^1].Length)
        {
            letters.Add(StringInfo.GetNextTextElement(text, at));
        }

        return letters;
    }

    /// <summary>Two columns, the first of two letters each. With digits they would be names, such as M1.</summary>
    private bool HasUnheadedPairs() =>
        table.Width == 2
        && table.Rows.Count > 2
        && table.Body.All(row => Letters(row, table.Left).Count == 2 && !row[table.Left].Any(char.IsDigit));

    /// <summary>A matrix may have facilities that are called Source and Target.</summary>
    private bool IsMatrix(int from, int to)
    {
        bool IsNumbers(int column) => !table.Body.Any(row => NumberReader.IsWord(row[column]));
        bool IsDataColumn(int column) => column == table.Left || (IsNumbers(column) && table.LabelsRow(column));
        if (IsDataColumn(from) && IsDataColumn(to))
        {
            return true;
        }

        // With labels along the top only, it is square, all numbers, and empty on the diagonal.
        return table.Rows.Count == table.Width + 1
            && table.Width > 2
            && table.Headed(AmountWords).Count == 0
            && table.Columns.All(IsNumbers)
            && table.Body.Index().All(row => row.Item[table.Left + row.Index] is "" or "0" or "-");
    }

    /// <summary>Three columns with names in the second, under any headings or none.</summary>
    private IEnumerable<Edge>? WithoutHeadings()
    {
        int from = table.Left, to = from + 1, amount = from + 2;
        bool IsName(GridRow row) => role == Role.Flow ? NumberReader.IsText(row[to]) : NumberReader.IsWord(row[to]);
        bool hasNames = table.Rows.Count == 1
            ? IsName(table.Head)
            : 2 * table.Body.Count(IsName) >= table.Rows.Count - 1;
        if (table.Width != 3 || !hasNames || (table.LabelsRow(to) && table.LabelsRow(amount)))
        {
            return null;
        }

        string first = table.Head[amount];
        bool namesRecur = table.Body.Any(row => row.Cells.Intersect([table.Head[from], table.Head[to]]).Any());
        bool isYear = int.TryParse(first, CultureInfo.InvariantCulture, out int year) && year is >= 1990 and <= 2100;
        if (isYear && !namesRecur && table.Rows.Count > 1)
        {
            throw grid.Fault(
                table.Head, amount, "this could be a heading or an amount; head the columns from, to and amount.");
        }

        bool AreLetters(GridRow row) => row.Cells.All(cell => Ratings.IsLetter(cell) || !NumberReader.IsText(cell));
        if (AreRatings(amount) && table.Rows.TrueForAll(AreLetters))
        {
            throw grid.Fault(table.Head, from, "these closeness ratings could be a chart or a list. "
                + "Label the rows and columns of a chart, or head a list from, to and rating.");
        }

        bool isRating = AreRatings(amount) && Ratings.IsLetter(first);
        bool isHeaded = NumberReader.IsWord(first) && !char.IsAsciiDigit(first[0]) && !namesRecur && !isRating;
        return Edges(isHeaded ? [.. table.Body] : [.. table.Rows], from, to, amount);
    }

    private IEnumerable<Edge> Edges(List<GridRow> rows, int from, int to, int amount)
    {
        if (amount != None && AreRatings(amount))
        {
            Ratings.NoteDefaults(grid.Name, options);
            return RatedEdges(rows, from, to, amount);
        }

        RemoveTotal(rows, from, to, amount);
        return rows.Select(row => new Edge(grid.Label(row, from), grid.Label(row, to), Amount(row, amount)));
    }

    private bool AreRatings(int column) =>
        role == Role.Flow
        && Ratings.Fill((table.Rows.Count > 1 ? table.Body : table.Rows).Select(row => row[column]), options);

    /// <summary>Unlike trips, two ratings of one pair do not add up.</summary>
    private IEnumerable<Edge> RatedEdges(List<GridRow> rows, int from, int to, int amount)
    {
        var seen = new HashSet<(string, string)>();
        foreach (GridRow row in rows)
        {
            if (!seen.Add((Names.Key(row[from]), Names.Key(row[to]))))
            {
                throw grid.Fault(row, from, "this pair is rated twice.");
            }

            yield return new Edge(grid.Label(row, from), grid.Label(row, to), Ratings.Read(grid, row, amount, options));
        }
    }

    /// <summary>Which of the columns beside the names holds the amounts; -1 if the edges have none.</summary>
    private int AmountColumn(List<int> others)
    {
        bool IsIndex(int column) =>
            table.Head[column] == "" && (column == table.Left || table.Body.All(row => row[column] == ""));
        List<int> idle = others.FindAll(column => IdleWords.Contains(table.Heading(column)) || IsIndex(column));
        others.RemoveAll(column => table.IsNotes(column) || idle.Contains(column));
        if (others.Count == 0 && role != Role.Linear && !idle.Exists(MayBeAmounts))
        {
            options.Note?.Invoke($"{grid.Name}: the list has no amounts, so each entry counts 1.");
            return None;
        }

        string[][] preferred = role switch
        {
            Role.Flow => [["FLOW"], ["AMOUNT"], FlowWords, RatingWords],
            Role.Distance => [["DISTANCE"], ["LENGTH"], ["AMOUNT"]],
            _ => [["COST"], ["AMOUNT"]],
        };
        List<int> numeric = others.FindAll(column =>
            table.Body.Any(row => NumberReader.LooksNumeric(row[column])) || AreRatings(column));
        List<int> candidates = preferred.Append(AmountWords)
            .Select(words => table.Headed(words))
            .Append(numeric)
            .FirstOrDefault(columns => columns.Count > 0, others);
        if (candidates is not [var amount])
        {
            throw grid.Fault(table.Head, table.Left, "it is not clear which column holds the amounts; "
                + $"head one of them, and only one, \"{preferred[0][0].ToLowerInvariant()}\".");
        }

        if (numeric.Exists(column => column != amount))
        {
            options.Note?.Invoke($"{grid.Name}: the amounts are those under {Names.Quote(table.Head[amount])}.");
        }

        return amount;
    }

    /// <summary>
    /// Numbers that do not just count the rows, as under a heading "No." that means a number of trips.
    /// </summary>
    private bool MayBeAmounts(int column) =>
        table.Body.Any(row => NumberReader.LooksNumeric(row[column]))
        && !table.Body.Index().All(row => row.Item[column] == $"{row.Index}")
        && !table.Body.Index().All(row => row.Item[column] == $"{row.Index + 1}");

    private Entry Amount(GridRow row, int column)
    {
        if (column == None)
        {
            return new Entry(1);
        }

        // Among edges with amounts, one without could count 0 or 1. A distance is simply missing.
        Entry entry = grid.Entry(row, column, role);
        return row[column] == "" && role != Role.Distance
            ? throw grid.Fault(row, column, "the amount is missing.")
            : entry;
    }

    /// <summary>A last row is a total if it is the sum, and lacks a name or is called a total.</summary>
    private void RemoveTotal(List<GridRow> rows, int from, int to, int amount)
    {
        if (amount == None || rows is not [_, .., var last])
        {
            return;
        }

        bool IsNew(int column) => !rows.SkipLast(1).Any(row => row[from] == last[column] || row[to] == last[column]);
        bool lacksName = last.Name(from) == "" || last.Name(to) == "";
        bool isOneWord = last[from] == last[to] && Letters(last, from).Count > 2;
        bool isCalledTotal = Totals.IsWord(last[from]) && (Totals.IsWord(last[to]) || lacksName);
        if (!(lacksName || isOneWord || isCalledTotal) || !IsNew(from) || !IsNew(to))
        {
            return;
        }

        double sum = rows.SkipLast(1).Sum(row => (double)(grid.Entry(row, amount, role).Value ?? 0));
        if (Math.Abs(sum - (double)(grid.Number(last, amount) ?? 0)) <= 1e-9 * Math.Abs(sum))
        {
            options.Note?.Invoke($"{grid.Name}: the last row is a total, and was left out.");
            rows.RemoveAt(rows.Count - 1);
        }
        else if (isCalledTotal)
        {
            string actual = sum.ToString("G15", CultureInfo.InvariantCulture);
            throw grid.Fault(last, amount, $"this looks like a total, but the sum is {actual}. Correct or remove it.");
        }
    }
}
