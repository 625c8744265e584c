using System.Runtime.InteropServices;

namespace QapBnB.Relaxation;

/// <summary>The sets that <see cref="RegionFit"/> chooses from, each cut once.</summary>
internal static class RegionCandidates
{
    /// <summary>
    /// Half-spaces between neighbours, and the clusters of single linkage, of a symmetric m by m table. The
    /// crossings are cells that count as neighbours too: a room's nearest are never on another floor.
    /// </summary>
    public static List<bool[]> Of(double[] distance, int m, int neighbours, IEnumerable<int> crossings)
    {
        var ascending = new List<int>();
        for (int j = 0; j < m; j++)
        {
            for (int l = j + 1; l < m; l++)
            {
                ascending.Add((j * m) + l);
            }
        }

        ascending.Sort((one, other) =>
            distance[one] == distance[other] ? one - other : distance[one].CompareTo(distance[other]));

        var cuts = new DistinctCuts();
        List<int>[] nearest = Nearest(ascending, m, neighbours);
        for (int j = 0; j < m; j++)
        {
            foreach (int l in nearest[j])
            {
                cuts.Add(HalfSpace(distance, m, j, l));
            }
        }

        AddClusters(cuts, ascending, m);
        foreach (int cell in crossings)
        {
            cuts.Add(HalfSpace(distance, m, cell / m, cell % m));
        }

        return cuts.Sets;
    }

    /// <summary>For each element, the first others that it shares a cell with.</summary>
    private static List<int>[] Nearest(List<int> ascending, int m, int count)
    {
        var nearest = new List<int>[m];
        for (int j = 0; j < m; j++)
        {
            nearest[j] = [];
        }

        foreach (int cell in ascending)
        {
            (int j, int l) = Math.DivRem(cell, m);
            Offer(nearest[j], l);
            Offer(nearest[l], j);
        }

        return nearest;

        void Offer(List<int> found, int other)
        {
            if (found.Count < count)
            {
                found.Add(other);
            }
        }
    }

    /// <summary>The elements that are nearer to j than to l.</summary>
    private static bool[] HalfSpace(double[] distance, int m, int j, int l)
    {
        var nearer = new bool[m];
        for (int t = 0; t < m; t++)
        {
            nearer[t] = t == j || (t != l && distance[(j * m) + t] < distance[(l * m) + t]);
        }

        return nearer;
    }

    /// <summary>Joins the two clusters of each cell in turn, and adds each union.</summary>
    private static void AddClusters(DistinctCuts cuts, List<int> ascending, int m)
    {
        int[] cluster = [.. Enumerable.Range(0, m)];
        foreach (int cell in CollectionsMarshal.AsSpan(ascending))
        {
            int kept = cluster[cell / m];
            int joining = cluster[cell % m];
            if (kept != joining)
            {
                cluster.AsSpan().Replace(joining, kept);
                var joined = new bool[m];
                for (int e = 0; e < m; e++)
                {
                    joined[e] = cluster[e] == kept;
                }

                cuts.Add(joined);
            }
        }
    }
}
