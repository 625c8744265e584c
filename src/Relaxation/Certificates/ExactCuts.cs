using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The inequalities' part of the exact bound. With d = 1 where a region parts two owners, s(i)s(k) = 1 - 2d, so an
/// inequality of weight w adds 2w(2(a d + b d + c d) - 1 - a - b - c), which is never positive. Each d is counted in
/// both of its owners' rows.
/// </summary>
internal sealed class ExactCuts
{
    /// <summary>A row per region and owner: the weight of its d with each other owner.</summary>
    private readonly Dense<long> weights = new();

    /// <summary>A row per region and element, with all bits set where the region parts it from another.</summary>
    private readonly Dense<long> parted = new();

    /// <summary>
    /// For two owners that are locations, what the inequalities add to their pairs' entry on average.
    /// </summary>
    private readonly Dense<long> usual = new();
    private CutSet cuts = CutSet.None;
    private int size;

    /// <summary>Returns the constant term.</summary>
    [MethodImpl(Simd.Hot)]
    public long Load(CutSet set, int m)
    {
        cuts = set;
        size = m;
        weights.Reset(set.Regions.Length * m, Padding.Up(m));
        long constant = 0;
        long total = 0;
        foreach (((int region, int i, int j, int k, int kind), long weight) in set.Inequalities)
        {
            total += weight;
            ArgumentOutOfRangeException.ThrowIfNegative(weight);
            ArgumentOutOfRangeException.ThrowIfGreaterThan(total, 1L << ExactBound.FineBits);
            (int a, int b, int c) = Triangle.Signs(kind);
            Add(region, i, j, 2 * a * weight);
            Add(region, i, k, 2 * b * weight);
            Add(region, j, k, 2 * c * weight);
            constant -= 2 * weight * (1 + a + b + c);
        }

        parted.Reset(set.Regions.Length * m, Padding.Up(m));
        usual.Reset(m, m);
        for (int row = 0; row < parted.Rows; row++)
        {
            ulong region = set.Regions[row / m];
            int own = row % m;
            int inside = BitOperations.PopCount(region);
            double partedFraction = set.OfLocations ? 0 : 2.0 * inside * (m - inside) / Math.Max(1, m * (m - 1));
            for (int other = 0; other < m; other++)
            {
                usual[own, other] += (long)(partedFraction * weights[row, other]);
                parted[row, other] = -(long)(((region >> own) ^ (region >> other)) & 1);
            }
        }

        return constant;
    }

    /// <summary>Whether trading two twins leaves the inequalities' sum as it is.</summary>
    [MethodImpl(Simd.Hot)]
    public bool AreAlikeFor(Twins twins)
    {
        Dense<long> table = twins.OfLocations == cuts.OfLocations ? parted : weights;
        for (int row = 0; row < table.Rows; row++)
        {
            int twin = row % size;
            int head = twins.Head[twin];
            for (int other = 0; other < size && twin != head; other++)
            {
                if (other != twin && other != head && table[row, other] != table[row - twin + head, other])
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>About what <see cref="AddRow"/> adds throughout column l for a pair at location j.</summary>
    public long Usual(int j, int l) => usual[j, l];

    /// <summary>Adds the row of pair (i, j) to a table of facilities by locations, whose rows are padded.</summary>
    [MethodImpl(Simd.Inline)]
    public void AddRow(int i, int j, Dense<long> table)
    {
        if (weights.Rows > 0)
        {
            Dense<long> ofFacility = cuts.OfLocations ? weights : parted;
            Dense<long> ofLocation = cuts.OfLocations ? parted : weights;
            IntegerKernels.AddMasked(ofFacility, i, ofLocation, j, table);
        }
    }

    private void Add(int region, int one, int other, long weight)
    {
        weights[(region * size) + one, other] += weight;
        weights[(region * size) + other, one] += weight;
    }
}
