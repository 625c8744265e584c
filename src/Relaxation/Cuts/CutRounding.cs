using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>Rounds the multipliers of the inequalities to the cuts of a witness.</summary>
internal static class CutRounding
{
    /// <summary>The multipliers' sum, in which an odd cut counts by its largest term.</summary>
    [MethodImpl(Simd.Hot)]
    public static double Total<T>(DualPoint<T> point)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        double cutTotal = 0;
        foreach (Inequality cut in point.Cuts)
        {
            cutTotal += cut.Multiplier;
        }

        foreach (OddInequality cut in point.OddCuts)
        {
            int reach = cut.Size + Math.Abs(cut.Offset);
            cutTotal += cut.Multiplier * reach * reach / 2;
        }

        return cutTotal;
    }

    /// <summary>A witness holds half of each multiplier, and none that rounds to zero.</summary>
    [MethodImpl(Simd.Hot)]
    public static CutSet Round<T>(DualPoint<T> point, double scale)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        var triangles = new List<(Triangle, long)>(point.Cuts.Length);
        foreach (Inequality cut in point.Cuts)
        {
            long weight = (long)Math.Round(cut.Multiplier * scale / 2);
            if (weight > 0)
            {
                triangles.Add((cut.Triangle, weight));
            }
        }

        var odd = new List<OddCut>(point.OddCuts.Length);
        foreach (OddInequality cut in point.OddCuts)
        {
            long weight = (long)Math.Round(cut.Multiplier * scale / 2);
            if (weight > 0)
            {
                odd.Add(new OddCut(cut.Region, cut.SignedMembers(), cut.Offset, weight));
            }
        }

        return triangles.Count + odd.Count == 0
            ? CutSet.None
            : new CutSet(point.Regions.OfLocations, point.Regions.Sets, triangles) { OddCuts = odd };
    }
}
