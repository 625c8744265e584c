using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The Gilmore-Lawler bound of a subproblem of any size: a pair's leader is its linear cost plus the least scalar
/// product of the facility's flows and the location's distances.
/// </summary>
internal sealed class GilmoreLawlerBound(CancellationToken cancellation)
{
    private readonly AssignmentSolver<long> solver = new(cancellation);

    /// <summary>Each row of a matrix without its diagonal entry, ascending.</summary>
    public static long[] SortedRows(long[] matrix, int size)
    {
        var sorted = new long[size * (size - 1)];
        for (int i = 0; i < size; i++)
        {
            Span<long> row = sorted.AsSpan(i * (size - 1), size - 1);
            matrix.AsSpan(i * size, i).CopyTo(row);
            matrix.AsSpan((i * size) + i + 1, size - 1 - i).CopyTo(row[i..]);
            row.Sort();
        }

        return sorted;
    }

    public DualBound Evaluate(Subproblem problem)
    {
        int m = problem.Size;
        long[] flows = SortedRows(problem.Flow, m), distances = SortedRows(problem.Distance, m);
        solver.Reset(m);
        for (int i = 0; i < m; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<long> flow = flows.AsSpan(i * (m - 1), m - 1);
            for (int j = 0; j < m; j++)
            {
                if (problem.Open[(i * m) + j])
                {
                    long leader = problem.Linear[(i * m) + j];
                    for (int t = 0, last = ((j + 1) * (m - 1)) - 1; t < flow.Length; t++)
                    {
                        leader += flow[t] * distances[last - t];
                    }

                    solver.Costs[i, j] = leader;
                }
            }
        }

        solver.Solve();
        return new DualBound(problem, solver, 0, null);
    }
}
