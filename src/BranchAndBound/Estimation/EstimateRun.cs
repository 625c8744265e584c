using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>One estimate, from its options to its result: first a good incumbent, then a sample of the tree.</summary>
internal sealed class EstimateRun : IDisposable
{
    private const string NoLeaves = "The sample reached too few leaves of the tree, so the search may cost far more "
        + "than these figures. Sample for longer.";

    /// <summary>Tabu search gets its usual fixed work, but no more than this part of the time.</summary>
    private const double HeuristicPart = 0.1;

    /// <summary>Over a shorter time, the process's CPU time is too coarse to compare with the clock.</summary>
    private const double LeastComparedSeconds = 0.5;

    private const double SecondsPerReport = 1;

    private readonly Clock clock = new();
    private readonly Problem problem;
    private readonly SearchSettings settings;
    private readonly Action<EstimateResult>? progress;
    private readonly CancellationToken cancellation;
    private readonly Incumbent incumbent;
    private readonly NodeExpander expander;
    private readonly LevelSampler<WeightedNode> sampler;
    private readonly MemoryPlan memory;
    private TimeSpan cpuBeforeSampling;
    private double lastReport;

    private EstimateRun(
        Problem problem, SearchSettings settings, Action<EstimateResult>? progress, CancellationToken cancellation)
    {
        this.problem = problem;
        this.settings = settings;
        this.progress = progress;
        this.cancellation = cancellation;
        var inbox = new Inbox();
        var structure = new Structure(problem.Instance, settings);
        memory = new MemoryPlan(problem.Instance, settings, structure);
        incumbent = new Incumbent(problem.Instance);
        var context = new SearchContext(problem.Instance, settings, structure, memory, incumbent, clock, inbox.Writer);
        expander = new NodeExpander(context, inbox, Tick, cancellation);

        // A narrow round reaches the leaves soonest, with spare cores helping inside its nodes.
        int firstWidth = Math.Max(2, memory.Workers / 2);
        var root = new WeightedNode(Node.Root(problem.Instance), 1);
        sampler = new LevelSampler<WeightedNode>(expander, root, firstWidth, new Random(Options.Seed));
    }

    private SolveOptions Options => settings.Options;

    /// <summary>The settings of the search that is to be estimated.</summary>
    /// <exception cref="InputException">An option is out of range.</exception>
    public static SearchSettings SettingsFor(EstimateOptions options)
    {
        var solve = new SolveOptions
        {
            TimeLimit = options.TimeLimit,
            MemoryLimit = options.MemoryLimit,
            Threads = options.Threads,
            Seed = options.Seed,
            Start = options.Start,
        };
        solve.Validate();

        // Threads that share a core would only lengthen each other's nodes.
        int threads = Math.Min(options.Threads ?? int.MaxValue, Environment.ProcessorCount);

        // The time limit is the sample's. The search would have none, and would relax nodes of any length.
        BudgetTuning budget = Tuning.Default.Budget with { LongNodeWork = double.PositiveInfinity };
        return new SearchSettings(solve with { Threads = threads }) { Tuning = new Tuning { Budget = budget } };
    }

    /// <exception cref="InputException">The memory limit is too low, or the start is not feasible.</exception>
    public static EstimateResult Run(
        Problem problem, SearchSettings settings, Action<EstimateResult>? progress, CancellationToken cancellation)
    {
        (int[]? feasible, string? reason) = Feasibility.Find(problem);
        if (feasible is null)
        {
            return new EstimateResult(problem, null)
            {
                Status = SolveStatus.Infeasible,
                Reason = reason,
                HighCpuSeconds = 0,
            };
        }

        using var run = new EstimateRun(problem, settings, progress, cancellation);
        run.FindIncumbent();
        run.cpuBeforeSampling = Environment.CpuUsage.TotalTime;
        run.sampler.Run();
        return run.ResultSoFar();
    }

    public void Dispose() => expander.Dispose();

    /// <summary>A solve soon has a good incumbent, and under a poor one the sampled tree would be far larger.</summary>
    private void FindIncumbent()
    {
        if (!settings.Heuristics)
        {
            if (SolveRun.CheckedStart(problem, Options.Start) is { } start)
            {
                incumbent.Offer(start, SolutionSource.Start);
            }

            return;
        }

        using CancellationTokenSource stop = Clock.Stopper(Options.TimeLimit * HeuristicPart, cancellation);
        var options = new HeuristicOptions { Threads = memory.Workers, Seed = Options.Seed, Start = Options.Start };
        HeuristicResult found = HeuristicRun.Run(problem, options, null, stop.Token);
        if (found.Assignment.Count > 0)
        {
            incumbent.Offer(problem.Instance.WithDummies(found.Assignment), SolutionSource.Tabu);
        }
    }

    private void Tick()
    {
        if (progress is not null && clock.Seconds >= lastReport + SecondsPerReport)
        {
            lastReport = clock.Seconds;
            progress(ResultSoFar());
        }
    }

    private EstimateResult ResultSoFar()
    {
        // The incumbent is read after the nodes, since a worker may close some of them against a better one meanwhile.
        long? leastOpen = sampler.OpenNodes.Min(open => (long?)open.Node.Bound);
        Solution? best = incumbent.Best;
        long cutoff = SearchTree.CutoffOf(best, problem.Instance);
        Prediction prediction = sampler.Predict();
        double running = RunningPart();
        SolveStatus status = StatusOf(isClosed: leastOpen is null, best);
        string? reason = status switch
        {
            SolveStatus.PrecisionLimit => Precision.Explanation,
            SolveStatus.Infeasible => new RuleClash(problem).Describe(),
            _ when best is null => Feasibility.NoneFound,
            _ => prediction.HighSeconds is null ? NoLeaves : null,
        };
        return new EstimateResult(problem, best)
        {
            Status = status,
            Reason = reason,
            Bound = status == SolveStatus.Infeasible ? null : problem.BoundOf(Math.Min(leastOpen ?? cutoff, cutoff)),
            EstimatedNodes = Math.Round(prediction.Effort.Nodes),
            EstimatedCpuSeconds = running * prediction.Effort.Seconds,
            LowCpuSeconds = running * prediction.LowSeconds,
            HighCpuSeconds = running * prediction.HighSeconds,
            Nodes = (long)expander.Spent.Nodes,
            Notes = [.. Notices.AtStart(memory, settings.Threads)],
            Elapsed = TimeSpan.FromSeconds(clock.Seconds),
        };
    }

    private SolveStatus StatusOf(bool isClosed, Solution? best)
    {
        if (isClosed && best is null)
        {
            return SolveStatus.Infeasible;
        }

        if (isClosed)
        {
            return Precision.Suffices(problem, best) ? SolveStatus.Optimal : SolveStatus.PrecisionLimit;
        }

        return cancellation.IsCancellationRequested ? SolveStatus.Interrupted : SolveStatus.TimeLimit;
    }

    /// <summary>
    /// Nodes are timed on the clock. On a busy machine their threads ran for only this part of that time, at most.
    /// </summary>
    private double RunningPart()
    {
        double cpuSeconds = (Environment.CpuUsage.TotalTime - cpuBeforeSampling).TotalSeconds;
        double nodeSeconds = expander.Spent.Seconds;
        return nodeSeconds < LeastComparedSeconds ? 1 : Math.Min(1, cpuSeconds / nodeSeconds);
    }
}
