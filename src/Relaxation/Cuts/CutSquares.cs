using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// An inequality adds its multiplier times half a square to the cost, just as a column of W adds a square. So the cuts
/// too tell how much the relaxation gains from leaving an owner undecided.
/// </summary>
internal static class CutSquares
{
    /// <summary>
    /// By pair, in plain units and over the penalty: its owner's weight in those squares, times the variance of the
    /// owner's sign under the marginals. Placing the owner removes that variance.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static double[] Diagonal(OddInequality[] cuts, NodeRegions regions, PairList pairs, double[] marginals)
    {
        Twins twins = pairs.Twins.OnSide(!regions.OfLocations);
        var weights = new double[regions.Count, pairs.Size];
        foreach (OddInequality cut in cuts)
        {
            for (int place = 0; place < cut.Size; place++)
            {
                weights[cut.Region, twins.Head[cut.OwnerAt(place)]] += cut.Multiplier / 2;
            }
        }

        var diagonal = new double[pairs.Count];
        for (int r = 0; r < regions.Count; r++)
        {
            var means = new double[pairs.Size];
            for (int a = 0; a < pairs.Count; a++)
            {
                int sign = regions.Sets[r][pairs.Element[a]] ? 1 : -1;
                means[pairs.Owner[a]] += marginals[a] * sign / twins.Copies[pairs.Owner[a]];
            }

            for (int a = 0; a < pairs.Count; a++)
            {
                int owner = pairs.Owner[a];
                double variance = Math.Max(0, 1 - (means[owner] * means[owner]));
                diagonal[a] += weights[r, owner] / twins.Copies[owner] * variance;
            }
        }

        return diagonal;
    }
}
