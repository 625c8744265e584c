using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>One solve, from its options to its result. Making it checks them, so a refusal precedes all work.</summary>
internal sealed class SolveRun
{
    private readonly Problem problem;
    private readonly SearchSettings settings;
    private readonly Structure structure;

    /// <summary>Null if the rules clash, and no tree is needed to show it.</summary>
    private readonly MemoryPlan? memory;
    private readonly Finding finding;
    private readonly int[]? given;

    /// <exception cref="InputException">An option is out of range, or the start is not feasible.</exception>
    public SolveRun(Problem problem, SearchSettings settings)
    {
        settings.Options.Validate();
        this.problem = problem;
        finding = settings.SearchesRules ? Feasibility.Find(problem) : Feasibility.Find(problem, workLimit: 0);
        this.settings = settings with { Suspects = finding.Clash?.Facilities ?? [] };
        structure = new Structure(problem.Instance, settings);
        bool needsTree = finding.Assignment is not null || (finding.Clash is not null && settings.KeepsEvidence);
        memory = needsTree ? new MemoryPlan(problem.Instance, settings, structure) : null;
        given = finding.Assignment is null ? null : CheckedStart(problem, settings.Options.Start);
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

    /// <exception cref="InputException">The saved search has discarded alternatives that are now wanted.</exception>
    public static void CheckResumable(SearchState saved, SearchSettings settings) => SolveOptions.Require(
        settings.Wanted <= saved.Wanted,
        $"The saved search looks for the best {saved.Wanted} only, and cannot go on to find {settings.Wanted}. "
            + "Lower SolveOptions.Alternatives, or give SolveOptions.Restart.");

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
        if (memory is null)
        {
            result = new SolveResult(problem, null) { Status = SolveStatus.Infeasible, Reason = finding.Reason };
        }
        else
        {
            SearchState start = resume ?? SearchState.AtRoot(problem.Instance, settings.Wanted);
            CheckResumable(start, settings);
            var search = new Search(problem, settings, structure, memory, start, observers);
            OfferFirst(search.Context.Incumbent);
            var limits = new SearchLimits(problem, settings.Options, start.Nodes, cancellation);
            SolveStatus verdict = Work(search, limits, startPool ?? (context => new WorkerPool(context)));
            end = Aligned(search.Snapshot());
            result = ResultOf(end, verdict, search.Tree);
        }

        foreach (ISearchObserver observer in observers)
        {
            observer.Finished(result, end);
        }

        return result;
    }

    private void OfferFirst(Incumbent incumbent)
    {
        if (given is not null)
        {
            incumbent.Offer(given, SolutionSource.Start);
        }

        if (!settings.Heuristics)
        {
            return;
        }

        if (problem.Current is { } current && !current.Contains(-1))
        {
            incumbent.Offer(problem.Instance.WithDummies(current), SolutionSource.Current);
        }

        if (incumbent.Best is null && finding.Assignment is { } first)
        {
            incumbent.Offer(first, SolutionSource.First);
        }
    }

    private SolveStatus Work(Search search, SearchLimits limits, Func<SearchContext, IWorkerPool> startPool)
    {
        search.ReadMessages();
        search.TellOnce(Notices.AtStart(search.Context.Memory, settings.Threads));
        if (finding.Clash is not null)
        {
            search.TellOnce(["No assignment keeps all the rules. The search now shows that to the checker."]);
        }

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

    /// <summary>Turns the best assignment towards today's layout, and the others towards the best.</summary>
    private SearchState Aligned(SearchState end)
    {
        if (end.Best is null || (problem.Current is null && end.RunnersUp.Count == 0))
        {
            return end;
        }

        var alignment = new Alignment(problem.Instance);
        Solution best = problem.Current is { } current ? alignment.Nearest(end.Best, current) : end.Best;
        return end with
        {
            Best = best,
            RunnersUp = [.. end.RunnersUp.Select(other => alignment.Nearest(other, best.Assignment))],
        };
    }

    private SolveResult ResultOf(SearchState end, SolveStatus verdict, SearchTree tree)
    {
        SolveStatus status = verdict switch
        {
            SolveStatus.Optimal when end.Best is null => SolveStatus.Infeasible,
            SolveStatus.Optimal when !Precision.Suffices(problem, end.Best) => SolveStatus.PrecisionLimit,
            _ => verdict,
        };

        // A result says no more than its proof, which lacks what was announced but never reported.
        long bound = end.Bound(problem.Instance);
        bound = settings.KeepsEvidence ? bound : Math.Max(bound, tree.Bound);
        return new SolveResult(problem, end.Best)
        {
            Status = status,
            Reason = ReasonFor(status, hasAssignment: end.Best is not null),
            Bound = status == SolveStatus.Infeasible ? null : problem.BoundOf(bound),
            Alternatives = settings.Options.Alternatives is null ? [] : Alternative.Of(problem, end.Kept),
            Nodes = end.Nodes,
            Iterations = end.Iterations,
            Elapsed = TimeSpan.FromSeconds(end.Seconds),
        };
    }

    private string? ReasonFor(SolveStatus status, bool hasAssignment) => status switch
    {
        SolveStatus.Infeasible => finding.Reason ?? new RuleClash(problem).Describe(),
        SolveStatus.PrecisionLimit => Precision.Explanation,
        _ when hasAssignment => null,
        _ when finding.Reason is { } clash => $"The run stopped before the proof of this was complete. {clash}",
        _ => Feasibility.NoneFound,
    };
}
