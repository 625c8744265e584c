using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>One solve, from its options to its result. Making it checks them, so a refusal precedes all work.</summary>
internal sealed class SolveRun
{
    private readonly Problem problem;
    private readonly SearchSettings settings;
    private readonly MemoryPlan memory;
    private readonly int[]? feasible;
    private readonly string? whyInfeasible;
    private readonly int[]? given;

    /// <exception cref="InputException">An option is out of range, or the start is not feasible.</exception>
    public SolveRun(Problem problem, SearchSettings settings)
    {
        settings.Options.Validate();
        this.problem = problem;
        this.settings = settings;
        memory = new MemoryPlan(problem.Instance, settings.Threads, settings.Options.MemoryLimit);
        (feasible, whyInfeasible) = Feasibility.Find(problem);
        given = feasible is null ? null : CheckedStart(problem, settings.Options.Start);
    }

    /// <summary>The caller's start as an assignment of the instance, dummies included.</summary>
    public static int[]? CheckedStart(Problem problem, IReadOnlyList<int>? start)
    {
        if (start is null)
        {
            return null;
        }

        string? fault = Feasibility.WhyMalformed(problem, start) ?? Feasibility.WhyNotAllowed(problem, start);
        return fault is null ? problem.Instance.WithDummies(start) : throw new InputException(fault);
    }

    /// <param name="observers">Told of every event, and last of the result.</param>
    /// <param name="cancellation">Ends the run with the result so far.</param>
    /// <param name="resume">A saved search to go on with.</param>
    /// <param name="startPool">Starts the workers; by default they are threads of this process.</param>
    public SolveResult Run(
        IReadOnlyList<ISearchObserver> observers,
        CancellationToken cancellation,
        SearchState? resume = null,
        Func<SearchContext, IWorkerPool>? startPool = null)
    {
        SolveResult result;
        SearchState? end = null;
        if (feasible is null)
        {
            result = new SolveResult(problem, null) { Status = SolveStatus.Infeasible, Reason = whyInfeasible };
        }
        else
        {
            SearchState start = resume ?? SearchState.AtRoot(problem.Instance);
            var search = new Search(problem, settings, memory, start, observers);
            if (given is not null || (start.Best is null && settings.Heuristics))
            {
                search.Context.Incumbent.Offer(given ?? feasible, SolutionSource.Start);
            }

            var limits = new SearchLimits(problem, settings.Options, start.Nodes, cancellation);
            SolveStatus verdict = Work(search, limits, startPool ?? (context => new WorkerPool(context)));
            end = search.Snapshot();
            result = ResultOf(end, verdict);
        }

        foreach (ISearchObserver observer in observers)
        {
            observer.Finished(result, end);
        }

        return result;
    }

    private SolveStatus Work(Search search, SearchLimits limits, Func<SearchContext, IWorkerPool> startPool)
    {
        search.ReadMessages();
        search.TellOnce(Notices.AtStart(memory, settings.Threads));
        SolveStatus? verdict = limits.Verdict(search.Tree);
        if (verdict is null)
        {
            using IWorkerPool pool = startPool(search.Context);
            verdict = search.Run(pool, limits);
        }

        // What the workers sent while they stopped may still close the tree.
        search.ReadMessages();
        return search.Tree.IsClosed ? SolveStatus.Optimal : verdict.Value;
    }

    private SolveResult ResultOf(SearchState end, SolveStatus verdict)
    {
        bool isImprecise = verdict == SolveStatus.Optimal && !Precision.Suffices(problem, end.Best);
        return new SolveResult(problem, end.Best)
        {
            Status = isImprecise ? SolveStatus.PrecisionLimit : verdict,
            Reason = isImprecise ? Precision.Explanation : null,
            Bound = problem.BoundOf(end.Bound(problem.Instance)),
            Nodes = end.Nodes,
            Iterations = end.Iterations,
            Elapsed = TimeSpan.FromSeconds(end.Seconds),
        };
    }
}
