using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>How much work a worker gives to tabu search, counted as in <see cref="WorkBudget"/>.</summary>
internal sealed class TabuBudget(SearchSettings settings, WorkBudget budget)
{
    private readonly BudgetTuning tuning = settings.Tuning.Budget;

    /// <summary>Before the root is relaxed.</summary>
    public double ForSettling(Subproblem root) => Math.Min(
        budget.RelaxationWork(root), Math.Max(tuning.LongNodeWork, tuning.SettlingFraction * settings.WorkWithinLimit));

    /// <summary>After a node that took this much work, and whose search, if any, ended so.</summary>
    public double AfterNode(
        Subproblem problem, double nodeWork, SearchOutcome? search, bool isRoot, bool isEndOutOfReach)
    {
        bool isProofInSight = search is { Exhaustion: not null } or { IsWorthSplitting: true };
        if (!isProofInSight && budget.IsTooLargeToRelax(problem))
        {
            // A node that lacks only time is kept whole, for a run that goes on from the checkpoint. The root alone is
            // branched, if other threads need nodes.
            bool isKeptWhole = budget.FitsMemory(problem) && (!isRoot || settings.Threads == 1);
            return isKeptWhole ? settings.WorkWithinLimit : nodeWork * tuning.TabuFractionWithoutRelaxation;
        }

        // Whether a time limit will come first is known only after the root. A long root makes that likely.
        bool isLongRoot = isRoot && !isProofInSight && nodeWork > tuning.LongNodeWork;
        bool endsAtLimit = isEndOutOfReach || (isLongRoot && settings.Options.TimeLimit is not null);
        return nodeWork * (endsAtLimit ? tuning.TabuFractionBeforeLimit : tuning.TabuFraction);
    }
}
