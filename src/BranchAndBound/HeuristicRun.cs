using QapBnB.Heuristics;
using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

internal enum HeuristicMethod
{
    Tabu,
    RankOne,
}

/// <summary>Settings of a search for a good assignment without proof.</summary>
internal sealed record HeuristicOptions(HeuristicMethod Method)
{
    /// <summary>Run for this long. Without it the run does a fixed amount of work, so that it repeats.</summary>
    public TimeSpan? TimeLimit { get; init; }

    public int? Threads { get; init; }

    public int Seed { get; init; }

    public IReadOnlyList<int>? Start { get; init; }
}

/// <summary>The best solution, or the reason why there is none.</summary>
internal sealed record HeuristicResult(Solution? Best, string? Reason, long Iterations, double Seconds)
{
    /// <summary>The best that rank-one ADMM gave before local search.</summary>
    public Solution? Unpolished { get; init; }
}

/// <summary>Runs one heuristic on every core, each from its own seed.</summary>
internal static class HeuristicRun
{
    /// <summary>Without a time limit, tabu search takes this many times n^2 steps.</summary>
    private const int TabuStepsFactor = 500;

    /// <summary>But about three seconds' work at most.</summary>
    private const double WorkLimit = 3e9;

    /// <summary>Rank-one ADMM seldom improves after this many iterations, and then starts afresh if there is time.</summary>
    private const int RankOneIterations = 400;

    public static HeuristicResult Run(Problem problem, HeuristicOptions options, Action<Solution, double>? improved, CancellationToken cancellation)
    {
        SolveOptions.ValidateShared(options.TimeLimit, options.Threads);
        var clock = new Clock();
        (int[]? feasible, string? reason) = Feasibility.Find(problem);
        if (feasible is null)
        {
            return new HeuristicResult(null, reason, 0, clock.Seconds);
        }

        Instance instance = problem.Instance;
        int free = instance.Size - instance.Fixed.Length;
        bool rankOne = options.Method == HeuristicMethod.RankOne;
        SolveOptions.Require(!rankOne || free <= Relaxer.LargestSize, $"Rank-one ADMM takes up to {Relaxer.LargestSize} free locations, and the problem has {free}; use --method tabu.");
        Incumbent incumbent = new(instance, solution => improved?.Invoke(solution, clock.Seconds)), unpolished = new(instance);
        int[] start = Solver.CheckedStart(problem, options.Start) ?? feasible;
        incumbent.Offer(start, SolutionSource.Start);
        using CancellationTokenSource stop = Clock.Stopper(options.TimeLimit, cancellation);
        var iterations = new long[free < 2 ? 0 : options.Threads ?? Environment.ProcessorCount];
        Task.WhenAll(iterations.Select((_, index) => Task.Factory.StartNew(() => Work(index), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default)))
            .GetAwaiter().GetResult();
        return new HeuristicResult(incumbent.Best, null, iterations.Sum(), clock.Seconds) { Unpolished = unpolished.Best };

        void Work(int index)
        {
            using var team = new Team(1, stop.Token);
            var random = new Random(unchecked((options.Seed * SolveOptions.MaxThreads) + index));
            try
            {
                if (rankOne)
                {
                    var improver = new Improver(instance, incumbent, random, team);
                    do
                    {
                        improver.RunRankOne(Subproblem.Root(instance), new Centring(instance), RankOneIterations, assignment =>
                        {
                            unpolished.Offer(assignment, SolutionSource.RankOne);
                            iterations[index]++;
                        });
                    }
                    while (options.TimeLimit is not null);
                    return;
                }

                var tabu = new MemeticSearch(instance, incumbent, random, start, stop.Token);
                long steps = options.TimeLimit is not null ? long.MaxValue : (long)Math.Min((double)TabuStepsFactor * free * free, WorkLimit / tabu.WorkOfStep);
                for (; iterations[index] < steps; iterations[index] += free)
                {
                    tabu.Run(free);
                }
            }
            catch (OperationCanceledException) when (stop.IsCancellationRequested)
            {
                // The incumbent holds the result.
            }
        }
    }
}
