using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>
/// One more region for huge flows that cannot all be short: the black squares of a grid. Neighbours differ in colour,
/// so a triangle inequality on it says that three owners are not all neighbours. No region of the fit says that.
/// </summary>
internal static class Chessboard
{
    /// <summary>
    /// Adds the region if the nearest elements can differ in colour and the owners with huge weights cannot. With
    /// ordinary weights it gains no more than it costs.
    /// </summary>
    public static Regions AddTo(Regions regions, Subproblem root)
    {
        if (regions.Sets.Length >= RegionWalk.MostRegions)
        {
            return regions;
        }

        int m = root.Size;
        double[] weights = ScaleGaps.Symmetrised(regions.OfLocations ? root.Flow : root.Distance, m);
        double huge = ScaleGaps.Levels(weights, m).FirstOrDefault(double.PositiveInfinity);
        if (TwoColours(m, cell => weights[cell] >= huge) is not null)
        {
            return regions;
        }

        double[] distances = ScaleGaps.Symmetrised(regions.OfLocations ? root.Distance : root.Flow, m);
        double nearest = distances.Where((_, cell) => cell / m != cell % m).Min();
        if (TwoColours(m, cell => distances[cell] == nearest) is not { } isBlack)
        {
            return regions;
        }

        int[] elements = regions.OfLocations ? root.Locations : root.Facilities;
        var set = new bool[root.Instance.Size];
        for (int e = 0; e < m; e++)
        {
            set[elements[e]] = isBlack[e];
        }

        return regions with { Sets = [.. regions.Sets, set] };
    }

    /// <summary>
    /// Colours a graph on m vertices, given by the cells of its symmetric table, so that the ends of each edge differ.
    /// Null if it has an odd cycle.
    /// </summary>
    private static bool[]? TwoColours(int m, Func<int, bool> isEdge)
    {
        var isBlack = new bool[m];
        var isReached = new bool[m];
        var waiting = new Stack<int>();
        for (int start = 0; start < m; start++)
        {
            if (!isReached[start])
            {
                isReached[start] = true;
                waiting.Push(start);
            }

            while (waiting.TryPop(out int vertex))
            {
                for (int other = 0; other < m; other++)
                {
                    if (other == vertex || !isEdge((vertex * m) + other))
                    {
                        continue;
                    }

                    if (!isReached[other])
                    {
                        isReached[other] = true;
                        isBlack[other] = !isBlack[vertex];
                        waiting.Push(other);
                    }
                    else if (isBlack[other] == isBlack[vertex])
                    {
                        return null;
                    }
                }
            }
        }

        return isBlack;
    }
}
