using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The state from which a node without a saved iterate starts: T = B - C', where B is the mean of all assignments'
/// matrices. C' has C's quadratic form on assignments but for a constant, and is as small as can be on the face: its
/// linear part is spread over the clashing entries, and its mean and trace are taken out. All trace weights must be 1.
/// </summary>
internal sealed class ColdStart<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly PairList pairs;
    private readonly Dense<T> cost;
    private readonly double cap;

    /// <summary>Each pair's line on the side whose twins are merged, and on the other side.</summary>
    private readonly int[] mergedLine, otherLine;
    private readonly double[] units;
    private readonly double[] clashFractions;

    /// <summary>What each of a pair's clashing entries gets of its linear cost, in plain units.</summary>
    private readonly double[] spreadCosts;

    /// <summary>Costs count as at most the cap, in plain units, so that huge ones stay out of the multiplier.</summary>
    public ColdStart(PairList pairs, Dense<T> cost, double cap)
    {
        this.cap = cap;
        this.pairs = pairs;
        this.cost = cost;
        mergedLine = pairs.Twins.OfLocations ? pairs.Location : pairs.Facility;
        otherLine = pairs.Twins.OfLocations ? pairs.Facility : pairs.Location;
        units = new double[pairs.Count];
        clashFractions = new double[pairs.Count];
        spreadCosts = new double[pairs.Count];
        for (int a = 0; a < pairs.Count; a++)
        {
            units[a] = Math.Sqrt(pairs.Copies(a));
            clashFractions[a] = pairs.ClashFraction(a);
            spreadCosts[a] = clashFractions[a] * Linear(a) / pairs.Copies(a);
        }
    }

    public void Write(Dense<T> state, Team team)
    {
        int m = pairs.Size;
        Sums sums = SumAll(team);

        // The mean eigenvalue on the centred subspace. On a full table, its trace follows from these three sums.
        double centredTrace = sums.Trace - (sums.AlongLines / m) + (sums.Total / sums.Pairs);
        double meanEigenvalue = centredTrace / Math.Max(1, (m - 1.0) * (pairs.Twins.Classes - 1));

        // The linear cost, the same for all pairs, whose spread makes up what is left of the total.
        double level = (sums.Total - (meanEigenvalue * sums.Pairs)) / sums.OfUnitLevel;

        // B has m on its diagonal and m (m - 1) off it, each shared evenly.
        double meanDiagonal = m / sums.Pairs;
        double meanOffDiagonal = m * (m - 1.0) / Math.Max(1, sums.Compatible);
        team.ForRows(pairs.Count, (first, end, _) =>
        {
            for (int a = first; a < end; a++)
            {
                WriteRow(a, level, meanOffDiagonal, state.Row(a));
                double beforeCost = meanDiagonal + (level * pairs.Copies(a)) + meanEigenvalue;
                state[a, a] = T.CreateTruncating(beforeCost) - T.CreateTruncating(Linear(a));
            }
        });
    }

    /// <summary>A linear cost stands for a whole row of an assignment, so its cap is m times as high.</summary>
    private double Linear(int a) => Capped(a, a, pairs.Size * pairs.Copies(a));

    [MethodImpl(Simd.Inline)]
    private double Capped(int a, int b, double caps) =>
        double.MinNative(double.CreateTruncating(cost[a, b]), caps * cap);

    /// <summary>The rows' sums are added in order, whichever threads found them.</summary>
    private Sums SumAll(Team team)
    {
        var rows = new Sums[pairs.Count];
        team.ForRows(pairs.Count, (first, end, _) =>
        {
            for (int a = first; a < end; a++)
            {
                rows[a] = SumRow(a);
            }
        });

        Sums all = default;
        foreach (Sums row in rows)
        {
            all.Pairs += row.Pairs;
            all.Trace += row.Trace;
            all.Total += row.Total;
            all.AlongLines += row.AlongLines;
            all.OfUnitLevel += row.OfUnitLevel;
            all.Compatible += row.Compatible;
        }

        return all;
    }

    /// <summary>Over row a of the lower triangle and its mirror image.</summary>
    [MethodImpl(Simd.Hot)]
    private Sums SumRow(int a)
    {
        int copies = pairs.Copies(a);
        double linear = Linear(a);
        var sums = new Sums
        {
            Pairs = copies,
            Trace = linear,
            Total = copies * linear,
            AlongLines = (copies + 1) * linear,
            OfUnitLevel = copies * copies,
        };
        for (int b = 0; b < a; b++)
        {
            bool clash = pairs.Clash(a, b);
            double both = units[a] * units[b];
            double entry = 2 * (clash ? both * (spreadCosts[a] + spreadCosts[b]) : Capped(a, b, both));
            sums.Total += both * entry;
            if (mergedLine[a] == mergedLine[b])
            {
                sums.AlongLines += entry;
            }
            else if (otherLine[a] == otherLine[b])
            {
                sums.AlongLines += both * entry;
            }

            if (clash)
            {
                sums.OfUnitLevel += 2 * both * both * (clashFractions[a] + clashFractions[b]);
            }
            else
            {
                sums.Compatible += 2 * both * (mergedLine[a] == mergedLine[b] ? copies - 1 : both);
            }
        }

        return sums;
    }

    /// <summary>Writes the entries before the diagonal.</summary>
    [MethodImpl(Simd.Hot)]
    private void WriteRow(int a, double level, double meanOffDiagonal, Span<T> row)
    {
        int copies = pairs.Copies(a);
        for (int b = 0; b < a; b++)
        {
            double both = units[a] * units[b];
            if (pairs.Clash(a, b))
            {
                double spreadLevel = level * (clashFractions[a] + clashFractions[b]);
                row[b] = T.CreateTruncating(both * (spreadLevel - spreadCosts[a] - spreadCosts[b]));
            }
            else
            {
                double mean = meanOffDiagonal * (mergedLine[a] == mergedLine[b] ? copies - 1 : both);
                row[b] = T.CreateTruncating(mean - Capped(a, b, both));
            }
        }
    }

    /// <summary>Sums over the cost with its linear part spread, as they would be with no twins merged.</summary>
    private struct Sums
    {
        /// <summary>The number of pairs.</summary>
        public double Pairs;

        public double Trace;

        /// <summary>Of all entries.</summary>
        public double Total;

        /// <summary>Of the entries between two pairs on one line, for each line.</summary>
        public double AlongLines;

        /// <summary>What the total would be if every linear cost were 1 and there were no others.</summary>
        public double OfUnitLevel;

        /// <summary>The number of entries between two pairs that do not clash.</summary>
        public double Compatible;
    }
}
