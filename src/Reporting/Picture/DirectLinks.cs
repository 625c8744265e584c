namespace QapBnB.Reporting;

/// <summary>Finds the graph whose shortest paths are the distances, such as a quantum device's couplers.</summary>
internal static class DirectLinks
{
    /// <summary>Among fewer locations, any distances look like those of a sparse graph.</summary>
    private const int FewestLocations = 6;

    /// <summary>The search takes cubic time.</summary>
    private const int MostLocations = 160;

    /// <summary>A denser graph explains nothing, and would clutter the picture.</summary>
    private const double MostPerLocation = 1.5;

    /// <summary>The pairs of locations with no third on the way between them; none if there are many.</summary>
    public static (int From, int To)[] Of(double[][] distance)
    {
        int m = distance.Length;
        if (m is < FewestLocations or > MostLocations)
        {
            return [];
        }

        bool IsOnTheWay(int j, int k, int l) =>
            Math.Min(distance[j][k], distance[k][l]) > 0
            && Math.Abs(distance[j][k] + distance[k][l] - distance[j][l]) <= 1e-9 * distance[j][l];

        int most = (int)(MostPerLocation * m);
        IEnumerable<(int, int)> direct =
            from j in Enumerable.Range(0, m)
            from l in Enumerable.Range(0, j)
            where !Enumerable.Range(0, m).Any(k => IsOnTheWay(j, k, l))
            select (l, j);
        (int, int)[] links = [.. direct.Take(most + 1)];
        return links.Length <= most ? links : [];
    }
}
