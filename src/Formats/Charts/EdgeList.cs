using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>An amount from one name to another.</summary>
internal sealed record Edge(Label From, Label To, Entry Amount);

/// <summary>Turns lists of (from, to, amount) into charts.</summary>
internal static class EdgeList
{
    /// <summary>Repeated flows add up. A distance or a linear cost may be repeated only with the same amount.</summary>
    /// <param name="name">Where the list came from.</param>
    /// <param name="edges">Its entries.</param>
    /// <param name="role">What they are.</param>
    /// <param name="declared">The names that are known from elsewhere, for the two ends of an edge.</param>
    /// <param name="options">Takes the notes.</param>
    public static Chart ToChart(
        string name, IEnumerable<Edge> edges, Role role, (NameIndex? From, NameIndex? To) declared, ReadOptions options)
    {
        var sources = new Mentions(declared.From);
        Mentions targets = role == Role.Linear ? new Mentions(declared.To) : sources;
        var amounts = new Dictionary<(int From, int To), Entry>();
        int repeats = 0;
        foreach (Edge edge in edges)
        {
            (int, int) pair = (sources.Enter(edge.From), targets.Enter(edge.To));
            if (!amounts.TryAdd(pair, edge.Amount))
            {
                amounts[pair] = Combined(amounts[pair], edge, role);
                repeats++;
            }
        }

        if (amounts.Count == 0)
        {
            throw new InputException($"{name}: the list has no entries.");
        }

        if (repeats > 0 && role == Role.Flow)
        {
            options.Note?.Invoke($"{name}: {repeats} of the entries repeat a pair; their amounts were added up.");
        }

        foreach (string doubt in declared.From is null ? sources.Doubts() : [])
        {
            options.Note?.Invoke($"{name}: {doubt}");
        }

        int[] rows = sources.Order();
        int[] columns = targets.Order();
        var chart = new Chart(
            name,
            Matrices.Build(rows.Length, columns.Length, (i, k) => amounts.GetValueOrDefault((rows[i], columns[k]))),
            Array.ConvertAll(rows, i => sources.Labels[i]),
            Array.ConvertAll(columns, k => targets.Labels[k]))
        {
            IsList = true,
            IsUnordered = !sources.AreNumbers,
        };
        if (role != Role.Linear)
        {
            RefuseTotals(chart);
        }

        return chart;
    }

    /// <summary>
    /// A pivot table that was turned into a list keeps its totals, as edges to or from one more name.
    /// </summary>
    private static void RefuseTotals(Chart chart)
    {
        int[] all = [.. Enumerable.Range(0, chart.RowCount)];
        foreach (bool isTransposed in (bool[])[false, true])
        {
            double Amount(int i, int k) =>
                (double)((isTransposed ? chart.Entries[k, i] : chart.Entries[i, k]).Value ?? 0);
            double[] sums = Array.ConvertAll(all, i => all.Sum(k => Amount(i, k)));
            foreach ((int k, Label label) in chart.Rows!.Index())
            {
                // A total is half of the sum that includes it.
                bool holds = all.All(i => Math.Abs((2 * Amount(i, k)) - sums[i]) <= 1e-9 * Math.Abs(sums[i]));
                int needed = Totals.IsWord(label.Text) ? 1 : Totals.Convincing + 1;
                if (holds && sums.Where(sum => sum != 0).Distinct().Count() >= needed)
                {
                    throw label.Fault($"the entries of {Names.Quote(label.Text)} are the sums of the others; "
                        + "remove them if they are totals, or give the table as a matrix.");
                }
            }
        }
    }

    private static Entry Combined(Entry earlier, Edge edge, Role role)
    {
        if (role != Role.Flow)
        {
            return earlier == edge.Amount ? earlier : throw edge.From.Fault(
                $"the pair {Names.Quote(edge.From.Text)}, {Names.Quote(edge.To.Text)} "
                + "appears twice, with different amounts.");
        }

        decimal first = earlier.Value ?? 0;
        decimal second = edge.Amount.Value ?? 0;
        return Math.Max(Math.Abs(first), Math.Abs(second)) > Instance.MagnitudeLimit
            ? throw edge.From.Fault("the amount is too large.")
            : new Entry(first + second);
    }
}
