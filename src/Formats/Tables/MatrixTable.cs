using System.Globalization;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Reads a table as a matrix, with labels along the top, one side, both or neither.</summary>
internal sealed class MatrixTable
{
    private readonly Table table;
    private readonly Grid grid;
    private readonly Role role;

    /// <summary>The rows and columns that it must have; null for any square.</summary>
    private readonly (int Rows, int Columns)? shape;

    private MatrixTable(Table table, Role role, Axes? axes)
    {
        this.table = table;
        this.role = role;
        grid = table.Grid;
        if (axes is not null)
        {
            bool hasJunctions = table.Width >= axes.Points.Count;
            shape = (axes.Facilities.Count, hasJunctions ? axes.Points.Count : axes.Locations.Count);
        }
    }

    /// <param name="table">The cells.</param>
    /// <param name="role">What they hold.</param>
    /// <param name="axes">For linear costs, what the rows and columns are; otherwise null.</param>
    /// <param name="options">Takes the notes.</param>
    public static Chart Read(Table table, Role role, Axes? axes, ReadOptions options) =>
        new MatrixTable(SideColumns.Arrange(table, axes?.Points, options), role, axes).Read(axes, options);

    private Chart Read(Axes? axes, ReadOptions options)
    {
        (bool top, bool left) = FindLabels();
        (List<GridRow> rows, List<int> columns) = top || left
            ? new Block([.. table.Rows.Skip(top ? 1 : 0)], [.. table.Columns.Skip(left ? 1 : 0)])
            : FindUnlabelled();
        if (top && !left && !grid.IsSheet
            && rows.Count + EmptyRowsAfter(table.Head.Number).Count() == (shape?.Rows ?? columns.Count))
        {
            // Without a label of its own, a row of blanks is empty, as the last of a triangle is.
            rows = [.. rows.Concat(EmptyRowsAfter(table.Head.Number)).OrderBy(row => row.Number)];
        }

        if (role != Role.Linear && table.Width <= 3 && rows.Count > table.Width + 1)
        {
            throw grid.Fault($"the table has {rows.Count} rows, too many for a matrix of its width. "
                + "If it lists pairs, head its columns from, to and amount.");
        }

        // One more line may be a total.
        if (rows.Count is 0 or > Problem.MaxSize + 1 || columns.Count is 0 or > Problem.MaxSize + 1)
        {
            throw grid.Fault($"the table has {rows.Count} rows and {columns.Count} columns of numbers; "
                + $"each must be from 1 to {Problem.MaxSize}.");
        }

        List<Label>? columnLabels = top ? columns.ConvertAll(column => grid.Label(table.Head, column)) : null;
        List<Label>? rowLabels = left ? rows.ConvertAll(row => grid.Label(row, table.Left)) : null;
        bool IsDiagonal(int i, int k) =>
            top && left ? Names.Key(rowLabels![i].Text) == Names.Key(columnLabels![k].Text) : i == k;
        Entry[,] entries = Matrices.Build(rows.Count, columns.Count, (i, k) =>
            role != Role.Linear && Grid.IsCross(rows[i][columns[k]]) && IsDiagonal(i, k)
                ? default
                : grid.Entry(rows[i], columns[k], role));
        var chart = new Chart(grid.Name, entries, rowLabels, columnLabels);
        if (role != Role.Linear && !(top && left) && !grid.IsExactRange && MayBeShifted(chart))
        {
            throw HiddenEdges();
        }

        var totals = new Totals(chart, axes, (i, k, cause) => grid.Fault(rows[i], columns[k], cause));
        return totals.Remove(options);
    }

    /// <summary>
    /// Whether a diagonal that is not zero may be the cells beside the true one. That happens when a triangle is
    /// written without its diagonal, and when a first row of a label and blanks was taken for a title.
    /// </summary>
    private bool MayBeShifted(Chart chart)
    {
        if (chart.RowCount != chart.ColumnCount || !chart.HasDiagonal())
        {
            return false;
        }

        bool followsLabel = chart.Rows is not null
            && grid.Rows.Any(row => row.Number == table.Head.Number - 1 && row.Start == table.Left);
        return chart.IsTriangular(entry => entry.Value is not null) || (followsLabel && chart.HasBlank());
    }

    private InputException HiddenEdges() => grid.Fault(
        table.Head,
        table.Left,
        "blank cells hide where this table starts and ends; label its rows and columns, or write the zeros.");

