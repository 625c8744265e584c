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

    public DualBound Evaluate(Subproblem problem)
    {
        int m = problem.Size;
        int real = problem.RealFacilities;
        var sorted = new SortedCosts(problem.Flow, m, real, problem.Distance, m);
        solver.Reset(m);
        for (int i = 0; i < m; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            ReadOnlySpan<long> flows = i < real ? sorted.FlowsOf(i).TrimStart(0) : [];
            for (int j = 0; j < m; j++)
            {
                if (problem.Open[(i * m) + j])
                {
                    ReadOnlySpan<long> distances = sorted.DistancesOf(j);
                    long leader = problem.Linear[(i * m) + j];
                    for (int t = 0; t < flows.Length; t++)
                    {
                        leader += flows[^(t + 1)] * distances[t];
                    }

                    solver.Costs[i, j] = leader;
                }
            }
        }

        return OuterProblem.Solve(problem, solver, shift: 0);
    }
}
