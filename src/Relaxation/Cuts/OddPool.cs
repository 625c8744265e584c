using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// One region's odd inequalities in use, with their multipliers. For k members with signs b and an offset c, half of
/// one reads: sum(b b' product) + c sum(b mean) + (k + c^2 - 1) / 2 &gt;= 0.
/// </summary>
internal sealed class OddPool
{
    /// <summary>Their multipliers are kept up to date in the rows only.</summary>
    private readonly List<OddInequality> inequalities = [];
    private readonly List<SparseRow> rows = [];
    private readonly List<SparseTerm> terms = [];

    /// <summary>Their keys. A collision only keeps an inequality out of the pool.</summary>
    private readonly HashSet<long> known = [];
    private OwnerPairs layout = new(0);

    public int Count => rows.Count;

    /// <summary>The sum of the multipliers times their inequalities' constants.</summary>
    public double Total { get; private set; }

    public void Reset(OwnerPairs variables)
    {
        layout = variables;
        Total = 0;
        inequalities.Clear();
        rows.Clear();
        terms.Clear();
        known.Clear();
    }

    /// <summary>Takes up a violated inequality, unless it is in use.</summary>
    public void Offer(OddInequality inequality, ReadOnlySpan<float> responses)
    {
        if (known.Add(inequality.Key))
        {
            Add(inequality, responses);
        }
    }

    /// <summary>Takes up an inequality with its multiplier, and adds that to its variables' changes.</summary>
    [MethodImpl(Simd.Hot)]
    public void Inherit(OddInequality inequality, ReadOnlySpan<float> responses, Span<float> changes)
    {
        int first = terms.Count;
        known.Add(inequality.Key);
        Add(inequality, responses);
        Total += inequality.Multiplier * rows[^1].Constant;
        foreach (SparseTerm term in CollectionsMarshal.AsSpan(terms)[first..])
        {
            changes[term.At] += term.Coefficient * inequality.Multiplier;
        }
    }

    /// <summary>One Hildreth sweep, which moves the values by their responses.</summary>
    public void Sweep(ReadOnlySpan<float> responses, Span<float> values) =>
        Total += OddKernels.Sweep(CollectionsMarshal.AsSpan(rows), CollectionsMarshal.AsSpan(terms), responses, values);

    /// <summary>Drops the inequalities whose multipliers have been zero for so many sweeps.</summary>
    [MethodImpl(Simd.Hot)]
    public void DropIdle(int sweeps)
    {
        Span<SparseTerm> all = CollectionsMarshal.AsSpan(terms);
        int kept = 0, keptTerms = 0;
        for (int t = 0, start = 0; t < rows.Count; t++)
        {
            SparseRow row = rows[t];
            if (row.Idle >= sweeps)
            {
                known.Remove(inequalities[t].Key);
            }
            else
            {
                all.Slice(start, row.Length).CopyTo(all[keptTerms..]);
                keptTerms += row.Length;
                inequalities[kept] = inequalities[t];
                rows[kept++] = row;
            }

            start += row.Length;
        }

        CollectionsMarshal.SetCount(inequalities, kept);
        CollectionsMarshal.SetCount(rows, kept);
        CollectionsMarshal.SetCount(terms, keptTerms);
    }

    /// <summary>Lists those whose multipliers are positive.</summary>
    [MethodImpl(Simd.Hot)]
    public void AddActiveTo(List<OddInequality> active)
    {
        for (int t = 0; t < rows.Count; t++)
        {
            if (rows[t].Multiplier > 0)
            {
                active.Add(inequalities[t] with { Multiplier = rows[t].Multiplier });
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void Add(OddInequality inequality, ReadOnlySpan<float> responses)
    {
        int first = terms.Count;
        int offset = inequality.Offset;
        for (int place = 0; place < inequality.Size; place++)
        {
            int member = inequality.OwnerAt(place);
            int sign = inequality.SignAt(place);
            for (int later = place + 1; later < inequality.Size; later++)
            {
                terms.Add(new SparseTerm(layout[member, inequality.OwnerAt(later)], sign * inequality.SignAt(later)));
            }

            if (offset != 0)
            {
                terms.Add(new SparseTerm(layout.MeanOf(member), sign * offset));
            }
        }

        float response = 0;
        foreach (SparseTerm term in CollectionsMarshal.AsSpan(terms)[first..])
        {
            response += term.Coefficient * term.Coefficient * responses[term.At];
        }

        inequalities.Add(inequality);
        rows.Add(new SparseRow
        {
            Length = terms.Count - first,
            Constant = (inequality.Size + (offset * offset) - 1) / 2,
            PerViolation = 1 / response,
            Multiplier = inequality.Multiplier,
        });
    }
}
