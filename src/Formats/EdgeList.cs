using System.Globalization;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>An amount from one name to another.</summary>
internal sealed record Edge(Label From, Label To, decimal Amount);

/// <summary>Turns lists of (from, to, amount) into charts.</summary>
internal static class EdgeList
{
    /// <summary>The table's edges, or null if it is not an edge list: one with headings for from and to, or with names in two of three columns.</summary>
    public static IEnumerable<Edge>? In(Table table)
    {
        Grid grid = table.Grid;
        int from = table.Heading("from", "source", "src", "origin", "facility"), to = table.Heading("to", "target", "destination", "dest", "dst", "location");
        int amount = table.Heading("amount", "flow", "weight", "distance", "cost", "value", "trips", "count"), skip = 1;
        if (from >= 0 && to >= 0)
        {
            int[] others = [.. table.Columns.Where(column => column != from && column != to)];
            amount = others.Length == 1 ? others[0]
                : amount >= 0 ? amount
                : throw grid.Fault(table.Rows[0], table.Left, "an edge list needs a column headed \"amount\" beside those for from and to.");
        }
        else if (table.Right - table.Left == 3 && 2 * table.Rows.Skip(1).Count(row => NumberReader.IsText(row[table.Left + 1])) > table.Rows.Count - 2
            && NumberReader.IsText(table.Rows[^1][table.Left + 1]))
        {
            (from, to, amount) = (table.Left, table.Left + 1, table.Left + 2);
            skip = NumberReader.IsText(table.Rows[0][amount]) && !table.Rows[0][amount].Any(char.IsAsciiDigit) ? 1 : 0;
        }
        else
        {
            return null;
        }

        Label LabelAt(GridRow row, int column) => new(grid.Label(row, column), cause => grid.Fault(row, column, cause));
        return table.Rows.Skip(skip).Select(row => new Edge(LabelAt(row, from), LabelAt(row, to), grid.Number(row, amount)));
    }

    /// <summary>Repeated flows add up. A distance or a linear cost may be given only once, and every two locations need a distance.</summary>
    public static Chart ToChart(string name, IEnumerable<Edge> edges, string role, ReadOptions options)
    {
        Dictionary<string, Label> sources = [], targets = role == "linear" ? [] : sources;
        var amounts = new Dictionary<(string From, string To), decimal>();
        int repeats = 0;
        foreach (Edge edge in edges)
        {
            (string, string) key = (Enter(sources, edge.From), Enter(targets, edge.To));
            if (!amounts.TryAdd(key, edge.Amount))
            {
                amounts[key] = role != "flow" ? throw edge.From.Fault($"the pair {Names.Quote(edge.From.Text)}, {Names.Quote(edge.To.Text)} appears twice.")
                    : Math.Abs(edge.Amount) > Instance.MagnitudeLimit || Math.Abs(amounts[key]) > Instance.MagnitudeLimit ? throw edge.From.Fault("the amount is too large.")
                    : amounts[key] + edge.Amount;
                repeats++;
            }
        }

        if (amounts.Count == 0)
        {
            throw new InputException($"{name}: the list has no entries.");
        }

        if (repeats > 0)
        {
            options.Note?.Invoke($"{name}: {repeats} of the entries repeat a pair; their amounts were added up.");
        }

        // A list has no second mention of its names to catch a slip, so a slip would quietly become a new facility.
        if (sources.GroupBy(entry => string.Concat(entry.Key.Where(char.IsLetterOrDigit)), entry => Names.Quote(entry.Value.Text))
            .FirstOrDefault(group => group.Key.Length > 0 && group.Count() > 1) is { } alike)
        {
            options.Note?.Invoke($"{name}: {string.Join(" and ", alike)} differ only in punctuation, and were taken as different names.");
        }

        string[] rows = Ordered(sources), columns = Ordered(targets);
        var values = new decimal[rows.Length, columns.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            for (int k = 0; k < columns.Length; k++)
            {
                if (!amounts.TryGetValue((rows[i], columns[k]), out values[i, k]) && role == "distance" && i != k && !amounts.ContainsKey((columns[k], rows[i])))
                {
                    throw new InputException(
                        $"{name}: there is no distance between {Names.Quote(sources[rows[i]].Text)} and {Names.Quote(sources[rows[k]].Text)}; every two locations need one.");
                }
            }
        }

        return new Chart(name, values, [.. rows.Select(key => sources[key])], [.. columns.Select(key => targets[key])]) { IsSparse = role != "distance" };
    }

    private static string Enter(Dictionary<string, Label> labels, Label label)
    {
        string key = Names.Key(label.Text);
        return labels.TryAdd(key, label) && labels.Count > Problem.MaxSize ? throw label.Fault($"there are more names than the limit of {Problem.MaxSize}.") : key;
    }

    /// <summary>Numbers in their order, names in the order of first mention.</summary>
    private static string[] Ordered(Dictionary<string, Label> labels) =>
        labels.Keys.All(key => int.TryParse(key, CultureInfo.InvariantCulture, out _))
            ? [.. labels.Keys.OrderBy(key => int.Parse(key, CultureInfo.InvariantCulture))]
            : [.. labels.Keys];
}
