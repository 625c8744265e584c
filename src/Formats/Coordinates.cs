using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Turns points into a chart of distances.</summary>
internal static class Coordinates
{
    /// <summary>Whether the headings are x and y, and not just the labels of a matrix.</summary>
    public static bool AreIn(Table table) =>
        table.Heading("x") >= 0 && table.Heading("y") >= 0 && table.Right - table.Left <= 6
        && !(table.Rows.Exists(row => Names.Key(row[table.Left]) == "X") && table.Rows.Exists(row => Names.Key(row[table.Left]) == "Y"));

    /// <summary>Reads the columns headed x, y and z, or else all columns after an optional one of names.</summary>
    public static Chart Read(Table table, Metric metric)
    {
        Grid grid = table.Grid;
        List<int> axes = [.. ((string[])["x", "y", "z"]).Select(axis => table.Heading(axis)).Where(column => column >= 0)];
        bool headed = axes.Count > 0 || NumberReader.IsText(table.Rows[0][table.Right - 1]);
        List<GridRow> rows = table.Rows[(headed ? 1 : 0)..];
        int names = table.Heading("name", "location", "id", "label", "room");
        if (axes.Count == 0)
        {
            names = names < 0 && rows.Exists(row => NumberReader.IsText(row[table.Left])) ? table.Left : names;
            axes = [.. table.Columns.Where(column => column != names)];
            if (axes.Count is 0 or > 3 || (axes.Count == 3 && names < 0))
            {
                throw grid.Fault(table.Rows[0], table.Left, "with a metric, the table must list points; head its columns name, x, y and, if there is one, z.");
            }
        }
        else if (table.Heading("x") < 0 || table.Heading("y") < 0)
        {
            throw grid.Fault(table.Rows[0], table.Left, "points need both a column x and a column y; on a line, let y be 0.");
        }
        else if (names < 0)
        {
            names = table.Columns.Except(axes).FirstOrDefault(-1);
        }

        decimal Read(GridRow row, int column) => row[column].Length > 0 ? grid.Number(row, column) : throw grid.Fault(row, column, "the coordinate is missing.");
        List<Label>? labels = names < 0 ? null : rows.ConvertAll(row => new Label(grid.Label(row, names), cause => grid.Fault(row, names, cause)));
        return ToChart(grid.Name, [.. rows.Select(row => axes.Select(column => Read(row, column)).ToArray())], labels, metric);
    }

    public static Chart ToChart(string name, decimal[][] points, IReadOnlyList<Label>? labels, Metric metric)
    {
        if (points.Length is 0 or > Problem.MaxSize)
        {
            throw new InputException($"{name}: there are {points.Length} points; there must be from 1 to {Problem.MaxSize}.");
        }

        if (Array.FindIndex(points, point => point.Any(value => Math.Abs(value) > Instance.MagnitudeLimit)) is >= 0 and var far)
        {
            throw new InputException($"{name}: a coordinate of point {far + 1} is too large.");
        }

        var values = new decimal[points.Length, points.Length];
        for (int i = 0; i < points.Length; i++)
        {
            for (int k = 0; k < i; k++)
            {
                IEnumerable<decimal> steps = points[i].Zip(points[k], (a, b) => Math.Abs(a - b));
                values[i, k] = values[k, i] = metric == Metric.Manhattan ? steps.Sum() : (decimal)Math.Sqrt(steps.Sum(step => (double)step * (double)step));
            }
        }

        return new Chart(name, values, labels, labels) { Points = points };
    }
}
