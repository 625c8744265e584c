using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// An order of each owner's pairs in which each step crosses the borders of few regions. A sum with the regions' signs then
/// follows from the last by one term per border, instead of one per region.
/// </summary>
internal sealed class RegionWalk
{
    private readonly int[] order, starts;
    private readonly uint[] inside;

    /// <summary>There are fewer than 32 regions, each a bit per element.</summary>
    [MethodImpl(Simd.Hot)]
    public RegionWalk(PairList pairs, ulong[] regions)
    {
        (order, starts, inside, int m) = (new int[pairs.Count], pairs.Starts, new uint[pairs.Count], pairs.Size);
        Span<uint> ofElement = stackalloc uint[m];
        Span<int> path = stackalloc int[m], pairOf = stackalloc int[m];
        for (int e = 0; e < m; e++)
        {
            (path[e], ofElement[e]) = (e, 1u << regions.Length);
            for (int r = 0; r < regions.Length; r++)
            {
                ofElement[e] |= (uint)((regions[r] >> e) & 1) << r;
            }
        }

        // Each step goes to the nearest element that is left.
        for (int t = 1; t < m; t++)
        {
            for (int other = t + 1; other < m; other++)
            {
                if (BitOperations.PopCount(ofElement[path[t - 1]] ^ ofElement[path[other]]) < BitOperations.PopCount(ofElement[path[t - 1]] ^ ofElement[path[t]]))
                {
                    (path[t], path[other]) = (path[other], path[t]);
                }
            }
        }

        for (int owner = 0, next = 0; owner < m; owner++)
        {
            pairOf.Fill(-1);
            for (int a = starts[owner]; a < starts[owner + 1]; a++)
            {
                (pairOf[pairs.Element[a]], inside[a]) = (a, ofElement[pairs.Element[a]]);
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

    /// <summary>A bit for each region that holds the pair's element, and one more that is always set.</summary>
    public uint Inside(int pair) => inside[pair];
}
