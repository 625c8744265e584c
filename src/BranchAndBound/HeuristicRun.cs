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
        (int[]? feasible, string? reason) = Feasibility.Find(problem);
        if (feasible is null)
        {
            return new HeuristicResult(problem, null) { Status = HeuristicStatus.Infeasible, Reason = reason };
        }

        Instance instance = problem.Instance;
        int free = FreeCount(instance);
        SolveOptions.Require(
            options.Method != HeuristicMethod.RankOne || free <= Relaxer.LargestSize,
            $"Rank-one ADMM takes up to {Relaxer.LargestSize} free locations, and the problem has {free}; "
                + "use HeuristicMethod.Tabu.");
        decimal bound = problem.BoundOf(instance.TrivialBound());
        var incumbent = new Incumbent(instance, solution => progress?.Invoke(new SolveProgress
        {
            Source = solution.Source,
            Objective = problem.ObjectiveOf(solution),
            Bound = bound,
            Elapsed = TimeSpan.FromSeconds(clock.Seconds),
        }));
        int[] start = SolveRun.CheckedStart(problem, options.Start) ?? feasible;
        incumbent.Offer(start, SolutionSource.Start);
        using CancellationTokenSource stop = Clock.Stopper(options.TimeLimit, cancellation);
        var run = new HeuristicRun(instance, options, incumbent, start, stop.Token);
        if (free >= 2)
        {
            run.RunThreads(options.Threads ?? Environment.ProcessorCount);
        }

        HeuristicStatus ending = options.TimeLimit is null ? HeuristicStatus.Feasible : HeuristicStatus.TimeLimit;
        return new HeuristicResult(problem, incumbent.Best)
        {
            Status = cancellation.IsCancellationRequested ? HeuristicStatus.Interrupted : ending,
            Iterations = run.iterations,
            RoundedObjective = run.unpolished.Best is { } rounded ? problem.ObjectiveOf(rounded) : null,
            Elapsed = TimeSpan.FromSeconds(clock.Seconds),
        };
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
