using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>
/// One worker's policy: which methods a node gets, and how much work. Work is counted, in about nanoseconds, and never
/// timed, so that runs repeat.
/// </summary>
internal sealed class WorkBudget(SearchSettings settings, Structure structure, MemoryPlan memory)
{
    /// <summary>With two facilities left, each choice is a leaf.</summary>
    private const int SmallestRelaxed = 3;

    private readonly BudgetTuning tuning = settings.Tuning.Budget;

    /// <summary>The fraction of its usual budget that the Gilmore-Lawler search has earned lately.</summary>
    private double trust = 1;

    /// <summary>How many times the usual work the warm relaxations have taken lately.</summary>
    private double slowness = 1;

    /// <summary>The subproblem whose merged pairs were counted last, and their number.</summary>
    private Subproblem? counted;
    private int mergedPairs;

    /// <summary>A scalar product of the real facilities' flows for each of their pairs, and all pairs once.</summary>
    public static double GilmoreLawlerBoundWork(Subproblem problem)
    {
        double real = problem.RealFacilities;
        return problem.Size * Math.Max(real * real, problem.Size);
    }

    public bool FitsMemory(Subproblem problem) => memory.CanRelax(problem.Size, MergedPairs(problem));

    public bool IsTooLargeToRelax(Subproblem problem) => !FitsMemory(problem) || OutlastsTimeLimit(problem);

    public bool AllowsRelaxation(Subproblem problem) =>
        settings.Relaxation && problem.Size >= SmallestRelaxed && !IsTooLargeToRelax(problem);

    /// <summary>
    /// Whether even a low guess at a large root's tree outlasts the time limit. Only then is its bound worth more work,
    /// which would delay a proof.
    /// </summary>
    /// <param name="root">Without the pairs that its bound rules out.</param>
    /// <param name="gapOverScale">What its relaxation left.</param>
    public bool IsWorthSharpening(Subproblem root, double gapOverScale)
    {
        double work = RelaxationWork(root);
        double nodes = root.Size * Math.Max(1, gapOverScale / tuning.GapPerFamily);
        return work > tuning.LongNodeWork && nodes * work > settings.Threads * settings.WorkWithinLimit;
    }

    /// <summary>
    /// Whether the Gilmore-Lawler search is tried. Branching on a forced line is usually cheaper. But among many spare
    /// locations, or with few moves, forced lines come by the dozen and each takes a node.
    /// </summary>
    public bool AllowsSearch(Subproblem problem, bool hasForcedLine)
    {
        if (!settings.GilmoreLawler)
        {
            return false;
        }

        int rows = SearchedRows(problem);
        if (problem.MoveLimit is not null)
        {
            return rows <= tuning.LargestSearchedByMoves;
        }

        bool branchesFirst = hasForcedLine && rows == problem.Size;
        return rows <= (branchesFirst ? tuning.LargestAlwaysSearched : tuning.LargestSearched);
    }

    /// <summary>The work of relaxing the node from a warm start.</summary>
    public double RelaxationWork(Subproblem problem)
    {
        double merged = MergedPairs(problem);
        return tuning.WorkPerNode + (merged * merged * (tuning.WorkPerEntry + (tuning.WorkPerCubedPair * merged)));
    }

    /// <summary>What a Gilmore-Lawler search may be predicted to take, if it is to be tried.</summary>
    /// <param name="problem">The node.</param>
    /// <param name="isWarm">Whether its relaxation would have a warm start.</param>
    /// <param name="hasTrial">Whether it is the root, and its incumbent is in doubt.</param>
    public SearchAllowance ForSearch(Subproblem problem, bool isWarm, bool hasTrial)
    {
        double work = RelaxationWork(problem);
        double cold = tuning.SearchFraction * tuning.ColdFactor * work;
        double warm = Math.Min(tuning.SearchFraction * work, tuning.SmallNodeWork + (tuning.WarmSearchFraction * work));
        double usual = FitsMemory(problem) ? trust * (isWarm ? slowness * warm : cold) : tuning.WorkInSight;
        double longest = trust * (tuning.SearchWorkLimit + (tuning.SplittingWork * Math.Pow(problem.Size, 3)));
        if (settings.Options.NodeTimeLimit is { } limit)
        {
            longest = Math.Min(longest, limit.TotalNanoseconds * tuning.SearchFraction);
            usual = Math.Min(usual, longest);
        }

        int rows = SearchedRows(problem);
        return new SearchAllowance(
            Math.Min(SpareFactor(problem, rows) * usual, tuning.WorkInSight),
            Math.Min(tuning.MoveFactor * usual, tuning.WorkInSight),
            longest)
        {
            TrialFraction = hasTrial ? tuning.RootTrialFraction : 0,
            IsOnlyByMoves = rows > Math.Max(tuning.LargestSearched, tuning.LargestAlwaysSearched),
        };
    }

    /// <summary>A finished search raises the next budgets, and one that overran below the root cuts them.</summary>
    public void Searched(SearchOutcome outcome, bool isRoot)
    {
        if (outcome.Exhaustion is not null)
        {
            trust = Math.Min(trust * tuning.TrustStep, 1);
        }
        else if (outcome.Overran && !isRoot)
        {
            trust = Math.Max(trust / tuning.TrustStep, tuning.LeastTrust);
        }
    }

    /// <summary>Where the relaxation needs several scales and still prunes nothing, the search is worth more.</summary>
    public void Relaxed(Relaxed result)
    {
        if (result.StartedWarm)
        {
            bool isSlow = result.WasRefined && result.Stop != StopReason.Cutoff;
            slowness += tuning.SlownessWeight * ((isSlow ? tuning.RefinedFactor : 1) - slowness);
        }
    }

    /// <summary>Whether the relaxation would take all the time that there is, and still give no useful bound.</summary>
    private bool OutlastsTimeLimit(Subproblem problem) =>
        RelaxationWork(problem) > Math.Max(tuning.LongNodeWork, settings.Threads * settings.WorkWithinLimit);

    /// <summary>
    /// How much the search is preferred among spare locations. That holds only as far as its facilities differ: twins
    /// make the relaxation small and strong, while the search still tries every set of locations for them.
    /// </summary>
    private double SpareFactor(Subproblem problem, int rows)
    {
        double ratio = problem.Size / Math.Max(1.0, rows) / tuning.EvenSpareRatio;
        if (ratio <= 1)
        {
            return 1;
        }

        // One class is that of the idle facilities.
        int kinds = structure.Twins.Within(problem).OnSide(locations: false).Classes - 1;
        double distinctFraction = rows < 2 ? 1 : Math.Clamp((kinds - 1.0) / (rows - 1), 0, 1);
        return Math.Pow(ratio, tuning.SparePower * distinctFraction);
    }

    private int SearchedRows(Subproblem problem) =>
        SearchCosts.RowsOf(problem, settings.Options.Alternatives > 1, settings.Tuning.GilmoreLawler).Length;

    private int MergedPairs(Subproblem problem)
    {
        if (problem != counted)
        {
            counted = problem;
            mergedPairs = RelaxationSize.MergedPairs(problem, structure.Twins);
        }

        return mergedPairs;
    }
}
