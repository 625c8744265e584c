using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// An exact bound of a subproblem, with reduced costs: an assignment p of open pairs costs at least
/// Constant + 2^-shift * (constant + sum of leaders[i, p(i)]), and the duals bound that sum.
/// </summary>
internal sealed class DualBound
{
    private readonly Subproblem problem;
    private readonly long[] reduced, duals;
    private readonly Int128 total;
    private readonly int shift;
    private readonly Witness? witness;

    /// <summary>Reads the result from a solver that has solved the leaders' assignment problem.</summary>
    public DualBound(Subproblem problem, AssignmentSolver<long> leaders, int shift, Witness? witness, long constant = 0)
    {
        int m = problem.Size;
        (this.problem, this.shift, this.witness) = (problem, shift, witness);
        (duals, reduced) = ([.. leaders.RowDuals, .. leaders.ColumnDuals], new long[m * m]);
        total = constant;
        for (int i = 0; i < m; i++)
        {
            total += duals[i] + duals[m + i];
            for (int j = 0; j < m; j++)
            {
                reduced[(i * m) + j] = leaders.Costs[i, j] - duals[i] - duals[m + j];
            }
        }

        Value = Round(total);
    }

    public long Value { get; }

    /// <summary>What a checker needs to confirm this bound.</summary>
    public BoundStep Step => new(witness, duals, []);

    /// <summary>The higher bound; on a tie the later one, whose reduced costs are fresher.</summary>
    public static DualBound Better(DualBound? earlier, DualBound later) => earlier?.Value > later.Value ? earlier : later;

    /// <summary>The bound on assignments that hold this open pair.</summary>
    public long With(Pair pair) => Round(total + reduced[problem.IndexOf(pair)]);

    /// <summary>Closes the pairs whose bound reaches the cutoff, and returns them.</summary>
    public Pair[] Discard(long cutoff)
    {
        var discards = new List<Pair>();
        for (int cell = 0; cell < reduced.Length; cell++)
        {
            if (problem.Open[cell] && Round(total + reduced[cell]) >= cutoff)
            {
                problem.Open[cell] = false;
                discards.Add(new Pair(cell / problem.Size, cell % problem.Size));
            }
        }

        return [.. discards];
    }

    private long Round(Int128 sum) => problem.Instance.RoundUp(problem.Constant + (shift >= 0 ? -(-sum >> shift) : sum << -shift));
}
