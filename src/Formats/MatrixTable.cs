using System.Globalization;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Reads a table as a matrix, with labels along the top, the left, both or neither.</summary>
internal static class MatrixTable
{
    private static readonly string[] TotalWords = ["TOTAL", "TOTALS", "SUM", "GRAND TOTAL"];

    /// <param name="table">The cells.</param>
    /// <param name="shape">The rows and columns that it must have; null for any square.</param>
    /// <param name="options">Takes the notes.</param>
    public static Chart Read(Table table, (int Rows, int Columns)? shape, ReadOptions options)
    {
        Grid grid = table.Grid;
        (bool top, bool left) = FindLabels(table, shape);
        (List<GridRow> rows, List<int> columns) = top || left
            ? ([.. table.Rows.Skip(top ? 1 : 0)], [.. table.Columns.Skip(left ? 1 : 0)])
            : Unlabelled(table, shape);
        GridRow head = table.Rows[0];
        if (left && rows.Count > 1 && TotalWords.Contains(Names.Key(rows[^1][table.Left])))
        {
            options.Note?.Invoke($"{grid.Name}: the last row is a total, and was left out.");
            rows.RemoveAt(rows.Count - 1);
        }

        if (top && columns.Count > 1 && TotalWords.Contains(Names.Key(head[columns[^1]])))
        {
            options.Note?.Invoke($"{grid.Name}: the last column is a total, and was left out.");
            columns.RemoveAt(columns.Count - 1);
        }

        if (rows.Count is 0 or > Problem.MaxSize || columns.Count is 0 or > Problem.MaxSize)
        {
            throw grid.Fault($"the table has {rows.Count} rows and {columns.Count} columns of numbers; each must be from 1 to {Problem.MaxSize}.");
        }

        Label LabelAt(GridRow row, int column) => new(grid.Label(row, column), cause => grid.Fault(row, column, cause));
        List<Label>? columnLabels = top ? columns.ConvertAll(column => LabelAt(head, column)) : null;
        List<Label>? rowLabels = left ? rows.ConvertAll(row => LabelAt(row, table.Left)) : null;
        var values = new decimal[rows.Count, columns.Count];
        for (int i = 0; i < rows.Count; i++)
        {
            for (int k = 0; k < columns.Count; k++)
            {
                values[i, k] = grid.Number(rows[i], columns[k]);
            }
        }

        return new Chart(grid.Name, values, rowLabels, columnLabels);
    }

    private static (bool Top, bool Left) FindLabels(Table table, (int Rows, int Columns)? shape)
    {
        string corner = table.Rows[0][table.Left];
        string[] across = [.. table.Columns.Skip(1).Select(column => table.Rows[0][column])], down = [.. table.Rows.Skip(1).Select(row => row[table.Left])];
        static bool Worded(string[] cells) => cells.Length > 0 && 2 * cells.Count(NumberReader.IsText) >= cells.Length && !cells.All(NumberReader.IsBlank);
        (bool top, bool left) = (Worded(across), Worded(down));
        bool bothSides = shape is { } known ? (down.Length, across.Length) == known
            : across.Length > 0 && !across.Contains("") && across.Order().SequenceEqual(down.Order()) && across.Distinct().Count() == across.Length;
        if (top || left)
        {
            return (top || bothSides, left || bothSides);
        }

        if (bothSides && (NumberReader.IsText(corner) || (corner.Length == 0 && (shape is not null || NumbersAreLabels(table, across, down)))))
        {
            return (true, true);
        }

        // A heading that only counts the columns, as pandas writes.
        bool counted = (shape is { } wanted ? down.Length == wanted.Rows : down.Length == across.Length + 1)
            && corner is "0" or "1" && across.Select((cell, t) => cell == $"{t + 1 + (corner[0] - '0')}").All(same => same);
        return counted && shape is null ? (true, false) : (false, false);
    }

    /// <summary>Under an empty corner, the same numbers across and down are labels, unless they are just a symmetric matrix with an empty diagonal.</summary>
    private static bool NumbersAreLabels(Table table, string[] across, string[] down)
    {
        static bool Ascending(string[] cells) =>
            cells.Select(cell => long.TryParse(cell, CultureInfo.InvariantCulture, out long number) ? number : -1).ToList() is var numbers
            && numbers[0] >= 0 && numbers.SequenceEqual(numbers.Order());
        return !down.Index().All(entry => table.Rows[entry.Index + 1][table.Left + 1 + entry.Index].Length == 0)
            || (across.Length > 1 && (Ascending(across) || Ascending(down))
                ? throw table.Grid.Fault(table.Rows[0], table.Left, "the first row and column could be labels or numbers; write a word in this cell if they are labels, or 0 if not.")
                : false);
    }

    /// <summary>Without labels an empty row or column may be a margin or may be zeros. The shape decides, and a tie is refused.</summary>
    private static (List<GridRow> Rows, List<int> Columns) Unlabelled(Table table, (int Rows, int Columns)? shape)
    {
        Grid grid = table.Grid;
        int first = grid.Rows.TakeWhile(row => row != table.Rows[0]).LastOrDefault(row => !row.IsEmpty)?.Number ?? 0;
        List<GridRow> all = [.. grid.Rows.Where(row => row.Number > first && (!row.IsEmpty || (row.Cells.Length == table.Fields && table.Fields > 1)))];
        List<GridRow> inner = all.FindAll(row => row.Number >= table.Rows[0].Number && row.Number <= table.Rows[^1].Number);
        List<int> wide = [.. Enumerable.Range(0, table.Fields)], narrow = [.. table.Columns];
        bool Fits(List<GridRow> rows, List<int> columns) => shape is { } wanted ? (rows.Count, columns.Count) == wanted : rows.Count == columns.Count;
        bool whole = Fits(all, wide), trimmed = Fits(table.Rows, narrow) || Fits(inner, narrow);
        bool hasBlanks = table.Rows.Exists(row => narrow.Exists(column => row[column].Length == 0));
        if (grid.IsExactRange && whole)
        {
            return (all, wide);
        }

        // With blanks for zeros, one triangle of a chart looks like a full smaller chart in a margin.
        bool shifted = shape is null && hasBlanks && trimmed && (whole || grid.SheetColumn is not null)
            && table.Rows.Index().Any(entry => entry.Item[table.Left + entry.Index] is not ("" or "0"));
        return shifted && whole && grid.SheetColumn is null ? (all, wide)
            : shifted ? throw grid.Fault(table.Rows[0], table.Left, "blank cells hide where this table starts and ends; label it, or write the zeros.")
            : whole && hasBlanks && grid.SheetColumn is null ? (all, wide)
            : Fits(table.Rows, narrow) ? (table.Rows, narrow)
            : Fits(inner, narrow) ? (inner, narrow)
            : whole ? (all, wide)
            : Fits(table.Rows, wide) ? (table.Rows, wide)
            : (table.Rows, narrow);
    }
}
