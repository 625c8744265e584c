using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The inequalities' part of the exact bound. With d = 1 where a region parts two owners, s(i)s(k) = 1 - 2d, so an inequality of
/// weight w adds 2w(2(a d + b d + c d) - 1 - a - b - c), which is never positive. Each d is counted in both of its owners' rows.
/// </summary>
internal sealed class ExactCuts
{
    /// <summary>A row per region and owner, and a row per region and element with all bits set where the region parts it from another.</summary>
    private readonly Dense<long> weights = new(), parted = new();

    /// <summary>For two owners that are locations, what the inequalities add to their pairs' entry on average.</summary>
    private readonly Dense<long> usual = new();
    private CutSet cuts = CutSet.None;
    private int size;

    /// <summary>Returns the constant term.</summary>
    [MethodImpl(Simd.Hot)]
    public long Load(CutSet set, int m)
    {
        (cuts, size) = (set, m);
        weights.Reset(set.Regions.Length * m, Padding.Up(m));
        parted.Reset(set.Regions.Length * m, Padding.Up(m));
        usual.Reset(m, m);
        long constant = 0, total = 0;
        foreach (((int region, int i, int j, int k, int kind), long weight) in set.Inequalities)
        {
            ArgumentOutOfRangeException.ThrowIfNegative(weight);
            ArgumentOutOfRangeException.ThrowIfGreaterThan(total += weight, 1L << ExactBound.FineBits);
            (int a, int b, int c) = Triangle.Signs(kind);
            Add(region, i, j, 2 * a * weight);
            Add(region, i, k, 2 * b * weight);
            Add(region, j, k, 2 * c * weight);
            constant -= 2 * weight * (1 + a + b + c);
        }

        for (int row = 0; row < parted.Rows; row++)
        {
            int inside = BitOperations.PopCount(set.Regions[row / m]);
            double share = set.OfLocations ? 0 : 2.0 * inside * (m - inside) / Math.Max(1, m * (m - 1));
            for (int other = 0; other < m; other++)
            {
                usual[row % m, other] += (long)(share * weights[row, other]);
                parted[row, other] = -(long)(((set.Regions[row / m] >> (row % m)) ^ (set.Regions[row / m] >> other)) & 1);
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
            (int twin, int head) = (row % size, twins.Head[row % size]);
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

    /// <summary>About what <see cref="Write"/> adds throughout column l for a pair at location j.</summary>
    public long Usual(int j, int l) => usual[j, l];

    /// <summary>Adds the row of pair (i, j) to a table of facilities by locations.</summary>
    [MethodImpl(Simd.Hot)]
    public unsafe void Write(int i, int j, Span<long> table, int stride)
    {
        (Dense<long> ofFacility, Dense<long> ofLocation) = cuts.OfLocations ? (weights, parted) : (parted, weights);
        fixed (long* target = table)
        {
            long* down = ofFacility.Pointer(i), across = ofLocation.Pointer(j);
            nint step = size * weights.Stride, end = weights.Rows * weights.Stride;
            for (int k = 0; k < size && end > 0; k++)
            {
                for (int l = 0; l < size; l += 2 * Vector<long>.Count)
                {
                    long* entries = target + (k * stride) + l;
                    Vector<long> low = Vector.Load(entries), high = Vector.Load(entries + Vector<long>.Count);
                    for (nint region = 0; region < end; region += step)
                    {
                        var own = new Vector<long>(down[region + k]);
                        low += own & Vector.Load(across + region + l);
                        high += own & Vector.Load(across + region + l + Vector<long>.Count);
                    }

                    low.Store(entries);
                    high.Store(entries + Vector<long>.Count);
                }
            }
        }
    }

    private void Add(int region, int one, int other, long weight)
    {
        weights[(region * size) + one, other] += weight;
        weights[(region * size) + other, one] += weight;
    }
}
