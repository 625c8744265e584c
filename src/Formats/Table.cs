using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>The table in a grid: what is left without titles, empty rows and empty margins, once no row is found ragged.</summary>
internal sealed class Table
{
    public Table(Grid grid)
    {
        Grid = grid;
        List<GridRow> filled = [.. grid.Rows.Where(row => !row.IsEmpty)];
        if (filled.Count == 0)
        {
            throw grid.Fault("the table is empty.");
        }

        int span = filled.TakeLast((filled.Count + 1) / 2).Max(End) - filled.Min(Start);
        Rows = [.. filled.SkipWhile(row => row != filled[^1] && IsTitle(row, span))];
        int fields = Rows.CountBy(row => row.Cells.Length).MaxBy(entry => (entry.Value, entry.Key == Rows[0].Cells.Length)).Key;
        if (Rows.Count > 1 && Rows[0].Cells.Length == fields - 1 && Rows[0].Cells.All(NumberReader.IsText) && Rows.Skip(1).All(row => Rows[0].Cells.Contains(row[0])))
        {
            // R writes no cell above the row labels.
            Rows[0] = Rows[0] with { Cells = ["", .. Rows[0].Cells] };
        }

        if (Rows.Count > 1 && Rows[0].Cells.Count(cell => cell.Length > 0) == 1 && Rows[0][0] == $"{Rows.Count - 1}"
            && (Rows[0].Cells.Length < fields || (Rows.Count - 1 == fields && !grid.IsExactRange)))
        {
            // A line that gives the size.
            Rows.RemoveAt(0);
        }

        fields = Rows.CountBy(row => row.Cells.Length).MaxBy(entry => (entry.Value, entry.Key == Rows[0].Cells.Length)).Key;
        (Fields, Left, Right) = (fields, Rows.Min(Start), Math.Min(fields, Rows.Max(End)));
        if (Rows.Find(row => row.Cells.Length < Right || End(row) > fields) is { } ragged)
        {
            throw grid.Fault(ragged, Math.Min(ragged.Cells.Length, fields), $"the row has {ragged.Cells.Length} cells, but the others have {fields}.");
        }
    }

    public Grid Grid { get; }

    /// <summary>The rows that hold anything; at least one.</summary>
    public List<GridRow> Rows { get; }

    /// <summary>How many cells a row has, empty margins included.</summary>
    public int Fields { get; }

    /// <summary>The first column that holds anything.</summary>
    public int Left { get; }

    /// <summary>The column after the last that holds anything.</summary>
    public int Right { get; }

    public IEnumerable<int> Columns => Enumerable.Range(Left, Right - Left);

    /// <summary>The column whose heading is one of these, without any unit in brackets; -1 if there is none.</summary>
    public int Heading(params string[] names) =>
        Columns.FirstOrDefault(column => names.Contains(Names.Key(Rows[0][column].Split('(', '[')[0]), StringComparer.OrdinalIgnoreCase), -1);

    private static int Start(GridRow row) => Array.FindIndex(row.Cells, cell => cell.Length > 0);

    private static int End(GridRow row) => Array.FindLastIndex(row.Cells, cell => cell.Length > 0) + 1;

    /// <summary>A comment, or words alone on much less than the table's width. In a table two wide, a lone word is a heading unless it comes first.</summary>
    private static bool IsTitle(GridRow row, int span)
    {
        string[] cells = [.. row.Cells.Where(cell => cell.Length > 0)];
        return row[0].StartsWith("# ", StringComparison.Ordinal)
            || (cells.All(NumberReader.IsText) && (2 * cells.Length < span || (cells.Length == 1 && Start(row) == 0)));
    }
}
