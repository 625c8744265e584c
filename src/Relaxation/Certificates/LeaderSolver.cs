using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>One thread's solver for the inner assignment problems of the <see cref="ExactBound"/>.</summary>
internal sealed class LeaderSolver
{
    /// <summary>The bits dropped from a coarse witness's entries, which then mostly fit the narrow solver.</summary>
    private const int NarrowShift = 6;

    private readonly AssignmentSolver<long> wide = new();
    private readonly AssignmentSolver<int> narrow = new();

    /// <summary>The caller writes each open pair's cost here, anew for each problem.</summary>
    public Dense<long> Costs => wide.Costs;

    /// <summary>Sets the size, and forbids every pair.</summary>
    public void Reset(int size)
    {
        wide.Reset(size);
        narrow.Resize(size);
    }

    /// <summary>
    /// The least cost of an assignment that holds the pair (i, j), or if <paramref name="coarse"/> a lower bound that
    /// is nearly as high. It overwrites the costs on the pair's two lines.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public long LeastWith(int i, int j, bool coarse)
    {
        Dense<long> costs = Costs;
        long own = costs[i, j];
        for (int t = 0; t < costs.Rows; t++)
        {
            costs[i, t] = costs[t, j] = AssignmentSolver<long>.Forbidden;
        }

        costs[i, j] = 0;
        long rest = coarse ? SolveNarrowly() : wide.Solve();
        return Math.Min(own + rest, AssignmentSolver<long>.Forbidden);
    }

    /// <summary>
    /// Tries 32 bits first, where twice as many entries fit a vector. The entries are rounded down and capped, which
    /// can only lower the result, and by far less than rounding W did.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private long SolveNarrowly()
    {
        int cap = AssignmentSolver<int>.Forbidden;
        long floor = IntegerKernels.Narrow(Costs, NarrowShift, cap, narrow.Costs);
        int total = narrow.Solve();
        return total < cap ? ((long)total << NarrowShift) + (Costs.Rows * floor) : wide.Solve();
    }
}
