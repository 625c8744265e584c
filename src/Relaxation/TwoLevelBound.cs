using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// A lower bound on x'Mx over assignments: for each pair a, the least that row a of M can add up to in an assignment
/// that holds a (its leader), and then the cheapest assignment of leaders.
/// </summary>
internal abstract class TwoLevelBound<T>(Team team) : IChunkedJob
    where T : unmanaged, INumber<T>, IMinMaxValue<T>
{
    private const int ChunkRows = 16;

    private readonly AssignmentSolver<T>?[] inner = new AssignmentSolver<T>?[team.Capacity];

    protected AssignmentSolver<T> Outer { get; } = new();

    protected PairList Pairs { get; private set; } = null!;

    /// <summary>Where each pair lies in an assignment solver's costs.</summary>
    protected int[] Cells { get; private set; } = [];

    [MethodImpl(Simd.Hot)]
    void IChunkedJob.Run(int chunk, int member)
    {
        AssignmentSolver<T> solver = inner[member] ??= new AssignmentSolver<T>();
        solver.Reset(Pairs.Size);
        Dense<T> costs = solver.Costs;
        for (int a = chunk * ChunkRows; a < Math.Min(Pairs.Count, (chunk + 1) * ChunkRows); a++)
        {
            int i = Pairs.Facility[a], j = Pairs.Location[a];
            WriteRow(a, costs);
            T own = costs[i, j];
            for (int t = 0; t < Pairs.Size; t++)
            {
                costs[i, t] = costs[t, j] = AssignmentSolver<T>.Forbidden;
            }

            costs[i, j] = T.Zero;
            Outer.Costs[i, j] = Leader(a, T.Min(own + SolveRow(solver, member), AssignmentSolver<T>.Forbidden));
        }
    }

    protected void Use(PairList pairs)
    {
        Outer.Reset(pairs.Size);
        if (pairs != Pairs)
        {
            (Pairs, Cells) = (pairs, new int[pairs.Count]);
            for (int a = 0; a < pairs.Count; a++)
            {
                Cells[a] = (pairs.Facility[a] * Outer.Costs.Stride) + pairs.Location[a];
            }
        }
    }

    protected T Solve()
    {
        team.Run(this, (Pairs.Count + ChunkRows - 1) / ChunkRows);
        return Outer.Solve();
    }

    /// <summary>Writes entry (a, b) of M at each pair b's cell.</summary>
    protected abstract void WriteRow(int a, Dense<T> costs);

    /// <summary>The value of the assignment problem that the solver holds, or a lower bound on it.</summary>
    protected virtual T SolveRow(AssignmentSolver<T> solver, int member) => solver.Solve();

    protected abstract T Leader(int a, T rowMinimum);
}
