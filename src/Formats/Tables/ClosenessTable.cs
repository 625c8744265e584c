using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>
/// Reads a matrix of closeness ratings. Its cells are text like its labels, so it needs labels along the top and
/// one side. It has no totals to find: that A is twice E would pass for one.
/// </summary>
internal static class ClosenessTable
{
    /// <summary>Null if the table is no such matrix.</summary>
    public static Chart? Read(Table table, ReadOptions options)
    {
        List<GridRow> rows = [.. table.Body];
        if (!rows.Exists(row => Array.Exists(row.Cells, Ratings.IsLetter)))
        {
            return null;
        }

        HashSet<string> headings = [.. table.Columns.Select(column => Names.Key(table.Head[column])).Except([""])];
        int side = ((int[])[table.Left, table.Right - 1])
            .MaxBy(column => rows.Count(row => headings.Contains(Names.Key(row[column]))));
        HashSet<string> rowLabels = [.. rows.Select(row => Names.Key(row[side]))];
        List<int> columns = [.. table.Columns.Where(column => column != side && !table.IsNotes(column))];
        List<int> labelled = columns.FindAll(k => table.Head[k] != "" && rowLabels.Contains(Names.Key(table.Head[k])));
        bool IsDiagonal(GridRow row, int column) => Names.Key(row[side]) == Names.Key(table.Head[column]);
        IEnumerable<string> cells =
            rows.SelectMany(row => labelled.Where(column => !IsDiagonal(row, column)).Select(column => row[column]));
        if (2 * labelled.Count <= columns.Count || !Ratings.Fill(cells, options))
        {
            return null;
        }

        Grid grid = table.Grid;
        if (!NumberReader.IsWord(table.Head[side]) && columns.TrueForAll(k => Ratings.IsLetter(table.Head[k])))
        {
            throw grid.Fault(table.Head, side, "the first row and column could be labels or closeness ratings. "
                + "A chart of ratings needs labels; if these are they, write a word in this cell.");
        }

        foreach (int column in columns.Except(labelled).Where(column => HoldsOtherThings(rows, column)).ToList())
        {
            columns.Remove(column);
            options.Note?.Invoke(
                $"{grid.Place(table.Head.Number, column)}: this column holds no ratings, and was left out.");
        }

        RefuseCrossedOutHalf(grid, rows, columns);
        Entry[,] entries = Matrices.Build(rows.Count, columns.Count, (i, k) =>
            IsDiagonal(rows[i], columns[k]) && Grid.IsCross(rows[i][columns[k]])
                ? default
                : Ratings.Read(grid, rows[i], columns[k], options));
        Ratings.NoteDefaults(grid.Name, options);
        return new Chart(
            grid.Name,
            entries,
            rows.ConvertAll(row => grid.Label(row, side)),
            columns.ConvertAll(column => grid.Label(table.Head, column)));
    }

    /// <summary>People cross out the half of a chart that they do not use, and a cross is also a rating.</summary>
    private static void RefuseCrossedOutHalf(Grid grid, List<GridRow> rows, List<int> columns)
    {
        foreach (int side in (int[])[-1, 1])
        {
            List<(GridRow Row, int Column)> half = [.. rows.SelectMany((row, i) =>
                columns.Where((_, k) => Math.Sign(k - i) == side).Select(column => (row, column)))];
            if (half.Count > 2 && half.TrueForAll(cell => Grid.IsCross(cell.Row[cell.Column])))
            {
                throw grid.Fault(half[0].Row, half[0].Column, "one half of the chart is all crosses, which could be "
                    + "the rating X or mean that it is not used. Leave an unused half blank.");
            }
        }
    }

    /// <summary>Such as each facility's area, or the total of its ratings.</summary>
    private static bool HoldsOtherThings(List<GridRow> rows, int column) =>
        rows.Exists(row => !NumberReader.IsBlank(row[column])) && !rows.Exists(row => Ratings.IsLetter(row[column]));
}
