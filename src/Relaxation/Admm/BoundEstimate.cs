using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

internal sealed record EstimateTuning
{
    /// <summary>
    /// After two rounds of ascent, about one leader in twelve is solved. More cost more than they spare.
    /// </summary>
    public int AscentRounds { get; init; } = 2;

    /// <summary>A line's least cost counts as at most this, so that prohibitive costs use up no digits.</summary>
    public double LargestDual { get; init; } = 1e3;

    /// <summary>For the same reason, the way from there to its second least cost counts as at most this.</summary>
    public double LargestRise { get; init; } = 0.1;
}

/// <summary>
/// The two-level bound of C - D in floats, as <see cref="ExactBound"/> finds it in integers. It guides the iteration
/// and proves nothing. Dual ascent bounds every leader from below, and only the leaders that the outer assignment then
/// chooses are solved for in full, until it chooses no new one.
/// </summary>
internal sealed class BoundEstimate<T>
    where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T>
{
    private readonly PairScales<T> scales;
    private readonly DualAscent<T> ascent;
    private readonly MergedAssignment<T> outer;
    private readonly PerMember<Scratch> scratch;
    private readonly Pass boundLeaders;
    private readonly Pass solveLeaders;

    /// <summary>
    /// For each vector of pairs, the duals of the table's columns. They carry over to the next estimate.
    /// </summary>
    private readonly Dense<T> duals = new();
    private LeaderTable table = null!;
    private StateMatrices<T> matrices;
    private bool[] isSolved = [];

    /// <summary>The pairs whose leaders are solved for next.</summary>
    private int[] chosen = [];

    public BoundEstimate(Team team, PairScales<T> scales, EstimateTuning tuning)
    {
        this.scales = scales;
        T largestDual = T.CreateTruncating(tuning.LargestDual);
        ascent = new DualAscent<T>(tuning.AscentRounds, largestDual, T.CreateTruncating(tuning.LargestRise));
        outer = new MergedAssignment<T>(largestDual);
        scratch = new PerMember<Scratch>(team, () => new Scratch(largestDual));
        boundLeaders = new Pass(team, BoundLeaders);
        solveLeaders = new Pass(team, SolveLeader);
    }

    private static int Lanes => Vector<T>.Count;

    /// <summary>The multiplier must be finite.</summary>
    public double Evaluate(PairList pairs, StateMatrices<T> complete)
    {
        matrices = complete;
        if (table?.Pairs != pairs)
        {
            table = new LeaderTable(pairs);
            outer.Reset(table.Uses, pairs.Size);
            isSolved = new bool[pairs.Count];
            chosen = new int[pairs.Size];
            duals.Reset(pairs.Padded / Lanes, pairs.Size * Lanes);
        }

        boundLeaders.Run((pairs.Count + Lanes - 1) / Lanes);
        Array.Clear(isSolved);
        while (true)
        {
            double bound = outer.Solve([]);
            int count = ChooseUnsolved();
            if (count == 0)
            {
                return bound;
            }

            solveLeaders.Run(count);
        }
    }

    /// <summary>Lists the outer assignment's pairs whose leaders are only bounded, and returns their number.</summary>
    [MethodImpl(Simd.Hot)]
    private int ChooseUnsolved()
    {
        int count = 0;
        for (int column = 0; column < chosen.Length; column++)
        {
            int a = table.PairAt(outer.RowOf[column], column);
            if (a >= 0 && !isSolved[a])
            {
                isSolved[a] = true;
                chosen[count++] = a;
            }
        }

        return count;
    }

    /// <summary>Bounds the leaders of one vector of pairs from below.</summary>
    [MethodImpl(Simd.Hot)]
    private void BoundLeaders(int vector, int member)
    {
        int first = vector * Lanes;
        Span<Vector<T>> costs = scratch[member].For(table).LaneCosts;
        LeaderKernels<T>.ReadRows(matrices, scales.Inverses, first, table.Cells, costs);
        Vector<T> rest = ascent.Bound(costs, table.Uses, duals.Vectors(vector));
        for (int a = first; a < Math.Min(table.Pairs.Count, first + Lanes); a++)
        {
            T own = (matrices.Cost[a, a] - matrices.Multiplier[a, a]) / T.CreateTruncating(scales.Squares[a]);
            outer.Costs[0, table.Cells[a]] = own + rest[a - first];
        }
    }

    /// <summary>Finds the least that a chosen pair's row adds up to in an assignment that holds the pair.</summary>
    [MethodImpl(Simd.Hot)]
    private void SolveLeader(int index, int member)
    {
        int a = chosen[index];
        MergedAssignment<T> inner = scratch[member].For(table).Solver;
        LeaderKernels<T>.ReadRow(matrices, scales.Inverses, a, table.Cells, inner.Costs);
        Span<T> start = stackalloc T[table.Pairs.Size];
        for (int column = 0; column < start.Length; column++)
        {
            start[column] = duals[a / Lanes, (column * Lanes) + (a % Lanes)];
        }

        outer.Costs[0, table.Cells[a]] = T.CreateTruncating(inner.Solve(start));
    }

    private sealed class Scratch(T largestDual)
    {
        private readonly Dense<T> lanes = new();
        private LeaderTable? filledFor;

        public MergedAssignment<T> Solver { get; } = new(largestDual);

        /// <summary>A vector per cell of the table.</summary>
        public Span<Vector<T>> LaneCosts => lanes.Vectors(0);

        /// <summary>Makes sure that both have the table's shape, with its closed cells forbidden.</summary>
        [MethodImpl(Simd.Inline)]
        public Scratch For(LeaderTable table)
        {
            if (filledFor != table)
            {
                filledFor = table;
                lanes.Reshape(1, table.Uses.Length * table.Pairs.Size * Lanes);
                lanes.Row(0).Fill(AssignmentSolver<T>.Forbidden);
                Solver.Reset(table.Uses, table.Pairs.Size);
            }

            return this;
        }
    }
}
