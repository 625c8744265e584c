using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The state from which a node without a saved iterate starts: T = barycentre - C', where C' has C's quadratic form on assignments
/// but for a constant, and is as small as can be on the face. Its linear part is spread over the clashing entries, and its mean and
/// trace are taken out. Every emphasis must be 1.
/// </summary>
internal sealed class ColdStart<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly PairList pairs;
    private readonly Dense<T> cost;
    private readonly int[] merged, other;
    private readonly double[] unit, share, spread;

    public ColdStart(PairList pairs, Dense<T> cost)
    {
        (this.pairs, this.cost) = (pairs, cost);
        (merged, other) = pairs.Twins.OfLocations ? (pairs.Location, pairs.Facility) : (pairs.Facility, pairs.Location);
        (unit, share, spread) = (new double[pairs.Count], new double[pairs.Count], new double[pairs.Count]);
        for (int a = 0; a < pairs.Count; a++)
        {
            (unit[a], share[a], spread[a]) = (Math.Sqrt(pairs.Copies(a)), pairs.ClashShare(a), pairs.ClashShare(a) * double.CreateTruncating(cost[a, a]) / pairs.Copies(a));
        }
    }

    public void Write(Dense<T> state, Team team)
    {
        var rows = new RowSums[pairs.Count];
        team.ForRows(pairs.Count, (first, end, _) =>
        {
            for (int a = first; a < end; a++)
            {
                rows[a] = Sum(a);
            }
        });
        (int m, double total, double trace, double alongLines, double totalOfLevel, double allCopies, double together) = (pairs.Size, 0, 0, 0, 0, 0, 0);
        for (int a = 0; a < rows.Length; a++)
        {
            (trace, allCopies, total) = (trace + double.CreateTruncating(cost[a, a]), allCopies + pairs.Copies(a), total + rows[a].Total);
            (alongLines, totalOfLevel, together) = (alongLines + rows[a].AlongLines, totalOfLevel + rows[a].OfLevel, together + rows[a].Together);
        }

        // On a full table, the trace on the centred subspace follows from these three sums.
        double slope = (trace - (alongLines / m) + (total / allCopies)) / Math.Max(1, (m - 1.0) * (pairs.Twins.Classes - 1));
        double level = (total - (slope * allCopies)) / totalOfLevel, offDiagonal = m * (m - 1.0) / Math.Max(1, together);
        team.ForRows(pairs.Count, (first, end, _) =>
        {
            for (int a = first; a < end; a++)
            {
                WriteRow(a, level, offDiagonal, state.Row(a));
                state[a, a] = T.CreateTruncating((m / allCopies) + (level * pairs.Copies(a)) + slope) - cost[a, a];
            }
        });
    }

    [MethodImpl(Simd.Hot)]
    private RowSums Sum(int a)
    {
        (int copies, double linear) = (pairs.Copies(a), double.CreateTruncating(cost[a, a]));
        (double total, double alongLines, double ofLevel, double together) = (copies * linear, (copies + 1) * linear, copies * copies, 0);
        for (int b = 0; b < a; b++)
        {
            (bool clash, double units) = (pairs.Clash(a, b), unit[a] * unit[b]);
            double entry = 2 * (clash ? units * (spread[a] + spread[b]) : double.CreateTruncating(cost[a, b]));
            total += units * entry;
            alongLines += merged[a] == merged[b] ? entry : other[a] == other[b] ? units * entry : 0;
            ofLevel += clash ? 2 * units * units * (share[a] + share[b]) : 0;
            together += clash ? 0 : 2 * units * (merged[a] == merged[b] ? copies - 1 : units);
        }

        return new RowSums(total, alongLines, ofLevel, together);
    }

    /// <summary>Writes the entries before the diagonal.</summary>
    [MethodImpl(Simd.Hot)]
    private void WriteRow(int a, double level, double offDiagonal, Span<T> row)
    {
        int copies = pairs.Copies(a);
        for (int b = 0; b < a; b++)
        {
            double units = unit[a] * unit[b];
            row[b] = T.CreateTruncating(pairs.Clash(a, b)
                ? units * ((level * (share[a] + share[b])) - spread[a] - spread[b])
                : (offDiagonal * (merged[a] == merged[b] ? copies - 1 : units)) - double.CreateTruncating(cost[a, b]));
        }
    }

    /// <summary>A row's part of the sums over the lower triangle. They are added up in the rows' order, whichever threads found them.</summary>
    private readonly record struct RowSums(double Total, double AlongLines, double OfLevel, double Together);
}
