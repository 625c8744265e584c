using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Triangle inequalities on regions, inside the Y step. Call the other side's elements owners, and let s(i) be 1 or -1 as owner i
/// lies inside or outside a region. Then s(i)s(k) is linear in Y, and for any three owners the three products, with no or two
/// signs flipped, add up to at least -1. Each iteration makes one Hildreth sweep over all of them, and adds the multipliers to the cost.
/// </summary>
internal sealed class RegionCuts<T>(Team team, StatePass<T> pass) : IChunkedJob
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Scratch?[] scratch = new Scratch?[team.Capacity];

    /// <summary>A row per region and owner: the products with each earlier owner, and how the multipliers of all its products have changed.</summary>
    private readonly Dense<float> products = new(), changes = new();

    /// <summary>The products again, centred, in a row per region as <see cref="layout"/> has them.</summary>
    private readonly Dense<float> centred = new();
    private readonly CutResponses responses = new();

    /// <summary>s by pair, in the pairs' units, a row per region, and its transpose. The last row, all ones, stands for the constant.</summary>
    private readonly Dense<T> signs = new(), signsByPair = new();
    private readonly TwinOwners owners = new();
    private PairList pairs = null!;
    private OwnerPairs layout = null!;
    private RegionWalk walk = null!;
    private float[] means = [];
    private double centringConstant;
    private bool measuring;
    private int m;

    public bool OfLocations { get; private set; }

    /// <summary>The regions in the subproblem's numbers; none if cuts are off.</summary>
    public ulong[] Sets { get; private set; } = [];

    /// <summary>The index of each set among the instance's regions.</summary>
    public int[] Origins { get; private set; } = [];

    /// <summary>What the inequalities add to the bound beside their part of the cost matrix.</summary>
    public double Constant => centringConstant - Triangles.Total;

    public Triangles Triangles { get; } = new();

    /// <summary>The inequalities in use, on single owners.</summary>
    public Inequality[] Inequalities => owners.Any ? owners.Unmerge(Triangles.Active()) : Triangles.Active();

    /// <summary>The list must have been made for the same regions.</summary>
    public void Load(Subproblem problem, PairList list, Regions? regions)
    {
        (pairs, m, centringConstant, OfLocations) = (list, list.Size, 0, regions?.OfLocations ?? false);
        int[] free = OfLocations ? problem.Locations : problem.Facilities, element = list.Element;
        Twins classes = list.Twins.OnSide(OfLocations);
        bool[][] all = regions?.Sets ?? [];
        (var origins, var sets, int count) = (new int[all.Length], new ulong[all.Length], 0);
        for (int origin = 0; origin < all.Length; origin++)
        {
            ulong set = 0;
            for (int at = 0; at < m; at++)
            {
                set |= all[origin][free[classes.Head[at]]] ? 1UL << at : 0;
            }

            set = Regions.Canonical(set, m);
            if (set != 0 && Array.IndexOf(sets, set) < 0)
            {
                (origins[count], sets[count++]) = (origin, set);
            }
        }

        (Origins, Sets) = (origins[..count], sets[..count]);
        if (count == 0)
        {
            Triangles.Clear();
            return;
        }

        ArgumentOutOfRangeException.ThrowIfEqual(list.IsByLocation, OfLocations);
        (layout, walk) = (new OwnerPairs(m), new RegionWalk(list, Sets));
        owners.Load(list.Twins.OnSide(!OfLocations), layout);
        Triangles.Reset(count, layout, owners);
        products.Reset((count + 1) * m, m);
        centred.Reset(count + 1, layout.Length);
        signs.Reset(count + 1, list.Padded);
        signsByPair.Reset(list.Padded, Padding.Up(count + 1));
        ReadOnlySpan<T> units = pass.Scales.Units;

        // The mean of s(j)s(l) over the elements that do not clash.
        (means, int singles) = (new float[count], classes.Copies.AsSpan().Count(1));
        for (int r = 0; r < count; r++)
        {
            means[r] = (MathF.Pow(m - (2 * BitOperations.PopCount(Sets[r])), 2) - singles) / ((m * m) - singles);
        }

        for (int r = 0; r <= count; r++)
        {
            for (int a = 0; a < list.Count; a++)
            {
                signs[r, a] = signsByPair[a, r] = r == count || ((Sets[r] >> element[a]) & 1) != 0 ? units[a] : -units[a];
            }
        }

        responses.Load(list, owners, layout, signs, means);
    }

    /// <summary>Computes the pass's multiplier anew, measures the Y that it gives, and moves the inequalities' multipliers towards the projection.</summary>
    [MethodImpl(Simd.Hot)]
    public unsafe void Sweep()
    {
        measuring = true;
        pass.ForgetMultiplier();
        team.Run(this, m);
        owners.Average(products);
        int count = Sets.Length;

        // A block of Y sums to 1 on the face, so its excess may be taken out: that centres the inequality's normal.
        layout.Gather(products.RowRange(count * m, m), -1, centred.Pointer(count));
        for (int r = 0; r < count; r++)
        {
            layout.Gather(products.RowRange(r * m, m), 0, centred.Pointer(r));
            Simd.AddScaled<float>(-means[r], centred.Row(count), centred.Row(r));
        }

        for (int r = 0; r < count; r++)
        {
            Triangles.Sweep(r, responses.Of(r, r), centred.Pointer(r));
            for (int later = r + 1; later < count; later++)
            {
                float* answer = responses.Of(r, later), change = Triangles.Changes.Pointer(r), product = centred.Pointer(later);
                for (nint t = 0, length = layout.Length; t < length; t += Vector<float>.Count)
                {
                    Simd.MultiplyAdd(Vector.Load(answer + t), Vector.Load(change + t), Vector.Load(product + t)).Store(product + t);
                }
            }
        }

        Apply();
    }

    /// <summary>Adds the change of the multipliers to the lower triangle of the cost.</summary>
    [MethodImpl(Simd.Hot)]
    public void Apply()
    {
        int count = Sets.Length;
        if (count == 0)
        {
            return;
        }

        Dense<float> packed = Triangles.Changes;
        changes.Reset((count + 1) * m, m);
        for (int r = 0; r < count; r++)
        {
            layout.Scatter(packed.Row(r), changes.RowRange(r * m, m));
            Simd.AddScaled<float>(-means[r], packed.Row(r), packed.Row(count));
        }

        layout.Scatter(packed.Row(count), changes.RowRange(count * m, m));
        foreach (float change in packed.Row(count))
        {
            centringConstant += change;
        }

        owners.Fold(changes);
        measuring = false;
        team.Run(this, m);
        Transposition.MirrorDiagonal(pass.Cost.All);
        packed.Reset(count + 1, layout.Length);
    }

    void IChunkedJob.Run(int chunk, int member)
    {
        if (Simd.IsWide)
        {
            Run<Wide<T>>(chunk, member);
        }
        else
        {
            Run<Narrow<T>>(chunk, member);
        }
    }

    private void Run<TLanes>(int owner, int member)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        (int first, int end) = (pairs.Starts[owner], pairs.Starts[owner + 1]);
        if (first < end)
        {
            Scratch space = scratch[member] ??= new Scratch();
            space.ByRegion.Reshape(signsByPair.Columns, Padding.Up(end) + Lookup.Overhang);
            space.Running.Reset(1, Padding.Up(end));
            if (measuring)
            {
                Measure<TLanes>(owner, first, end, space, member);
            }
            else
            {
                AddToCost<TLanes>(owner, first, end, space);
            }
        }
    }

    /// <summary>One owner's products, from its rows of Y's lower triangle.</summary>
    [MethodImpl(Simd.Hot)]
    private unsafe void Measure<TLanes>(int i, int first, int end, Scratch space, int member)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        int width = Padding.Up(end);
        ReadOnlySpan<int> rows = walk.PairsOf(i);
        T* sum = space.Running.Pointer(0);
        pass.Prepare(first, end, member);

        // Summation by parts: the rows so far count twice at each border that the next one crosses, and all of them once at the end.
        uint begun = 0;
        for (int t = 0; t < rows.Length; t++)
        {
            (int a, bool isLast) = (rows[t], t == rows.Length - 1);
            int next = isLast ? end : rows[t + 1];
            pass.AddPrimalRow<TLanes>(a, next, sum, member);
            uint crossed = isLast ? (1u << signs.Rows) - 1 : walk.Inside(a) ^ walk.Inside(next);
            for (uint left = crossed; left != 0; left &= left - 1)
            {
                int r = BitOperations.TrailingZeroCount(left);
                AddScaled<TLanes>(Sign(a, r, isLast ? 1 : 2), sum, space.ByRegion.Pointer(r), width, ((begun >> r) & 1) != 0);
            }

            begun |= crossed;
        }

        space.Turned.Reshape(width, signsByPair.Columns);
        Transposition.Copy(space.ByRegion.ColumnRange(0, width), space.Turned.All);
        space.Totals.Reshape(m, signsByPair.Columns);
        nint stride = signsByPair.Stride;
        for (int r = 0; r < signs.Rows; r += TLanes.Count)
        {
            T* sums = space.Turned.Pointer(0) + r, sign = signsByPair.Pointer(0) + r;
            for (int k = 0; k <= i; k++)
            {
                // Two sums take turns, so that an addition need not wait for the last.
                TLanes total = default, other = default;
                for (int left = Math.Min(pairs.Starts[k + 1], end - 1) - pairs.Starts[k]; left > 0; left--, sums += stride, sign += stride)
                {
                    (total, other) = (other, TLanes.MultiplyAdd(TLanes.Load(sums), TLanes.Load(sign), total));
                }

                (total + other).Store(space.Totals.Pointer(k) + r);
            }
        }

        for (int r = 0; r < signs.Rows; r++)
        {
            float* target = products.Pointer((r * m) + i);
            for (int k = 0; k <= i; k++)
            {
                target[k] = float.CreateTruncating(space.Totals[k, r]);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private unsafe void AddToCost<TLanes>(int i, int first, int end, Scratch space)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        space.Totals.Reshape(1, m + Lookup.Overhang);
        (int width, Lookup byOwner) = (Padding.Up(end), OfLocations ? pairs.ByFacility : pairs.ByLocation);
        ReadOnlySpan<int> rows = walk.PairsOf(i);
        T* sum = space.Running.Pointer(0);
        for (int r = 0; r < signs.Rows; r++)
        {
            T* target = space.ByRegion.Pointer(r), sign = signs.Pointer(r);
            Simd.Convert<float, T>(-0.5f, changes.Row((r * m) + i), space.Totals.Row(0));
            Lookup.Entries<T> change = byOwner.Read(space.Totals.Pointer(0), target, width);
            TLanes side = TLanes.Broadcast(Sign(rows[0], r, 1));
            for (nint b = 0; b < width; b += TLanes.Count)
            {
                TLanes term = change.At<TLanes>(b) * TLanes.Load(sign + b);
                term.Store(target + b);
                TLanes.MultiplyAdd(side, term, TLanes.Load(sum + b)).Store(sum + b);
            }
        }

        for (int t = 0; t < rows.Length; t++)
        {
            int a = rows[t];
            for (uint left = walk.Inside(a) ^ walk.Inside(rows[Math.Max(t - 1, 0)]); left != 0; left &= left - 1)
            {
                int r = BitOperations.TrailingZeroCount(left);
                AddScaled<TLanes>(Sign(a, r, 2), space.ByRegion.Pointer(r), sum, width, keep: true);
            }

            // What lands past the diagonal tile is never read. The product of a class of twins with itself has no term on the diagonal.
            T* row = pass.Cost.Pointer(a), next = pass.Cost.Pointer(t + 1 < rows.Length ? rows[t + 1] : end);
            (T diagonal, TLanes unit) = (row[a], TLanes.Broadcast(pass.Scales.Units[a]));
            for (nint b = 0; b <= a; b += TLanes.Count)
            {
                Simd.Prefetch(next + b);
                TLanes.MultiplyAdd(unit, TLanes.Load(sum + b), TLanes.Load(row + b)).Store(row + b);
            }

            row[a] = diagonal;
        }
    }

    /// <summary>The size, or its negative where the pair lies outside the region.</summary>
    [MethodImpl(Simd.Inline)]
    private T Sign(int a, int region, int size) => T.CreateTruncating(size * ((2 * (int)((walk.Inside(a) >> region) & 1)) - 1));

    /// <summary>y = a x, plus y if it is kept.</summary>
    [MethodImpl(Simd.Inline)]
    private static unsafe void AddScaled<TLanes>(T a, T* x, T* y, nint width, bool keep)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        TLanes factor = TLanes.Broadcast(a);
        for (nint b = 0; keep && b < width; b += TLanes.Count)
        {
            TLanes.MultiplyAdd(factor, TLanes.Load(x + b), TLanes.Load(y + b)).Store(y + b);
        }

        for (nint b = 0; !keep && b < width; b += TLanes.Count)
        {
            (factor * TLanes.Load(x + b)).Store(y + b);
        }
    }

    private sealed class Scratch
    {
        public Dense<T> Running { get; } = new();

        public Dense<T> ByRegion { get; } = new();

        public Dense<T> Turned { get; } = new();

        public Dense<T> Totals { get; } = new();
    }
}
