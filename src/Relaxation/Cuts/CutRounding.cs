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

        Twins owners = point.Pairs.Twins.OnSide(!point.Regions.OfLocations);
        var odd = new List<OddCut>(point.OddCuts.Length);
        foreach (OddInequality cut in point.OddCuts)
        {
            if (Round(cut, owners, scale) is { Weight: > 0 } rounded)
            {
                odd.Add(rounded);
            }
        }

        return triangles.Count + odd.Count == 0
            ? CutSet.None
            : new CutSet(point.Regions.OfLocations, point.Regions.Sets, triangles)
            {
                OddCuts = odd,
                Heads = owners.Any && odd.Count > 0 ? owners.Head : [],
            };
    }

    /// <summary>The iteration's cut is the mean over all choices of twins, and a witness's their sum.</summary>
    [MethodImpl(Simd.Inline)]
    private static OddCut Round(OddInequality cut, Twins owners, double scale)
    {
        int[] members = cut.SignedMembers();
        double choices = 1;
        for (int place = 0; place < members.Length; place++)
        {
            choices *= owners.Copies[cut.OwnerAt(place)];
        }

        return new OddCut(cut.Region, members, cut.Offset, (long)Math.Round(cut.Multiplier * scale / (2 * choices)));
    }
}
