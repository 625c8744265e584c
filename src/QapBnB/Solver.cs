using QapBnB.BranchAndBound;
using QapBnB.Storage;

namespace QapBnB;

/// <summary>The entry point: a problem and options in, a result out.</summary>
public static class Solver
{
    /// <summary>
    /// Finds an optimal assignment and proves it, or stops at a limit with the best assignment and a proven bound.
    /// </summary>
    /// <param name="problem">What to solve.</param>
    /// <param name="options">Limits, settings and files; null for the defaults.</param>
    /// <param name="progress">
    /// Called on the calling thread for each better assignment, for each notice, and about ten times a second.
    /// </param>
    /// <param name="cancellationToken">
    /// Ends the solve with <see cref="SolveStatus.Interrupted"/> and the result so far.
    /// </param>
    /// <exception cref="InputException">An option is out of range, or the start or a file is refused.</exception>
    /// <exception cref="VerificationException">The checker rejected a step of a search that it follows.</exception>
    public static SolveResult Solve(
        Problem problem,
        SolveOptions? options = null,
        Action<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default) =>
        SolveOn(host: null, problem, options, progress, cancellationToken);

    /// <summary>
    /// The same as <see cref="Solve"/>, on a thread of its own. Cancelling completes the task with the result so far.
    /// </summary>
    public static Task<SolveResult> SolveAsync(
        Problem problem,
        SolveOptions? options = null,
        IProgress<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return Task.Factory.StartNew(
            () => Solve(problem, options, progress is null ? null : progress.Report, cancellationToken),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default);
    }

    /// <summary>
    /// Predicts the nodes and the CPU time of <see cref="Solve"/> from a sample of its tree. If the whole tree fits the
    /// time limit, the problem is solved.
    /// </summary>
    /// <param name="problem">What would be solved.</param>
    /// <param name="options">Limits and settings; null for the defaults.</param>
    /// <param name="progress">Called on the calling thread about once a second, with the result so far.</param>
    /// <param name="cancellationToken">Ends the sampling with the result so far.</param>
    /// <exception cref="InputException">An option is out of range, or the start is not feasible.</exception>
    public static EstimateResult Estimate(
        Problem problem,
        EstimateOptions? options = null,
        Action<EstimateResult>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        SearchSettings settings = EstimateRun.SettingsFor(options ?? new EstimateOptions());
        return EstimateRun.Run(problem, settings, progress, cancellationToken);
    }

    /// <summary>Solves the root's relaxation alone: a proven bound, and the assignment that it rounds to.</summary>
    /// <param name="problem">What to bound.</param>
    /// <param name="options">Limits and settings; null for the defaults.</param>
    /// <param name="progress">Called on the calling thread after each check of the bound.</param>
    /// <param name="cancellationToken">Ends the run with the bound proven so far.</param>
    /// <exception cref="InputException">An option is out of range.</exception>
    public static BoundResult Bound(
        Problem problem,
        BoundOptions? options = null,
        Action<BoundResult>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return RootBound.Run(problem, options ?? new BoundOptions(), progress, cancellationToken);
    }

    /// <summary>Finds a good assignment quickly, without proof. Cancelling returns the best so far.</summary>
    /// <param name="problem">What to solve.</param>
    /// <param name="options">Settings; null for the defaults.</param>
    /// <param name="progress">Called for each better assignment, on the thread that found it, one at a time.</param>
    /// <param name="cancellationToken">Ends the search.</param>
    /// <exception cref="InputException">An option is out of range, or the start is not feasible.</exception>
    public static HeuristicResult Heuristic(
        Problem problem,
        HeuristicOptions? options = null,
        Action<SolveProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(problem);
        return HeuristicRun.Run(problem, options ?? new HeuristicOptions(), progress, cancellationToken);
    }

    /// <summary>Solves with the workers of <paramref name="host"/>, or with this process's.</summary>
    internal static SolveResult SolveOn(
        ISearchHost? host,
        Problem problem,
        SolveOptions? options,
        Action<SolveProgress>? progress,
        CancellationToken cancellation)
    {
        ArgumentNullException.ThrowIfNull(problem);
        options ??= new SolveOptions();
        var settings = new SearchSettings(options) { KeepsEvidence = options.Proof is not null || options.Verify };
        var run = new SolveRun(problem, settings);
        var relay = new ProgressRelay(problem, progress);
        var files = new SearchFiles(problem, settings, relay.Note, host);
        SolveResult result;
        using (files)
        {
            RunningCheck? check = options.Verify ? new(problem.Instance, settings.Threads, files.ResumedCheck) : null;
            files.ExportCheck = check is null ? null : check.Export;

            // The checker comes first, so that no file gets a result that it rejects.
            ISearchObserver?[] all = [check, files, host, relay];
            ISearchObserver[] observers = [.. all.OfType<ISearchObserver>()];
            result = run.Run(observers, cancellation, files.Resumed, host is null ? null : host.StartPool);
        }

        result.Notes = relay.Notes;
        result.WriteErrors = files.Errors;
        return result;
    }
}
