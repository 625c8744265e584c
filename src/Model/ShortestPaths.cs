namespace QapBnB.Model;

/// <summary>Dijkstra's algorithm on links of decimal length, none of them negative.</summary>
internal sealed class ShortestPaths
{
    /// <summary>Far more than the relative error of a sum of two doubles.</summary>
    private const double Margin = 1 + 1e-12;

    private readonly Link[][] linksFrom;

    /// <param name="links">Square, with null where there is no link. It is copied.</param>
    public ShortestPaths(decimal?[,] links)
    {
        int[] points = [.. Enumerable.Range(0, links.GetLength(0))];
        linksFrom = Array.ConvertAll(points, from => points
            .Where(to => links[from, to] is not null)
            .Select(to => new Link(to, links[from, to]!.Value))
            .ToArray());
    }

    /// <summary>The exact length of the shortest path to each point; null where there is none.</summary>
    public decimal?[] From(int source)
    {
        var lengths = new decimal?[linksFrom.Length];
        lengths[source] = 0;

        // Decimal sums are slow, so doubles first rule out the links that are clearly no shortcut.
        var roughLengths = new double[linksFrom.Length];
        Array.Fill(roughLengths, double.PositiveInfinity);
        roughLengths[source] = 0;

        var queue = new PriorityQueue<int, decimal>([(source, 0)]);
        while (queue.TryDequeue(out int point, out decimal length))
        {
            if (length > lengths[point])
            {
                continue;
            }

            foreach (Link link in linksFrom[point])
            {
                if (roughLengths[point] + link.RoughLength > Margin * roughLengths[link.To])
                {
                    continue;
                }

                decimal onward = length + link.Length;
                if (lengths[link.To] is not { } known || onward < known)
                {
                    lengths[link.To] = onward;
                    roughLengths[link.To] = (double)onward;
                    queue.Enqueue(link.To, onward);
                }
            }
        }

        return lengths;
    }

    private readonly record struct Link(int To, decimal Length)
    {
        public double RoughLength { get; } = (double)Length;
    }
}
