using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Measures, for each region and two owners i and k, the product z(i) z(k) that Y gives: the sum over their block of
/// Y of each entry times its two pairs' centred signs. One pass over Y's lower triangle serves all regions.
/// It also gives each owner's mean z(i). That is read from the sums of Y's rows, not from its diagonal: the two agree
/// at a solution, but the diagonal is nearly orthogonal to the face, so an inequality on it would act very slowly.
/// </summary>
internal sealed class RegionProducts<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly AdmmState<T> state;
    private readonly RegionSigns<T> signs;
    private readonly PerMember<Scratch> scratch;
    private readonly Pass measure;
    private readonly Dense<float> variables = new();

    /// <summary>A row per class, the plain sum of its rows before the diagonal; then the total of those.</summary>
    private readonly Dense<T> columnSums = new();

    public RegionProducts(Team team, AdmmState<T> state, RegionSigns<T> signs)
    {
        this.state = state;
        this.signs = signs;
        scratch = new PerMember<Scratch>(team, () => new Scratch());
        measure = new Pass(team, MeasureClass);
    }

    /// <summary>Follows a load of the signs.</summary>
    public void Load() => columnSums.Reset(signs.Owners.Count + 1, signs.Pairs.Padded);

    /// <summary>
    /// Returns a row per region, laid out by <see cref="ClassPairs"/>. The caller may change them until the next call.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public Dense<float> Measure()
    {
        TwinOwners owners = signs.Owners;
        variables.Reset(signs.Regions, owners.Layout.Length);
        measure.Run(owners.Count);

        Span<T> total = columnSums.Row(owners.Count);
        total.Clear();
        for (int @class = 0; @class < owners.Count; @class++)
        {
            Simd.AddScaled<T>(T.One, columnSums.Row(@class)[..signs.Starts[@class + 1]], total);
        }

        for (int r = 0; r < signs.Regions; r++)
        {
            // A mean has its rows before the diagonal so far. Their other parts are columns of the lower triangle.
            for (int @class = 0; @class < owners.Count; @class++)
            {
                Range own = signs.PairsOf(@class);
                T ofColumns = Simd.Dot<T>(signs.ByRegion.Row(r)[own], total[own]);
                variables[r, owners.Layout.MeanOf(@class)] += float.CreateTruncating(ofColumns);
            }

            Simd.Multiply<float>(1, owners.PerBlock, variables.Row(r));
        }

        return variables;
    }

    [MethodImpl(Simd.Hot)]
    private void MeasureClass(int @class, int member)
    {
        int end = signs.Starts[@class + 1];
        if (signs.Starts[@class] == end)
        {
            return;
        }

        Scratch space = scratch[member];
        SumSignedRows(@class, space, member);

        // The columns get their signs too, and are added up class by class. The last pair has no entry in the sums.
        space.Running.Row(0)[..(end - 1)].CopyTo(columnSums.Row(@class));
        space.Transposed.Reshape(Padding.Up(end), signs.ByPair.Columns);
        Transposition.Copy(space.SignedSums.All, space.Transposed.All);
        space.Totals.Reshape(@class + 1, signs.ByPair.Columns);
        CutKernels<T>.SumProductsByRun(
            space.Transposed, signs.ByPair, signs.Regions, signs.Starts, end - 1, space.Totals);
        for (int r = 0; r < signs.Regions; r++)
        {
            T ofRows = Simd.Dot<T>(space.SignedSums.Row(r)[..(end - 1)], signs.Units);
            variables[r, signs.Owners.Layout.MeanOf(@class)] = float.CreateTruncating(ofRows);
            Span<float> row = variables.Row(r)[ClassPairs.RowOf(@class)];
            for (int k = 0; k < row.Length; k++)
            {
                row[k] = float.CreateTruncating(space.Totals[k, r]);
            }
        }
    }

    /// <summary>
    /// For each region, adds up the class's rows of Y times their z. This is summation by parts: the plain sum of
    /// the rows so far counts twice at each border that the next row crosses, and the sum of all rows once at the end.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void SumSignedRows(int @class, Scratch space, int member)
    {
        RegionWalk walk = signs.Walk;
        int first = signs.Starts[@class];
        int end = signs.Starts[@class + 1];
        Dense<T> running = space.Running, sums = space.SignedSums;
        running.Reset(1, Padding.Up(end));
        sums.Reshape(signs.ByPair.Columns, Padding.Up(end));

        AdmmState<T>.PrimalRows primal = state.ReadPrimal(first, end, member);
        ReadOnlySpan<int> rows = signs.WalkOf(@class);
        ulong allRegions = ulong.MaxValue >> (64 - signs.Regions);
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
                T factor = isLast ? signs.Centred(a, r, @class) : signs.Times(a, r, 2);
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

        /// <summary>By earlier class and region.</summary>
        public Dense<T> Totals { get; } = new();
    }
}
