using QapBnB.BranchAndBound;
using QapBnB.Model;

namespace QapBnB;

/// <summary>The entry point: a problem and options in, a result out.</summary>
public static class Solver
{
    /// <summary>Finds an optimal assignment and proves it, or stops at a limit with the best assignment and a proven bound.</summary>
    /// <param name="problem">What to solve.</param>
    /// <param name="options">Limits and settings; null for the defaults.</param>
    /// <param name="progress">Called on the calling thread for each better assignment, and about ten times a second.</param>
    /// <param name="cancellationToken">Ends the solve with <see cref="SolveStatus.Interrupted"/> and the result so far.</param>
    /// <exception cref="InputException">An option is out of range, or the start is not a feasible assignment.</exception>
    public static SolveResult Solve(
        Problem problem, SolveOptions? options = null, Action<SolveProgress>? progress = null, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return Run(problem, new SearchSettings(options ?? new SolveOptions()), progress is null ? [] : [new Callback(progress)], cancellationToken);
    }

    internal static SolveResult Run(
        Problem problem,
        SearchSettings settings,
        IReadOnlyList<ISearchObserver> observers,
        CancellationToken cancellation,
        SearchState? resume = null,
        Func<SearchContext, IWorkerPool>? startPool = null)
    {
        settings.Options.Validate();
        (int[]? feasible, string? reason) = Feasibility.Find(problem);
        if (feasible is null)
        {
            var result = new SolveResult { Status = SolveStatus.Infeasible, Reason = reason };
            observers.ToList().ForEach(observer => observer.Finished(result, null));
            return result;
        }

        int[]? given = CheckedStart(problem, settings.Options.Start);
        var search = new Search(problem, settings, resume ?? new SearchState(null, [Node.Root(problem.Instance)], 2, 0, 0, 0), observers);
        if (given is not null || (resume?.Best is null && settings.Heuristics))
        {
            search.Incumbent.Offer(given ?? feasible, SolutionSource.Start);
        }

        return search.Run(startPool ?? (context => new WorkerPool(context)), cancellation);
    }

    internal static int[]? CheckedStart(Problem problem, IReadOnlyList<int>? start) =>
        start is null ? null
        : (Feasibility.WhyMalformed(problem, start) ?? Feasibility.WhyNotAllowed(problem, start)) is { } fault ? throw new InputException(fault)
        : problem.Instance.WithDummies(start);

    private sealed class Callback(Action<SolveProgress> callback) : ISearchObserver
    {
        public void Progressed(SolveProgress progress, Search search) => callback(progress);
    }
}
