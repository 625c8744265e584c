using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>The table in a grid: what is left without titles, comments, footnotes, empty rows and margins.</summary>
internal sealed class Table
{
    private static readonly string[] NoteWords =
        ["NOTE", "NOTES", "COMMENT", "COMMENTS", "REMARK", "REMARKS", "DESCRIPTION"];

    private string[]? headings;

    private Table(Grid grid, List<GridRow> rows, int fields)
    {
        Grid = grid;
        Rows = rows;
        Fields = fields;
        Left = rows.Min(row => row.Start);
        Right = Math.Min(fields, rows.Max(row => row.End));
    }

    public Grid Grid { get; }

    /// <summary>The rows that hold anything; at least one.</summary>
    public List<GridRow> Rows { get; }

    /// <summary>The first row, which may be headings.</summary>
    public GridRow Head => Rows[0];

    public IEnumerable<GridRow> Body => Rows.Skip(1);

    /// <summary>How many cells a row has, empty margins included.</summary>
    public int Fields { get; }

    /// <summary>The first column that holds anything.</summary>
    public int Left { get; }

    /// <summary>The column after the last that holds anything.</summary>
    public int Right { get; }

    public int Width => Right - Left;

    public IEnumerable<int> Columns => Enumerable.Range(Left, Width);

    /// <summary>A grid that holds nothing but the table, in rows of one length.</summary>
    public static Table Whole(Grid grid) => new(grid, FilledRows(grid), grid.Rows[0].Cells.Length);

    /// <summary>Finds the table, and refuses it if a row is ragged.</summary>
    public static Table In(Grid grid)
    {
        List<GridRow> rows = WithoutComments(FilledRows(grid));
        int span = rows.TakeLast((rows.Count + 1) / 2).Max(row => row.End) - rows.Min(row => row.Start);
        rows.RemoveRange(0, rows.SkipLast(1).TakeWhile(row => IsTitle(row, span)).Count());
        RemoveFootnotes(rows);
        if (LacksCorner(rows))
        {
            rows[0] = new GridRow(rows[0].Number, ["", .. rows[0].Cells]);
        }

        if (StartsWithSize(rows, grid))
        {
            rows.RemoveAt(0);
        }

        // People who type a file leave off the last cell where they have no note to make.
        int last = rows[0].End - 1;
        bool endsInNotes = NoteWords.Contains(Names.Key(rows[0][last]));
        var table = new Table(grid, rows, Math.Max(UsualLength(rows), endsInNotes ? last + 1 : 0));
        int shortest = endsInNotes ? last : table.Right;
        if (rows.Find(row => row.Cells.Length < shortest || row.End > table.Fields) is { } ragged)
        {
            int length = ragged.Cells.Length;
            string cause = $"the row has {length} cells, but the others have {table.Fields}.";
            throw grid.Fault(ragged, Math.Min(length, table.Fields), cause);
        }

        return table;
    }

    /// <summary>A column's heading in capitals, without any unit in brackets.</summary>
    public string Heading(int column)
    {
        headings ??= Array.ConvertAll(Head.Cells, cell => Names.Key(Names.Tidy(cell.Split('(', '[')[0])));
        return column < headings.Length ? headings[column] : "";
    }

    /// <summary>The columns whose heading is one of these words, which are in capitals.</summary>
    public List<int> Headed(params string[] words) => [.. Columns.Where(column => words.Contains(Heading(column)))];

    /// <summary>
    /// The column headed by the earliest of these words, alone or else as in "from room"; -1 if none.
    /// </summary>
    public int Find(params string[] words)
    {
        IEnumerable<int> Starting(string word) => Columns.Where(column => Heading(column).Split(' ', '_')[0] == word);
        return words.SelectMany(word => Headed(word)).Concat(words.SelectMany(Starting)).FirstOrDefault(-1);
    }

    public bool IsNotes(int column) => NoteWords.Contains(Heading(column));

    /// <summary>Whether a column's heading also labels a row, as in a matrix.</summary>
    public bool LabelsRow(int column)
    {
        string key = Names.Key(Head.Name(column));
        return key.Length > 0 && Body.Any(row => Names.Key(row.Name(Left)) == key);
    }

    private static List<GridRow> FilledRows(Grid grid) => grid.Rows.Where(row => !row.IsEmpty).ToList() is [_, ..] rows
        ? rows
        : throw grid.Fault("the table is empty.");

    private static int UsualLength(List<GridRow> rows) =>
        rows.CountBy(row => row.Cells.Length).MaxBy(entry => (entry.Value, entry.Key == rows[0].Cells.Length)).Key;

    /// <summary>A comment starts with "# ", unless that is how the table's labels start, as in "# 12".</summary>
    private static List<GridRow> WithoutComments(List<GridRow> rows)
    {
        static bool IsMarked(string cell) => cell.StartsWith("# ", StringComparison.Ordinal);
        if (!rows.Exists(row => IsMarked(row[0])))
        {
            return rows;
        }

        HashSet<string> labels = [.. rows.SelectMany(row => row.Cells.Skip(1)).Where(IsMarked)];
        bool IsLabel(GridRow row) => labels.Contains(row[0]) || (NumberReader.LooksNumeric(row[0][2..]) && row.End > 1);
        return rows.FindAll(row => !IsMarked(row[0]) || IsLabel(row)) is [_, ..] kept ? kept : rows;
    }

    /// <summary>Words alone, on much less than the table's width or in the first column only.</summary>
    private static bool IsTitle(GridRow row, int span)
    {
        string[] cells = [.. row.Cells.Where(cell => cell.Length > 0)];
        return cells.All(NumberReader.IsText) && (2 * cells.Length < span || row.End == 1);
    }

    /// <summary>Footnotes are lone phrases at the end, set off by an empty row, that head no column.</summary>
    private static void RemoveFootnotes(List<GridRow> rows)
    {
        bool IsPhrase(GridRow row) => row.End == row.Start + 1
            && row[row.Start].Contains(' ')
            && NumberReader.IsText(row[row.Start])
            && !rows[0].Cells.Select(Names.Key).Contains(Names.Key(row[row.Start]));
        int first = rows.FindLastIndex(row => !IsPhrase(row)) + 1;
        if (first > 1 && first < rows.Count && rows[first].Number > rows[first - 1].Number + 1
            && rows[first - 1].Number == rows[first - 2].Number + 1)
        {
            rows.RemoveRange(first, rows.Count - first);
        }
    }

    /// <summary>R writes no cell above the row labels.</summary>
    private static bool LacksCorner(List<GridRow> rows) =>
        rows.Count > 1
        && rows[0].Cells.Length == UsualLength(rows[1..]) - 1
        && rows[0].Cells.All(NumberReader.IsText)
        && rows.Skip(1).All(row => rows[0].Cells.Contains(row[0]));

    /// <summary>Whether the first row only counts the others.</summary>
    private static bool StartsWithSize(List<GridRow> rows, Grid grid)
    {
        if (rows.Count == 1 || rows[0].End != 1 || rows[0][0] != $"{rows.Count - 1}")
        {
            return false;
        }

        int fields = UsualLength(rows);
        return rows[0].Cells.Length < fields || (rows.Count - 1 == fields && !grid.IsExactRange);
    }
}