    private (bool Top, bool Left) FindLabels()
    {
        string corner = table.Head[table.Left];
        string[] across = [.. table.Columns.Skip(1).Select(table.Head.Name)];
        string[] down = [.. table.Body.Select(row => row.Name(table.Left))];
        bool top = AreWords(across);
        bool left = AreWords(down);
        bool bothSides = shape is { } known ? (down.Length, across.Length) == known : AreSameLabels(across, down);
        if (top || left)
        {
            return (top || bothSides, left || bothSides);
        }

        if (bothSides
            && (corner == "" ? shape is not null || NumbersAreLabels(across, down) : NumberReader.IsText(corner)))
        {
            return (true, true);
        }

        // A heading that only counts the columns, as pandas writes.
        bool isCounted = shape is null
            && down.Length == across.Length + 1
            && corner is "0" or "1"
            && across.Index().All(cell => cell.Item == $"{cell.Index + 1 + (corner[0] - '0')}");
        return (isCounted, false);
    }

    /// <summary>Half of them are text, and not only crosses.</summary>
    private bool AreWords(string[] cells)
    {
        int texts = cells.Count(cell => cell == Names.Space || NumberReader.IsText(cell));
        bool hasWord = cells.Any(NumberReader.IsWord) || (role != Role.Linear && texts > 0);
        return hasWord && 2 * texts >= cells.Length;
    }

    private static bool AreSameLabels(string[] across, string[] down)
    {
        HashSet<string> keys = [.. across.Select(Names.Key)];
        return keys.Count > 0 && !keys.Contains("") && keys.Count == across.Length
            && down.Length == across.Length && keys.SetEquals(down.Select(Names.Key));
    }

    /// <summary>
    /// Under an empty corner, the same numbers across and down are labels,
    /// unless they may be the edges of a symmetric matrix with an empty diagonal.
    /// </summary>
    private bool NumbersAreLabels(string[] across, string[] down)
    {
        if (table.Body.Index().Any(row => row.Item[table.Left + 1 + row.Index] != ""))
        {
            return true;
        }

        if (across.Length > 1 && (Ascend(across) || Ascend(down)))
        {
            throw grid.Fault(table.Head, table.Left, "the first row and column could be labels or numbers; "
                + "write a word in this cell if they are labels, or 0 if not.");
        }

        return false;

        static bool Ascend(string[] cells)
        {
            long[] numbers = Array.ConvertAll(
                cells, cell => long.TryParse(cell, CultureInfo.InvariantCulture, out long number) ? number : -1);
            return numbers[0] >= 0 && numbers.SequenceEqual(numbers.Order());
        }
    }

    /// <summary>
    /// Without labels, an empty row or column may be a margin or zeros. The shape decides; a tie is refused.
    /// </summary>
    private Block FindUnlabelled()
    {
        int lastTitle = grid.Rows.LastOrDefault(row => row.Number < table.Head.Number && !row.IsEmpty)?.Number ?? 0;
        IEnumerable<GridRow> emptyRows = EmptyRowsAfter(lastTitle);
        var whole = new Block(
            [.. table.Rows.Concat(emptyRows).OrderBy(row => row.Number)], [.. Enumerable.Range(0, table.Fields)]);
        var filled = new Block(table.Rows, [.. table.Columns]);
        Block inner = filled with
        {
            Rows = whole.Rows.FindAll(row => row.Number >= table.Head.Number && row.Number <= table.Rows[^1].Number),
        };
        bool hasBlanks = table.Rows.Exists(row => filled.Columns.Exists(column => row[column] == ""));
        if (Fits(whole) && (grid.IsExactRange || (hasBlanks && !grid.IsSheet)))
        {
            return whole;
        }

        // With blanks for zeros, one triangle of a chart looks like a full smaller chart in a margin.
        bool hasDiagonal = table.Rows.Index().Any(row => row.Item[table.Left + row.Index] is not ("" or "0"));
        if (shape is null && grid.IsSheet && hasBlanks && hasDiagonal && (Fits(filled) || Fits(inner)))
        {
            throw HiddenEdges();
        }

        Block[] readings = [filled, inner, whole, filled with { Columns = whole.Columns }];
        return readings.FirstOrDefault(Fits, filled);
    }

    /// <summary>The rows of nothing but delimiters, which may be rows of blanks. An empty line is none.</summary>
    private IEnumerable<GridRow> EmptyRowsAfter(int number) => grid.Rows.Where(row =>
        row.Number > number && row.IsEmpty && row.Cells.Length == table.Fields && table.Fields > 1);

    private bool Fits(Block block) =>
        shape is { } wanted
            ? (block.Rows.Count, block.Columns.Count) == wanted
            : block.Rows.Count == block.Columns.Count;

    /// <summary>The cells that hold the matrix's numbers.</summary>
    private sealed record Block(List<GridRow> Rows, List<int> Columns);
}
