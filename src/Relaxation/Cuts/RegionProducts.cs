using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Measures, for each region and two owners i and k, the product s(i) s(k) that Y gives: the sum over their block of
/// Y of each entry times its two pairs' signs. One pass over Y's lower triangle serves all regions.
/// It also gives each owner's mean s(i). That is read from the sums of Y's rows, not from its diagonal: the two agree
/// at a solution, but the diagonal is nearly orthogonal to the face, so an inequality on it would act very slowly.
/// </summary>
internal sealed class RegionProducts<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly AdmmState<T> state;
    private readonly RegionSigns<T> signs;
    private readonly PerMember<Scratch> scratch;
    private readonly Pass measure;
    private readonly Dense<float> products = new();

    /// <summary>By region and owner, the signed sum of the owner's rows before the diagonal.</summary>
    private readonly Dense<T> rowSums = new();

    /// <summary>A row per owner, the plain sum of its rows before the diagonal; then the total of those.</summary>
    private readonly Dense<T> columnSums = new();

    public RegionProducts(Team team, AdmmState<T> state, RegionSigns<T> signs)
    {
        this.state = state;
        this.signs = signs;
        scratch = new PerMember<Scratch>(team, () => new Scratch());
        measure = new Pass(team, MeasureOwner);
    }

    /// <summary>Follows a load of the signs. An owner without open pairs keeps products of zero.</summary>
    public void Load()
    {
        int count = signs.Owners.Count;
        products.Reset(signs.ByRegion.Rows * count, count);
        rowSums.Reset(signs.ByRegion.Rows, count);
        columnSums.Reset(count + 1, signs.Pairs.Padded);
    }

    /// <summary>Returns a square table per region, one below the other, filled on and below its diagonal.</summary>
    public Dense<float> Measure()
    {
        measure.Run(signs.Owners.Count);
        signs.Owners.Average(products);
        return products;
    }

    /// <summary>Follows <see cref="Measure"/>. Writes each head's mean in a row per region, in their layout.</summary>
    [MethodImpl(Simd.Hot)]
    public void WriteMeans(Dense<float> target)
    {
        TwinOwners owners = signs.Owners;
        int[] starts = signs.Starts;
        Span<T> total = columnSums.Row(owners.Count);
        total.Clear();
        for (int owner = 0; owner < owners.Count; owner++)
        {
            Simd.AddScaled<T>(T.One, columnSums.Row(owner)[..starts[owner + 1]], total);
        }

        for (int r = 0; r < rowSums.Rows; r++)
        {
            for (int owner = 0; owner < owners.Count; owner++)
            {
                // Each pair of an assignment has m - 1 others.
                Range own = starts[owner]..starts[owner + 1];
                T sum = rowSums[r, owner] + Simd.Dot<T>(signs.ByRegion.Row(r)[own], total[own]);
                int terms = (owners.NodeCount - 1) * owners.ClassSize(owner);
                target[r, owners.Layout.MeanOf(owner)] = float.CreateTruncating(sum) / terms;
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private void MeasureOwner(int owner, int member)
    {
        int end = signs.Starts[owner + 1];
        if (signs.Starts[owner] == end)
        {
            return;
        }

        Scratch space = scratch[member];
        SumSignedRows(owner, space, member);

        // The columns get their signs too, and are added up owner by owner. The last pair has no entry in the sums.
        int regions = signs.ByRegion.Rows;
        space.Running.Row(0)[..(end - 1)].CopyTo(columnSums.Row(owner));
        for (int r = 0; r < regions; r++)
        {
            rowSums[r, owner] = Simd.Dot<T>(space.SignedSums.Row(r)[..(end - 1)], signs.ByRegion.Row(regions - 1));
        }

        space.Transposed.Reshape(Padding.Up(end), signs.ByPair.Columns);
        Transposition.Copy(space.SignedSums.All, space.Transposed.All);
        space.Totals.Reshape(owner + 1, signs.ByPair.Columns);
        CutKernels<T>.SumProductsByRun(space.Transposed, signs.ByPair, regions, signs.Starts, end - 1, space.Totals);
        for (int r = 0; r < regions; r++)
        {
            Span<float> row = products.Row((r * signs.Owners.Count) + owner)[..(owner + 1)];
            for (int k = 0; k < row.Length; k++)
            {
                row[k] = float.CreateTruncating(space.Totals[k, r]);
            }
        }
    }

    /// <summary>
    /// For each region, adds up the owner's rows of Y with their signs. This is summation by parts: the plain sum of
    /// the rows so far counts twice at each border that the next row crosses, and the sum of all rows once at the end.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void SumSignedRows(int owner, Scratch space, int member)
    {
        RegionWalk walk = signs.Walk;
        int first = signs.Starts[owner];
        int end = signs.Starts[owner + 1];
        Dense<T> running = space.Running, sums = space.SignedSums;
        running.Reset(1, Padding.Up(end));
        sums.Reshape(signs.ByPair.Columns, Padding.Up(end));

        AdmmState<T>.PrimalRows primal = state.ReadPrimal(first, end, member);
        ReadOnlySpan<int> rows = signs.WalkOf(owner);
        ulong allRegions = ulong.MaxValue >> (64 - signs.ByRegion.Rows);
        ulong begun = 0;
        for (int t = 0; t < rows.Length; t++)
        {
            int a = rows[t];
            bool isLast = t == rows.Length - 1;
            int next = isLast ? end : rows[t + 1];
            primal.AddTo(running, a, next);
            ulong crossed = isLast ? allRegions : walk.Inside(a) ^ walk.Inside(next);
            for (ulong left = crossed; left != 0; left &= left - 1)
            {
                int r = BitOperations.TrailingZeroCount(left);
                T factor = signs.Times(a, r, isLast ? 1 : 2);
                CutKernels<T>.AddSumToRow(factor, running, sums, r, keep: ((begun >> r) & 1) != 0);
            }

            begun |= crossed;
        }
    }

    private sealed class Scratch
    {
        public Dense<T> Running { get; } = new();

        /// <summary>A row per region.</summary>
        public Dense<T> SignedSums { get; } = new();

        public Dense<T> Transposed { get; } = new();

        /// <summary>By earlier owner and region.</summary>
        public Dense<T> Totals { get; } = new();
    }
}
