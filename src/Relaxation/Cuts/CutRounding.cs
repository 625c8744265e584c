using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>Rounds the multipliers of the inequalities to the cuts of a witness.</summary>
internal static class CutRounding
{
    /// <summary>The multipliers' sum, in which any cut but a triangle counts by its largest term.</summary>
    [MethodImpl(Simd.Hot)]
    public static double Total(OddInequality[] cuts)
    {
        double total = 0;
        foreach (OddInequality cut in cuts)
        {
            int reach = cut.Size + Math.Abs(cut.Offset);
            total += IsTriangle(cut) ? cut.Multiplier : cut.Multiplier * reach * reach / 2;
        }

        return total;
    }

    /// <summary>A witness holds half of each multiplier, and none that rounds to zero.</summary>
    [MethodImpl(Simd.Hot)]
    public static CutSet Round(OddInequality[] cuts, NodeRegions regions, double scale)
    {
        var triangles = new List<(Triangle, long)>();
        var odd = new List<OddCut>();
        foreach (OddInequality cut in cuts)
        {
            long weight = (long)Math.Round(cut.Multiplier * scale / 2);
            if (weight > 0 && IsTriangle(cut))
            {
                triangles.Add((AsTriangle(cut), weight));
            }
            else if (weight > 0)
            {
                odd.Add(new OddCut(cut.Region, cut.SignedMembers(), cut.Offset, weight));
            }
        }

        return triangles.Count + odd.Count == 0
            ? CutSet.None
            : new CutSet(regions.OfLocations, regions.Sets, triangles) { OddCuts = odd };
    }

    private static bool IsTriangle(OddInequality cut) => cut is { Size: 3, Offset: 0 };

    /// <summary>The kind has a bit for each of the first two members whose sign differs from the third's.</summary>
    private static Triangle AsTriangle(OddInequality cut)
    {
        int kind = (cut.SignAt(0) == cut.SignAt(2) ? 0 : 1) + (cut.SignAt(1) == cut.SignAt(2) ? 0 : 2);
        return new Triangle(cut.Region, cut.OwnerAt(0), cut.OwnerAt(1), cut.OwnerAt(2), kind);
    }
}
