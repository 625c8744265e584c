using System.Numerics;

namespace QapBnB.Relaxation;

/// <summary>The sets that <see cref="RegionFit"/> chooses from, as bits, each cut once.</summary>
internal static class RegionCandidates
{
    /// <summary>
    /// Half-spaces between neighbours, and the clusters of single linkage, of a symmetric m by m table.
    /// </summary>
    public static List<ulong> Of(double[] distance, int m, int neighbours)
    {
        var ascending = new List<int>();
        for (int cell = 0; cell < m * m; cell++)
        {
            ascending.Add(cell);
        }

        ascending.Sort((one, other) =>
            distance[one] == distance[other] ? one - other : distance[one].CompareTo(distance[other]));

        var sets = new List<ulong>();
        for (int j = 0; j < m; j++)
        {
            List<int> ofRow = ascending.FindAll(cell => cell / m == j && cell % m != j);
            foreach (int cell in ofRow.GetRange(0, Math.Min(neighbours, m - 1)))
            {
                Add(sets, HalfSpace(distance, m, j, cell % m), m);
            }
        }

        AddClusters(sets, ascending, m);
        return sets;
    }

    /// <summary>The elements that are nearer to j than to l.</summary>
    private static ulong HalfSpace(double[] distance, int m, int j, int l)
    {
        ulong nearer = 1UL << j;
        for (int t = 0; t < m; t++)
        {
            if (t != l && distance[(t * m) + j] < distance[(t * m) + l])
            {
                nearer |= 1UL << t;
            }
        }

        return nearer;
    }

    /// <summary>Joins the two clusters of each cell in turn, and adds each union.</summary>
    private static void AddClusters(List<ulong> sets, List<int> ascending, int m)
    {
        var cluster = new ulong[m];
        for (int j = 0; j < m; j++)
        {
            cluster[j] = 1UL << j;
        }

        foreach (int cell in ascending)
        {
            if (cluster[cell / m] != cluster[cell % m])
            {
                ulong joined = cluster[cell / m] | cluster[cell % m];
                for (ulong members = joined; members != 0; members &= members - 1)
                {
                    cluster[BitOperations.TrailingZeroCount(members)] = joined;
                }

                Add(sets, joined, m);
            }
        }
    }

    private static void Add(List<ulong> sets, ulong set, int m)
    {
        ulong canonical = Regions.Canonical(set, m);
        if (canonical != 0 && !sets.Contains(canonical))
        {
            sets.Add(canonical);
        }
    }
}
