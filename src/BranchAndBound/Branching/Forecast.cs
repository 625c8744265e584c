using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>Predicts the work below each way to branch a node. It orders the search and proves nothing. See docs/method.md.</summary>
internal sealed class Forecast
{
    /// <summary>No child is free, and none is endless.</summary>
    private const double LeastWeight = 0.001, LeastMarginal = 0.02, LeastResistance = 0.1, LeastLoss = 0.05, LeastLossOfLine = 0.02;

    /// <summary>Fitted to the iterations below the children of grid and random instances.</summary>
    private const double WorkPower = 0.6;

    /// <summary>Fitted, with the roots below, to the subtrees of rival lines at one node. Neighbouring values do about as well.</summary>
    private const double ResistancePower = 0.2;

    private readonly Subproblem problem;

    /// <summary>By cell, a child's part in its line's work, and the share of the gap that its pair loses in |W'x|^2.</summary>
    private readonly double[] costs, losses;

    /// <summary>Where no relaxation ran: the more of the gap a pair's bound keeps, the more it weighs.</summary>
    public Forecast(Subproblem problem, DualBound? bound, long cutoff)
        : this(problem)
    {
        for (int cell = 0; cell < Weights.Length; cell++)
        {
            double kept = bound is null ? 1 : (double)(cutoff - bound.With(new Pair(cell / problem.Size, cell % problem.Size))) / (cutoff - bound.Value);
            Weights[cell] = LeastWeight + (kept > 0 ? kept * kept * kept : 0);
            costs[cell] = Math.Cbrt(Weights[cell]);
        }
    }

    /// <summary>A child's work grows with its pair's marginal, and falls with the share of the gap that fixing the pair closes at once.</summary>
    public Forecast(Subproblem problem, Relaxer relaxer, double gap)
        : this(problem)
    {
        (PairList pairs, double[] marginals, double[] resistances, double[]? curvatures) = (relaxer.Pairs, relaxer.Marginals, relaxer.Resistances(), relaxer.Curvatures());
        for (int a = 0; a < pairs.Count; a++)
        {
            int cell = (pairs.Facility[a] * pairs.Size) + pairs.Location[a];
            (double marginal, double resistance) = (marginals[a] + LeastMarginal, (resistances[a] / gap) + LeastResistance);
            Weights[cell] = Math.Pow(marginal / resistance, WorkPower);
            losses[cell] = curvatures is null ? 0 : marginals[a] * curvatures[a] / gap;
            costs[cell] = curvatures is null ? Math.Cbrt(Weights[cell]) : Math.Cbrt((losses[cell] / marginal) + LeastLoss) / Math.Pow(resistance, ResistancePower);
        }
    }

    private Forecast(Subproblem problem) =>
        (this.problem, Weights, costs, losses) = (problem, new double[problem.Open.Length], new double[problem.Open.Length], new double[problem.Open.Length]);

    /// <summary>By cell, in proportion to a child's share of the work among its siblings.</summary>
    public double[] Weights { get; }

    /// <summary>Comparable between the lines of one node. Deciding a line on which the relaxation loses much raises all its children's bounds.</summary>
    public double WorkOf(Line line, List<int> children)
    {
        (double cost, double loss) = (0, LeastLossOfLine);
        foreach (int other in children)
        {
            cost += costs[problem.IndexOf(line.At(other))];
        }

        for (int other = 0; other < problem.Size; other++)
        {
            loss += losses[problem.IndexOf(line.At(other))];
        }

        return cost / Math.Sqrt(loss);
    }
}
