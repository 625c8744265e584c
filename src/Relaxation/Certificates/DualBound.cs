using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// An exact bound of a subproblem, with reduced costs: an assignment p of open pairs costs at least
/// Constant + 2^-shift * (constant + sum of leaders[i, p(i)]), and the duals bound that sum. It is immutable.
/// </summary>
internal sealed class DualBound
{
    private readonly Subproblem problem;
    private readonly int shift;
    private readonly long[] reduced;
    private readonly Int128 total;

    /// <summary>Gives a step the duals of a solver that has solved its leaders' assignment problem.</summary>
    public DualBound(Subproblem problem, AssignmentSolver<long> leaders, int shift, Int128 constant, BoundStep step)
    {
        this.problem = problem;
        this.shift = shift;
        int m = problem.Size;
        long[] duals = [.. leaders.RowDuals, .. leaders.ColumnDuals];
        Step = step with { Duals = duals };
        reduced = new long[m * m];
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
    public BoundStep Step { get; }

    /// <summary>The higher bound; on a tie the later one, whose reduced costs are fresher.</summary>
    public static DualBound Better(DualBound? earlier, DualBound later) =>
        earlier?.Value > later.Value ? earlier : later;

    /// <summary>The bound on assignments that hold this open pair.</summary>
    public long With(Pair pair) => Round(total + reduced[problem.IndexOf(pair)]);

    /// <summary>The open pairs whose bound reaches the cutoff.</summary>
    public Pair[] RuledOut(long cutoff)
    {
        var pairs = new List<Pair>();
        for (int cell = 0; cell < reduced.Length; cell++)
        {
            if (problem.Open[cell] && Round(total + reduced[cell]) >= cutoff)
            {
                pairs.Add(problem.PairAt(cell));
            }
        }

        return [.. pairs];
    }

    /// <summary>Divides by 2^shift, and rounds up to a cost that the instance allows.</summary>
    private long Round(Int128 sum)
    {
        Int128 ceiling = shift >= 0 ? -(-sum >> shift) : sum << -shift;
        return problem.Instance.RoundUp(problem.Constant + ceiling);
    }
}
