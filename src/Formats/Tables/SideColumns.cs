using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>
/// Puts a matrix's columns of text in order: labels on the right go to the left, and notes are left out.
/// </summary>
internal static class SideColumns
{
    /// <param name="table">The matrix as it was written.</param>
    /// <param name="locations">
    /// For linear costs, what heads the columns of numbers; null if it is the row labels.
    /// </param>
    /// <param name="options">Takes the notes.</param>
    public static Table Arrange(Table table, NameIndex? locations, ReadOptions options)
    {
        bool HeadsNumbers(int column) =>
            locations is null ? table.LabelsRow(column) : locations.Find(table.Head[column]) >= 0;
        List<int> side = [.. table.Columns.Skip(1).Where(column => IsText(table, column) && !HeadsNumbers(column))];
        if (side.Count == 0 || side.Count == table.Width - 1 && table.Width > 2)
        {
            return table;
        }

        bool hasLeftLabels = 2 * table.Body.Count(row => NumberReader.IsText(row[table.Left])) > table.Rows.Count - 1;
        int labels = hasLeftLabels
            ? -1
            : side.FirstOrDefault(column => CanLabel(table, column, locations is not null), -1);
        List<int> columns = [.. table.Columns.Except(side)];
        if (labels >= 0)
        {
            // Numbers to the left of the labels, and not of a block of numbers, only count the rows.
            bool isCounted = labels == table.Left + 1 && columns.Count > 1;
            columns = [labels, .. columns.Skip(isCounted ? 1 : 0)];
        }

        foreach (int column in side.Where(column => column != labels))
        {
            options.Note?.Invoke(
                $"{table.Grid.Place(table.Head.Number, column)}: this column is text, and was left out.");
        }

        IEnumerable<GridRow> emptyRows = table.Grid.Rows.Where(row => row.IsEmpty && row.Cells.Length == table.Fields);
        IEnumerable<GridRow> rows = table.Rows.Concat(emptyRows).OrderBy(row => row.Number);
        return Table.Whole(table.Grid.WithColumns(rows, [.. columns]));
    }

    /// <summary>Headed as notes, or holding words and nothing that starts like a number.</summary>
    private static bool IsText(Table table, int column) =>
        (table.IsNotes(column) && table.Rows.Count > 1)
        || (!table.Rows.Exists(row => NumberReader.LooksNumeric(row[column]))
            && table.Body.Any(row => NumberReader.IsWord(row[column]) && !char.IsAsciiDigit(row[column][0])));

    /// <summary>A full column labels the rows if it repeats the headings, or if nothing else could.</summary>
    private static bool CanLabel(Table table, int column, bool isLinear)
    {
        if (table.IsNotes(column) || table.Body.Any(row => row.Name(column) == ""))
        {
            return false;
        }

        HashSet<string> headings = [.. table.Columns.Select(other => Names.Key(table.Head.Name(other)))];
        bool isHeaded = table.Columns.Any(other => other != column && NumberReader.IsWord(table.Head[other]));
        return table.Body.Any(row => headings.Contains(Names.Key(row.Name(column))))
            || (isHeaded ? isLinear : table.Head[column] != "");
    }
}
