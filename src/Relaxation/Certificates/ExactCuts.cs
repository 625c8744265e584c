using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The inequalities' part of the exact bound. With d = 1 where a region parts two owners, s(i)s(k) = 1 - 2d, so an
/// inequality of weight w adds 2w(2(a d + b d + c d) - 1 - a - b - c), which is never positive. Each d is counted in
/// both of its owners' rows. An odd cut adds w (1 - (sum of b s + offset)^2), multiplied out in the same way.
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

    /// <summary>By facility and location, what the odd cuts' offsets add to the pair's own entry.</summary>
    private readonly Dense<long> linear = new();

    /// <summary>A row per region and owner, as <see cref="weights"/>: the odd cuts' terms between heads.</summary>
    private readonly Dense<long> ofHeads = new();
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

        constant += LoadOddCuts();
        parted.Reset(set.Regions.Length * m, Padding.Up(m));
        usual.Reset(m, m);
        for (int row = 0; row < parted.Rows; row++)
        {
            bool[] region = set.Regions[row / m];
            int own = row % m;
            int inside = region.AsSpan().Count(true);
            double partedFraction = set.OfLocations ? 0 : 2.0 * inside * (m - inside) / Math.Max(1, m * (m - 1));
            for (int other = 0; other < m; other++)
            {
                usual[own, other] += (long)(partedFraction * weights[row, other]);
                parted[row, other] = region[own] != region[other] ? -1 : 0;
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

        for (int cell = 0; cell < size * size; cell++)
        {
            (int i, int j) = Math.DivRem(cell, size);
            (int facility, int location) = twins.Merge(new Pair(i, j));
            if (linear[i, j] != linear[facility, location])
            {
                return false;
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
            table[i, j] += linear[i, j];
        }
    }

    /// <summary>Returns their constant term.</summary>
    [MethodImpl(Simd.Hot)]
    private long LoadOddCuts()
    {
        linear.Reset(size, size);
        if (cuts.OddCuts.Count == 0)
        {
            return 0;
        }

        int[] heads = cuts.Heads.Length > 0 ? cuts.Heads : [.. Enumerable.Range(0, size)];
        var classSizes = new int[size];
        foreach (int head in heads)
        {
            classSizes[head]++;
        }

        ofHeads.Reset(cuts.Regions.Length * size, size);
        long constant = 0;
        long total = 0;
        foreach (OddCut cut in cuts.OddCuts)
        {
            long weight = WeightOfAllChoices(cut, classSizes);
            int reach = cut.Members.Length + Math.Abs(cut.Offset);
            total = checked(total + (weight * reach * reach));
            ArgumentOutOfRangeException.ThrowIfGreaterThan(total, 1L << (ExactBound.FineBits + 2));
            int outside = AddToHeads(cut, weight) - cut.Offset;
            constant += weight * (1 - (outside * outside));
        }

        DivideAmongClasses(heads, classSizes);
        return constant;
    }

    /// <summary>Also tests all that the cut's validity rests on.</summary>
    [MethodImpl(Simd.Inline)]
    private static long WeightOfAllChoices(OddCut cut, int[] classSizes)
    {
        long weight = cut.Weight;
        ulong named = 0;
        foreach (int member in cut.Members)
        {
            weight = checked(weight * classSizes[Math.Abs(member) - 1]);
            named |= 1UL << (Math.Abs(member) - 1);
        }

        ArgumentOutOfRangeException.ThrowIfNegative(weight);
        ArgumentOutOfRangeException.ThrowIfNotEqual(BitOperations.PopCount(named), cut.Members.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual((cut.Members.Length + cut.Offset) & 1, 1);
        return weight;
    }

    /// <summary>
    /// The diagonal takes the linear terms, and a product goes to one side of it. Returns the sum of the signs.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private int AddToHeads(OddCut cut, long weight)
    {
        int[] members = cut.Members;
        int sum = 0;
        for (int p = 0; p < members.Length; p++)
        {
            int head = Math.Abs(members[p]) - 1;
            long signed = Math.Sign(members[p]) * weight;
            Span<long> row = ofHeads.Row((cut.Region * size) + head);
            row[head] -= 4 * cut.Offset * signed;
            for (int q = 0; q < p; q++)
            {
                row[Math.Abs(members[q]) - 1] += 2 * Math.Sign(members[q]) * signed;
            }

            sum += Math.Sign(members[p]);
        }

        return sum;
    }

    /// <summary>The divisions are exact, since each cut's weight was multiplied by its classes' sizes.</summary>
    [MethodImpl(Simd.Hot)]
    private void DivideAmongClasses(int[] heads, int[] classSizes)
    {
        for (int region = 0, first = 0; region < cuts.Regions.Length; region++, first += size)
        {
            for (int owner = 0; owner < size; owner++)
            {
                int head = heads[owner];
                for (int other = 0; other < owner; other++)
                {
                    int otherHead = heads[other];
                    long both = ofHeads[first + head, otherHead] + ofHeads[first + otherHead, head];
                    long sum = head == otherHead ? 0 : both;
                    int terms = classSizes[head] * classSizes[otherHead];
                    Add(region, owner, other, terms == 1 ? sum : sum / terms);
                }

                long inside = ofHeads[first + head, head] / classSizes[head];
                for (int element = 0; element < size; element++)
                {
                    (cuts.OfLocations ? ref linear[owner, element] : ref linear[element, owner]) +=
                        cuts.Regions[region][element] ? inside : 0;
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
