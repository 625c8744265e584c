using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// One region's inequalities in use, with their multipliers. Let k members have signs b, and centres c as in
/// <see cref="RegionSigns{T}"/>, and let t be the offset plus the sum of b c. Then half of an inequality reads
/// sum(b b' product) + sum((b t - c) mean) + (t^2 - sum(c^2) + k - 1) / 2 &gt;= 0.
/// </summary>
internal sealed class OddPool
{
    /// <summary>Keeps the step finite where the sides of all members are decided.</summary>
    private const float LeastResponse = 1e-3f;

    /// <summary>Room for so many inequalities per owner, of so many terms, spares most iterations any growth.</summary>
    private const int UsualPerOwner = 20, UsualTerms = 16;

    /// <summary>Their multipliers are kept up to date in the rows only.</summary>
    private readonly List<OddInequality> inequalities = [];
    private readonly List<SparseRow> rows = [];

    /// <summary>Their keys. A collision only keeps an inequality out of the pool.</summary>
    private readonly HashSet<long> known = [];
    private List<SparseTerm> terms = [], spareTerms = [];
    private QuickRandom random;
    private TwinOwners owners = null!;
    private float[] centres = [];
    private float[] responses = [];

    public int Count => rows.Count;

    /// <summary>The sum of the multipliers times their inequalities' constants.</summary>
    public double Total { get; private set; }

    /// <summary>Empties it, for a region with these centres by class and responses by variable.</summary>
    public void Reset(TwinOwners members, ReadOnlySpan<float> ofClasses, ReadOnlySpan<float> ofVariables)
    {
        owners = members;
        centres = [.. ofClasses];
        responses = [.. ofVariables];
        random = new QuickRandom();
        Total = 0;
        inequalities.Clear();
        rows.Clear();
        terms.Clear();
        known.Clear();

        int usual = UsualPerOwner * members.Members.Length;
        inequalities.EnsureCapacity(usual);
        rows.EnsureCapacity(usual);
        known.EnsureCapacity(usual);
        terms.EnsureCapacity(UsualTerms * usual);
        spareTerms.EnsureCapacity(UsualTerms * usual);
    }

    /// <summary>Takes up a violated inequality, unless it is in use.</summary>
    public void Offer(OddInequality inequality)
    {
        if (known.Add(inequality.Key))
        {
            Add(inequality);

            // A search finds neighbours in a row, and sweeps converge slowly on those. So the order is random.
            int at = random.Below(Count);
            (rows[at], rows[^1]) = (rows[^1], rows[at]);
            (inequalities[at], inequalities[^1]) = (inequalities[^1], inequalities[at]);
        }
    }

    /// <summary>Takes up an inequality with its multiplier, and adds that to its variables' changes.</summary>
    [MethodImpl(Simd.Hot)]
    public void Inherit(OddInequality inequality, Span<float> changes)
    {
        int first = terms.Count;
        known.Add(inequality.Key);
        Add(inequality);
        Total += inequality.Multiplier * rows[^1].Constant;
        foreach (SparseTerm term in CollectionsMarshal.AsSpan(terms)[first..])
        {
            changes[term.At] += term.Coefficient * inequality.Multiplier;
        }
    }

    /// <summary>One Hildreth sweep, which moves the variables by their responses.</summary>
    public void Sweep(Span<float> values) =>
        Total += OddKernels.Sweep(CollectionsMarshal.AsSpan(rows), CollectionsMarshal.AsSpan(terms), responses, values);

    /// <summary>Drops the inequalities whose multipliers have been zero for so many sweeps.</summary>
    [MethodImpl(Simd.Hot)]
    public void DropIdle(int sweeps)
    {
        spareTerms.Clear();
        int kept = 0;
        for (int t = 0; t < rows.Count; t++)
        {
            SparseRow row = rows[t];
            if (row.Idle >= sweeps)
            {
                known.Remove(inequalities[t].Key);
                continue;
            }

            inequalities[kept] = inequalities[t];
            rows[kept++] = row with { Start = spareTerms.Count };
            spareTerms.AddRange(CollectionsMarshal.AsSpan(terms).Slice(row.Start, row.Length));
        }

        CollectionsMarshal.SetCount(inequalities, kept);
        CollectionsMarshal.SetCount(rows, kept);
        (terms, spareTerms) = (spareTerms, terms);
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
    private void Add(OddInequality inequality)
    {
        Span<Named> named = stackalloc Named[OddInequality.MostMembers];
        named = named[..MergeTwins(inequality, named)];
        float centre = inequality.Offset, squares = 0;
        foreach ((int @class, int signs, int members) in named)
        {
            centre += signs * centres[@class];
            squares += members * centres[@class] * centres[@class];
        }

        int first = terms.Count;
        for (int place = 0; place < named.Length; place++)
        {
            (int @class, int signs, int members) = named[place];
            foreach (Named earlier in named[..place])
            {
                terms.Add(new SparseTerm(ClassPairs.ProductOf(@class, earlier.Class), signs * earlier.Signs));
            }

            if (members > 1)
            {
                terms.Add(new SparseTerm(ClassPairs.ProductOf(@class, @class), ((signs * signs) - members) / 2));
            }

            terms.Add(new SparseTerm(owners.Layout.MeanOf(@class), (signs * centre) - (members * centres[@class])));
        }

        float response = LeastResponse;
        foreach (SparseTerm term in CollectionsMarshal.AsSpan(terms)[first..])
        {
            response += term.Coefficient * term.Coefficient * responses[term.At];
        }

        inequalities.Add(inequality);
        rows.Add(new SparseRow
        {
            Start = first,
            Length = terms.Count - first,
            Constant = ((centre * centre) - squares + inequality.Size - 1) / 2,
            PerViolation = 1 / response,
            Multiplier = inequality.Multiplier,
        });
    }

    /// <summary>Twins share their variables, which must each have one term. Returns the number of classes.</summary>
    [MethodImpl(Simd.Inline)]
    private int MergeTwins(OddInequality inequality, Span<Named> named)
    {
        int count = 0;
        for (int place = 0; place < inequality.Size; place++)
        {
            int @class = owners.ClassOf[inequality.OwnerAt(place)];
            int at = owners.Copies[@class] == 1 ? count : 0;
            while (at < count && named[at].Class != @class)
            {
                at++;
            }

            Named before = at < count ? named[at] : default;
            named[at] = new Named(@class, before.Signs + inequality.SignAt(place), before.Members + 1);
            count = Math.Max(count, at + 1);
        }

        return count;
    }

    /// <summary>An inequality's members in one class: the sum of their signs, and their number.</summary>
    private readonly record struct Named(int Class, int Signs, int Members);
}
