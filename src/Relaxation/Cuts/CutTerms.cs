using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Puts changes of the variables' multipliers into the cost. For pairs a and b of owners i and k, entry (a, b) falls by
/// half the sum over the regions of change(i, k) z(a) z(b). For the means it falls by the sum of
/// (change(i) z(a) + change(k) z(b)) / 2(m - 1). This is the transpose of <see cref="RegionProducts{T}"/>.
/// </summary>
internal sealed class CutTerms<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly LagrangianCost<T> cost;
    private readonly RegionSigns<T> signs;
    private readonly PerMember<Scratch> scratch;
    private readonly Pass add;

    /// <summary>A row per region: what an entry of C gets for each variable, per product of its z.</summary>
    private readonly Dense<float> perEntry = new();

    /// <summary>One row: each pair's own part of the means' terms in all regions, times its unit.</summary>
    private readonly Dense<T> ofColumns = new();

    public CutTerms(Team team, LagrangianCost<T> cost, RegionSigns<T> signs)
    {
        this.cost = cost;
        this.signs = signs;
        scratch = new PerMember<Scratch>(team, () => new Scratch());
        add = new Pass(team, AddClass);
    }

    /// <summary>The changes come in a row per region, laid out by <see cref="ClassPairs"/>.</summary>
    [MethodImpl(Simd.Hot)]
    public void Add(Dense<float> changes)
    {
        TwinOwners owners = signs.Owners;
        perEntry.Reshape(changes.Rows, changes.Columns);
        ofColumns.Reset(1, signs.Pairs.Padded);
        for (int r = 0; r < changes.Rows; r++)
        {
            changes.Row(r).CopyTo(perEntry.Row(r));
            Simd.Multiply(-0.5f, owners.PerBlock, perEntry.Row(r));
            for (int @class = 0; @class < owners.Count; @class++)
            {
                Range own = signs.PairsOf(@class);
                Simd.AddScaled<T>(OfMean(r, @class), signs.ByRegion.Row(r)[own], ofColumns.Row(0)[own]);
            }
        }

        add.Run(owners.Count);
        cost.FinishCutTerms();
    }

    [MethodImpl(Simd.Inline)]
    private T OfMean(int region, int @class) =>
        T.CreateTruncating(perEntry[region, signs.Owners.Layout.MeanOf(@class)]);

    [MethodImpl(Simd.Hot)]
    private void AddClass(int @class, int member)
    {
        RegionWalk walk = signs.Walk;
        ReadOnlySpan<int> rows = signs.WalkOf(@class);
        if (rows.IsEmpty)
        {
            return;
        }

        int end = signs.Starts[@class + 1];
        Scratch space = scratch[member];
        Dense<T> running = space.Running, terms = space.Terms, byClass = space.ByClass;
        running.Reshape(1, Padding.Up(end));
        ofColumns.Row(0)[..running.Columns].CopyTo(running.Row(0));
        terms.Reshape(signs.Regions, Padding.Up(end) + Lookup.Overhang);
        byClass.Reset(1, signs.Owners.Count + Lookup.Overhang);

        // Each region's term for a row whose z is 1, and their sum with the first row's z.
        for (int r = 0; r < terms.Rows; r++)
        {
            Simd.Convert<float, T>(1, perEntry.Row(r)[ClassPairs.RowOf(@class)], byClass.Row(0));
            T side = signs.Centred(rows[0], r, @class);
            CutKernels<T>.SpreadTerms(
                signs.ByClass, byClass, OfMean(r, @class), signs.ByRegion, terms, r, side, running);
        }

        // From one row to the next, z changes only in the regions whose borders are crossed.
        for (int t = 0; t < rows.Length; t++)
        {
            int a = rows[t];
            ulong crossed = walk.Inside(a) ^ walk.Inside(rows[Math.Max(t - 1, 0)]);
            for (ulong left = crossed; left != 0; left &= left - 1)
            {
                int r = BitOperations.TrailingZeroCount(left);
                CutKernels<T>.AddRowToSum(signs.Times(a, r, 2), terms, r, running);
            }

            cost.AddCutTerms(a, t + 1 < rows.Length ? rows[t + 1] : end, running);
        }
    }

    private sealed class Scratch
    {
        public Dense<T> Running { get; } = new();

        /// <summary>A row per region.</summary>
        public Dense<T> Terms { get; } = new();

        /// <summary>One region's changes between the class in hand and each other.</summary>
        public Dense<T> ByClass { get; } = new();
    }
}
