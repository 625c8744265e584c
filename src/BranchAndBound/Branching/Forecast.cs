using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>
/// Predicts the work below each way to branch a node. It orders the search and proves nothing.
/// <see cref="ForecastTuning"/> has the formulas.
/// </summary>
internal sealed class Forecast
{
    private readonly Subproblem problem;
    private readonly ForecastTuning tuning;

    /// <summary>By cell, in proportion to a child's part of the tree among its siblings.</summary>
    private readonly double[] weights;

    /// <summary>By cell, a child's term in its line's work.</summary>
    private readonly double[] works;

    /// <summary>By cell, the fraction of the gap that the pair's term of |W'x|^2 makes up.</summary>
    private readonly double[] losses;

    /// <summary>By cell; all zero where no relaxation ran.</summary>
    private readonly double[] marginals;

    private Forecast(Subproblem problem, ForecastTuning tuning)
    {
        this.problem = problem;
        this.tuning = tuning;
        weights = new double[problem.Open.Length];
        works = new double[problem.Open.Length];
        marginals = new double[problem.Open.Length];
        losses = new double[problem.Open.Length];
    }

    /// <summary>Where no relaxation ran: the more of the gap a pair's bound keeps, the more it weighs.</summary>
    public static Forecast FromBound(Subproblem problem, DualBound? bound, long cutoff, ForecastTuning tuning)
    {
        var forecast = new Forecast(problem, tuning);
        for (int cell = 0; cell < forecast.weights.Length; cell++)
        {
            double kept = bound is null
                ? 1
                : (double)(cutoff - bound.With(problem.PairAt(cell))) / (cutoff - bound.Value);
            forecast.weights[cell] = tuning.WeightFloor + (kept > 0 ? Math.Pow(kept, tuning.KeptGapPower) : 0);
            forecast.works[cell] = Math.Pow(forecast.weights[cell], tuning.WorkPower);
        }

        return forecast;
    }

    /// <summary>A child's work grows with its pair's marginal, and falls with the cost of fixing the pair.</summary>
    public static Forecast FromIterate(Subproblem problem, EstimatedIterate iterate, double gap, ForecastTuning tuning)
    {
        var forecast = new Forecast(problem, tuning);
        PairList pairs = iterate.Pairs;
        double[] marginals = iterate.Marginals();
        double[] fixingCosts = iterate.FixingCosts();
        double[]? gramDiagonal = iterate.GramDiagonal();
        for (int a = 0; a < pairs.Count; a++)
        {
            int cell = problem.IndexOf(new Pair(pairs.Facility[a], pairs.Location[a]));
            forecast.marginals[cell] = marginals[a];
            double marginal = marginals[a] + tuning.MarginalFloor;
            double fixingCost = (fixingCosts[a] / gap) + tuning.FixingCostFloor;
            forecast.weights[cell] = Math.Pow(marginal / fixingCost, tuning.WeightPower);
            if (gramDiagonal is null)
            {
                forecast.works[cell] = Math.Pow(forecast.weights[cell], tuning.WorkPower);
                continue;
            }

            double loss = marginals[a] * gramDiagonal[a] / gap;
            forecast.losses[cell] = loss;
            forecast.works[cell] = Math.Pow((loss / marginal) + tuning.LossFloor, tuning.WorkPower)
                / Math.Pow(fixingCost, tuning.FixingCostPower);
        }

        return forecast;
    }

    /// <summary>In proportion to the child's part of the tree among its siblings.</summary>
    public double WeightOf(Pair pair) => weights[problem.IndexOf(pair)];

    public double MarginalOf(Pair pair) => marginals[problem.IndexOf(pair)];

    /// <summary>
    /// Comparable between the lines of one node. Deciding a line on which the relaxation loses much raises all its
    /// children's bounds.
    /// </summary>
    public double WorkOf(Line line, List<int> children)
    {
        double work = 0;
        foreach (int other in children)
        {
            work += works[problem.IndexOf(line.At(other))];
        }

        double loss = tuning.LineLossFloor;
        for (int other = 0; other < problem.Size; other++)
        {
            loss += losses[problem.IndexOf(line.At(other))];
        }

        return work / Math.Pow(loss, tuning.LineLossPower);
    }
}
