using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// An order of each owner's pairs in which each step crosses the borders of few regions. A sum with the regions' signs
/// then follows from the last by one term per border, instead of one per region.
/// </summary>
internal sealed class RegionWalk
{
    /// <summary>The regions fit a word. A grid of 32 by 32 has 62.</summary>
    public const int MostRegions = 63;

    private readonly int[] order;
    private readonly int[] starts;
    private readonly ulong[] inside;

    /// <summary>Each region has a flag per element.</summary>
    [MethodImpl(Simd.Hot)]
    public RegionWalk(PairList pairs, bool[][] regions)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(regions.Length, MostRegions);
        int m = pairs.Size;
        var ofElement = new ulong[m];
        for (int e = 0; e < m; e++)
        {
            for (int r = 0; r < regions.Length; r++)
            {
                ofElement[e] |= regions[r][e] ? 1UL << r : 0;
            }
        }

        starts = pairs.Starts;
        order = new int[pairs.Count];
        inside = new ulong[pairs.Count];
        int[] path = ShortPath(ofElement);
        Span<int> pairOf = stackalloc int[m];
        for (int owner = 0, next = 0; owner < m; owner++)
        {
            if (starts[owner] == starts[owner + 1])
            {
                continue;
            }

            pairOf.Fill(-1);
            for (int a = starts[owner]; a < starts[owner + 1]; a++)
            {
                pairOf[pairs.Element[a]] = a;
                inside[a] = ofElement[pairs.Element[a]];
            }

            foreach (int e in path)
            {
                if (pairOf[e] >= 0)
                {
                    order[next++] = pairOf[e];
                }
            }
        }
    }

    public ReadOnlySpan<int> PairsOf(int owner) => order.AsSpan(starts[owner]..starts[owner + 1]);

    /// <summary>A bit for each region that holds the pair's element.</summary>
    public ulong Inside(int pair) => inside[pair];

    /// <summary>From element 0, each step goes to the one left that lies across the fewest borders.</summary>
    [MethodImpl(Simd.Hot)]
    private static int[] ShortPath(ulong[] ofElement)
    {
        var path = new int[ofElement.Length];
        for (int e = 0; e < path.Length; e++)
        {
            path[e] = e;
        }

        for (int t = 1; t < path.Length; t++)
        {
            ulong here = ofElement[path[t - 1]];
            for (int other = t + 1; other < path.Length; other++)
            {
                int borders = BitOperations.PopCount(here ^ ofElement[path[other]]);
                if (borders < BitOperations.PopCount(here ^ ofElement[path[t]]))
                {
                    (path[t], path[other]) = (path[other], path[t]);
                }
            }
        }

        return path;
    }
}
