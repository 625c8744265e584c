using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>
/// One worker's policy: which methods a node gets, and how much work. Work is counted, in about nanoseconds, and never
/// timed, so that runs repeat.
/// </summary>
internal sealed class WorkBudget(SearchSettings settings, Structure structure, int largestRelaxed)
{
    /// <summary>With two facilities left, each choice is a leaf.</summary>
    private const int SmallestRelaxed = 3;

    private readonly BudgetTuning tuning = settings.Tuning.Budget;

    /// <summary>The fraction of its usual budget that the Gilmore-Lawler search has earned lately.</summary>
    private double trust = 1;

    public int RankOneIterations => tuning.RankOneIterations;

    public static double GilmoreLawlerBoundWork(Subproblem problem) => Math.Pow(problem.Size, 3);

    public bool IsTooLargeToRelax(Subproblem problem) => problem.Size > largestRelaxed;

    public bool AllowsRelaxation(Subproblem problem) =>
        settings.Relaxation && problem.Size >= SmallestRelaxed && !IsTooLargeToRelax(problem);

    /// <summary>Whether the Gilmore-Lawler search is tried. Branching on a forced line is usually cheaper.</summary>
    public bool AllowsSearch(Subproblem problem, bool hasForcedLine) =>
        settings.GilmoreLawler
        && problem.Size <= (hasForcedLine ? tuning.LargestAlwaysSearched : tuning.LargestSearched);

    /// <summary>The work of relaxing the node from a warm start.</summary>
    public double RelaxationWork(Subproblem problem)
    {
        double open = problem.Open.Count(true);
        double merged = PairList.MergedCells(problem, structure.Twins.Within(problem)).AsSpan().Count(true);
        double perPair = (tuning.WorkPerEntry * open) + (tuning.WorkPerCubedPair * merged * merged);
        return tuning.WorkPerNode + (merged * perPair);
    }

    /// <summary>The most that a Gilmore-Lawler search may be predicted to take, if it is to be tried.</summary>
    public double ForSearch(Subproblem problem, bool isWarm)
    {
        double work = RelaxationWork(problem);
        double worth = isWarm
            ? Math.Min(tuning.SearchFraction * work, tuning.SmallNodeWork + (tuning.WarmSearchFraction * work))
            : tuning.SearchFraction * tuning.ColdFactor * work;
        double budget = Math.Min(tuning.SearchWorkLimit, trust * worth);
        return settings.Options.NodeTimeLimit is { } limit
            ? Math.Min(budget, limit.TotalNanoseconds * tuning.SearchFraction)
            : budget;
    }

    /// <summary>What a search at the root may spend whatever its prediction, while the incumbent is in doubt.</summary>
    public double ForTrial(double searchBudget) => tuning.RootTrialFraction * searchBudget;

    public void SearchFinished() => trust = Math.Min(trust * tuning.TrustStep, 1);

    public void SearchOverran() => trust = Math.Max(trust / tuning.TrustStep, tuning.LeastTrust);

    /// <summary>For tabu search before the root is relaxed.</summary>
    public double ForSettling(Subproblem root) => Math.Min(tuning.SettlingWorkLimit, RelaxationWork(root));

    /// <summary>For tabu search after a node that took this much work.</summary>
    public double ForTabuSearch(Subproblem problem, double nodeWork) =>
        nodeWork * (IsTooLargeToRelax(problem) ? tuning.TabuFractionWithoutRelaxation : tuning.TabuFraction);
}
