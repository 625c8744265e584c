using QapBnB.Heuristics;
using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>Runs one heuristic on every core, each from its own seed.</summary>
internal sealed class HeuristicRun
{
    private readonly Instance instance;
    private readonly HeuristicOptions options;
    private readonly Incumbent incumbent;

    /// <summary>The best that rank-one ADMM gave before local search.</summary>
    private readonly Incumbent unpolished;
    private readonly int[] start;
    private readonly CancellationToken stop;
    private long iterations;

    private HeuristicRun(
        Instance instance, HeuristicOptions options, Incumbent incumbent, int[] start, CancellationToken stop)
    {
        this.instance = instance;
        this.options = options;
        this.incumbent = incumbent;
        this.start = start;
        this.stop = stop;
        unpolished = new Incumbent(instance);
    }

    /// <summary>Tells <paramref name="progress"/> of each better solution.</summary>
    public static HeuristicResult Run(
        Problem problem, HeuristicOptions options, Action<SolveProgress>? progress, CancellationToken cancellation)
    {
        SolveOptions.ValidateShared(options.TimeLimit, options.Threads);
        SolveOptions.Require(Enum.IsDefined(options.Method), "The method must be Tabu or RankOne.");
        var clock = new Clock();
        (int[]? first, string? reason) = Feasibility.Find(problem, options.Tuning.RuleSearchWorkLimit);
        if (first is null)
        {
            return new HeuristicResult(problem, null) { Status = HeuristicStatus.Infeasible, Reason = reason };
        }

        Instance instance = problem.Instance;
        int free = FreeCount(instance);
        SolveOptions.Require(
            options.Method != HeuristicMethod.RankOne || free <= RankOneAdmm.LargestSize,
            $"Rank-one ADMM takes up to {RankOneAdmm.LargestSize} free locations, and the problem has {free}; "
                + "use HeuristicMethod.Tabu.");
        decimal bound = problem.BoundOf(instance.TrivialBound());
        var incumbent = new Incumbent(instance, solution => progress?.Invoke(new SolveProgress
        {
            Source = solution.Source,
            Objective = problem.ObjectiveOf(solution),
            Bound = bound,
            Elapsed = TimeSpan.FromSeconds(clock.Seconds),
        }));
        OfferFirst(problem, options, first, incumbent);
        int[] start = incumbent.Best?.Assignment ?? first;
        using CancellationTokenSource stop = Clock.Stopper(options.TimeLimit, cancellation);
        var run = new HeuristicRun(instance, options, incumbent, start, stop.Token);
        if (free >= 2)
        {
            run.RunThreads(options.Threads ?? Environment.ProcessorCount);
        }

        HeuristicStatus done = incumbent.Best is null ? HeuristicStatus.NoneFound : HeuristicStatus.Feasible;
        HeuristicStatus ending = options.TimeLimit is null ? done : HeuristicStatus.TimeLimit;
        return new HeuristicResult(problem, incumbent.Best)
        {
            Status = cancellation.IsCancellationRequested ? HeuristicStatus.Interrupted : ending,
            Reason = incumbent.Best is null ? Feasibility.NoneFound : null,
            Iterations = run.iterations,
            RoundedObjective = run.unpolished.Best is { } rounded ? problem.ObjectiveOf(rounded) : null,
            Elapsed = TimeSpan.FromSeconds(clock.Seconds),
        };
    }

    /// <summary>The incumbent refuses those that break a rule.</summary>
    private static void OfferFirst(Problem problem, HeuristicOptions options, int[] first, Incumbent incumbent)
    {
        if (SolveRun.CheckedStart(problem, options.Start) is { } given)
        {
            incumbent.Offer(given, SolutionSource.Start);
        }

        if (problem.Current is { } current && !current.Contains(-1))
        {
            incumbent.Offer(problem.Instance.WithDummies(current), SolutionSource.Current);
        }

        if (incumbent.Best is null)
        {
            incumbent.Offer(first, SolutionSource.First);
        }
    }

    private static int FreeCount(Instance instance) => instance.Size - instance.Fixed.Length;

    private void RunThreads(int count)
    {
        IEnumerable<Task> tasks = Enumerable.Range(0, count).Select(index => Task.Factory.StartNew(
            () => Work(index), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default));
        Task.WhenAll(tasks).GetAwaiter().GetResult();
    }

    private void Work(int index)
    {
        var random = new Random(unchecked((options.Seed * SolveOptions.MaxThreads) + index));
        long done = 0;
        try
        {
            if (options.Method == HeuristicMethod.RankOne)
            {
                RunRankOne(random);
            }
            else
            {
                RunTabu(random, ref done);
            }
        }
        catch (OperationCanceledException) when (stop.IsCancellationRequested)
        {
            // The incumbent holds the result.
        }

        Interlocked.Add(ref iterations, done);
    }

    private void RunRankOne(Random random)
    {
        var improver = new Improver(instance, incumbent, random, Tuning.Default, stop);
        var centring = new Centring(instance);
        do
        {
            improver.RunRankOne(Subproblem.Root(instance), centring, options.Tuning.RankOneIterations, assignment =>
            {
                unpolished.Offer(assignment, SolutionSource.RankOne);
                Interlocked.Increment(ref iterations);
            });
        }
        while (options.TimeLimit is not null);
    }

    /// <summary>Counts its steps in <paramref name="done"/>, which holds even if it is cancelled.</summary>
    private void RunTabu(Random random, ref long done)
    {
        HeuristicTuning tuning = options.Tuning;
        var search = new MemeticSearch(instance, incumbent, random, start, tuning.Memetic, stop);
        int free = FreeCount(instance);
        double pairs = (double)free * (instance.Facilities - instance.Fixed.Length);
        double usual = Math.Min(tuning.TabuStepsFactor * pairs, tuning.TabuWorkLimit / search.WorkOfStep);
        long steps = options.TimeLimit is null ? (long)usual : long.MaxValue;
        for (; done < steps; done += free)
        {
            search.Run(free);
        }
    }
}
