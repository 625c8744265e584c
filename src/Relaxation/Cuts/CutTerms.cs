using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Puts changes of the products' multipliers into the cost. For pairs a and b of owners i and k, entry (a, b) falls by
/// half the sum over the regions of change(i, k) s(a) s(b). For the means it falls by the sum of
/// (change(i) s(a) + change(k) s(b)) / 2(m - 1). This is the transpose of <see cref="RegionProducts{T}"/>.
/// </summary>
internal sealed class CutTerms<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly LagrangianCost<T> cost;
    private readonly RegionSigns<T> signs;
    private readonly PerMember<Scratch> scratch;
    private readonly Pass add;

    /// <summary>A square table per region, one below the other.</summary>
    private readonly Dense<float> changes = new();

    /// <summary>By region and owner, what a mean's change adds to an entry whose pair lies inside the region.</summary>
    private readonly Dense<T> ofMeans = new();

    /// <summary>One row: each pair's own part of that in all regions, times its unit.</summary>
    private readonly Dense<T> ofColumns = new();

    public CutTerms(Team team, LagrangianCost<T> cost, RegionSigns<T> signs)
    {
        this.cost = cost;
        this.signs = signs;
        scratch = new PerMember<Scratch>(team, () => new Scratch());
        add = new Pass(team, AddOwner);
    }

    /// <summary>The changes come in a row per region, in the owners' layout.</summary>
    public void Add(Dense<float> packed)
    {
        TwinOwners owners = signs.Owners;
        changes.Reset(packed.Rows * owners.Count, owners.Count);
        for (int r = 0; r < packed.Rows; r++)
        {
            owners.Layout.Scatter(packed.Row(r), changes, r * owners.Count);
        }

        owners.Fold(changes);
        SpreadMeans(packed);
        add.Run(owners.Count);
        cost.FinishCutTerms();
    }

    [MethodImpl(Simd.Hot)]
    private void SpreadMeans(Dense<float> packed)
    {
        TwinOwners owners = signs.Owners;
        int m = owners.NodeCount;
        int[] starts = signs.Starts;
        ofMeans.Reshape(packed.Rows, owners.Count);
        ofColumns.Reset(1, signs.Pairs.Padded);
        for (int r = 0; r < packed.Rows; r++)
        {
            for (int owner = 0; owner < owners.Count; owner++)
            {
                float change = packed[r, owners.Layout.MeanOf(owner)];
                ofMeans[r, owner] = T.CreateTruncating(-change / (2 * (m - 1) * owners.ClassSize(owner)));
                Range own = starts[owner]..starts[owner + 1];
                Simd.AddScaled<T>(ofMeans[r, owner], signs.ByRegion.Row(r)[own], ofColumns.Row(0)[own]);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void AddOwner(int owner, int member)
    {
        RegionWalk walk = signs.Walk;
        ReadOnlySpan<int> rows = signs.WalkOf(owner);
        if (rows.IsEmpty)
        {
            return;
        }

        int end = signs.Starts[owner + 1];
        Scratch space = scratch[member];
        Dense<T> running = space.Running, terms = space.Terms, byOwner = space.ByOwner;
        running.Reshape(1, Padding.Up(end));
        ofColumns.Row(0)[..running.Columns].CopyTo(running.Row(0));
        terms.Reshape(signs.ByRegion.Rows, Padding.Up(end) + Lookup.Overhang);
        byOwner.Reshape(1, signs.Owners.Count + Lookup.Overhang);

        // Each region's term for a row inside it, and their sum with the first row's signs.
        Lookup ownerOf = signs.ByOwner;
        for (int r = 0; r < terms.Rows; r++)
        {
            Simd.Convert<float, T>(-0.5f, changes.Row((r * signs.Owners.Count) + owner), byOwner.Row(0));
            T side = signs.Times(rows[0], r, 1);
            CutKernels<T>.SpreadTerms(ownerOf, byOwner, ofMeans[r, owner], signs.ByRegion, terms, r, side, running);
        }

        // From one row to the next, only the terms of the regions whose borders are crossed change their signs.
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

        /// <summary>One region's changes between the owner in hand and each other.</summary>
        public Dense<T> ByOwner { get; } = new();
    }
}
