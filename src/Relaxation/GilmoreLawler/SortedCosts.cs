namespace QapBnB.Relaxation;

/// <summary>
/// The lists whose scalar products the Gilmore-Lawler bound takes: each facility's flows and each location's distances,
/// ascending. Among f facilities, the positive flows meet only a location's f - 1 shortest distances, and the negative
/// ones its f - 1 longest. So only those are kept, and zeros bring the flows to the same length.
/// </summary>
internal sealed class SortedCosts
{
    private readonly long[] flows, distances;

    /// <param name="flow">A square table, whose first <paramref name="rows"/> rows and columns hold all flows.</param>
    /// <param name="stride">The order of that table.</param>
    /// <param name="rows">The number of facilities.</param>
    /// <param name="distance">A square table.</param>
    /// <param name="columns">Its order, the number of locations.</param>
    public SortedCosts(long[] flow, int stride, int rows, long[] distance, int columns)
    {
        ReadOnlySpan<long> all = flow.AsSpan(0, rows * stride);
        int others = Math.Max(rows - 1, 0);
        int longest = all.ContainsAnyInRange(long.MinValue, -1) ? others : 0;
        int shortest = longest == 0 || all.ContainsAnyInRange(1, long.MaxValue) ? others : 0;
        Ranks = Math.Min(shortest + longest, Math.Max(columns - 1, 0));
        flows = new long[rows * Ranks];
        distances = new long[columns * Ranks];
        var sorted = new long[columns];
        for (int i = 0; i < rows; i++)
        {
            Span<long> list = flows.AsSpan(i * Ranks, Ranks);
            CopyWithout(flow.AsSpan(i * stride, rows), i, list);
            list.Sort();
        }

        for (int j = 0; j < columns && Ranks > 0; j++)
        {
            Span<long> row = sorted.AsSpan(0, columns - 1);
            CopyWithout(distance.AsSpan(j * columns, columns), j, row);
            row.Sort();
            row[..shortest].CopyTo(distances.AsSpan(j * Ranks));
            row[^(Ranks - shortest)..].CopyTo(distances.AsSpan((j * Ranks) + shortest));
        }
    }

    /// <summary>The length of each list.</summary>
    public int Ranks { get; }

    public ReadOnlySpan<long> FlowsOf(int facility) => flows.AsSpan(facility * Ranks, Ranks);

    public ReadOnlySpan<long> DistancesOf(int location) => distances.AsSpan(location * Ranks, Ranks);

    private static void CopyWithout(ReadOnlySpan<long> row, int index, Span<long> target)
    {
        row[..index].CopyTo(target);
        row[(index + 1)..].CopyTo(target[index..]);
    }
}
