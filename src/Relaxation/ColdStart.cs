using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>The state from which a node without a saved iterate starts.</summary>
internal static class ColdStart
{
    /// <summary>
    /// T = barycentre - C', where C' has C's quadratic form on assignments but for a constant, and is as small as can be on the face:
    /// its linear part is spread over the clashing entries, and its mean and trace are taken out. Every emphasis must be 1.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Write<T>(PairList pairs, Dense<T> cost, Dense<T> state)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (int m, int count) = (pairs.Size, pairs.Count);
        (int[] merged, int[] other) = pairs.Twins.OfLocations ? (pairs.Location, pairs.Facility) : (pairs.Facility, pairs.Location);
        double[] unit = new double[count], share = new double[count], spread = new double[count];
        (double total, double trace, double alongLines, double totalOfLevel, double allCopies, double together) = (0, 0, 0, 0, 0, 0);
        for (int a = 0; a < count; a++)
        {
            (int copies, double linear) = (pairs.Copies(a), double.CreateTruncating(cost[a, a]));
            (unit[a], share[a], spread[a]) = (Math.Sqrt(copies), pairs.ClashShare(a), pairs.ClashShare(a) * linear / copies);
            (trace, total, alongLines) = (trace + linear, total + (copies * linear), alongLines + ((copies + 1) * linear));
            (allCopies, totalOfLevel) = (allCopies + copies, totalOfLevel + (copies * copies));
            for (int b = 0; b < a; b++)
            {
                (bool clash, double units) = (pairs.Clash(a, b), unit[a] * unit[b]);
                double entry = 2 * (clash ? units * (spread[a] + spread[b]) : double.CreateTruncating(cost[a, b]));
                total += units * entry;
                alongLines += merged[a] == merged[b] ? entry : other[a] == other[b] ? units * entry : 0;
                totalOfLevel += clash ? 2 * units * units * (share[a] + share[b]) : 0;
                together += clash ? 0 : 2 * units * (merged[a] == merged[b] ? copies - 1 : units);
            }
        }

        // On a full table, the trace on the centred subspace follows from these three sums.
        double slope = (trace - (alongLines / m) + (total / allCopies)) / Math.Max(1, (m - 1.0) * (pairs.Twins.Classes - 1));
        double level = (total - (slope * allCopies)) / totalOfLevel, offDiagonal = m * (m - 1.0) / Math.Max(1, together);
        for (int a = 0; a < count; a++)
        {
            int copies = pairs.Copies(a);
            for (int b = 0; b < a; b++)
            {
                double units = unit[a] * unit[b];
                state[a, b] = T.CreateTruncating(pairs.Clash(a, b)
                    ? units * ((level * (share[a] + share[b])) - spread[a] - spread[b])
                    : (offDiagonal * (merged[a] == merged[b] ? copies - 1 : units)) - double.CreateTruncating(cost[a, b]));
            }

            state[a, a] = T.CreateTruncating((m / allCopies) + (level * copies) + slope) - cost[a, a];
        }
    }
}
