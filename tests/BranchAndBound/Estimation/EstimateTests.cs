using CsCheck;

namespace QapBnB.Tests;

public sealed class EstimateTests
{
    private static readonly TimeSpan Ample = TimeSpan.FromHours(1);

    public static TheoryData<string> Kinds => ["symmetric", "grid", "twins", "rectangular", "restricted", "maximize"];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_sample_of_the_whole_tree_solves_the_problem(string kind) =>
        Generator.Cases(kind, 4, 7).Holds(3, made =>
        {
            // Without bounds to prune them, the rounds must go through a deep tree to find the optimum.
            Problem problem = made.Make();
            long visits = 0;
            SearchSettings settings = Unaided(threads: 2) with { BeforeNode = _ => Interlocked.Increment(ref visits) };
            EstimateResult result = EstimateRun.Run(problem, settings, null, default);
            decimal optimum = new Enumeration(problem).Optimum;
            Assert.Equal((SolveStatus.Optimal, optimum, optimum), (result.Status, result.Objective, result.Bound));
            Assert.Equal(optimum, problem.Evaluate(result.Assignment));
            Assert.Equal((visits, visits), (result.Nodes, result.EstimatedNodes));
            Assert.Equal(result.EstimatedCpuSeconds, result.LowCpuSeconds);
            Assert.Equal(result.EstimatedCpuSeconds, result.HighCpuSeconds);
        });

    [Fact]
    public void Given_the_optimum_it_counts_the_nodes_of_the_solve()
    {
        Problem problem = Generator.Make("symmetric", 7, 3);
        SearchSettings settings = Unaided(threads: 1);
        settings = settings with { Options = settings.Options with { Start = Solver.Solve(problem).Assignment } };
        long nodes = new SolveRun(problem, settings).Run([], default).Nodes;
        Assert.InRange(nodes, 100, long.MaxValue);
        Assert.Equal(nodes, EstimateRun.Run(problem, settings, null, default).EstimatedNodes);
    }

    [Fact]
    public void It_solves_a_problem_whose_nodes_are_relaxed()
    {
        Problem problem = Generator.Make("symmetric", 13, 2);
        SearchSettings settings = Unaided(threads: 2) with { Relaxation = true };
        EstimateResult result = EstimateRun.Run(problem, settings, null, default);
        Assert.Equal((SolveStatus.Optimal, Solver.Solve(problem).Objective), (result.Status, result.Bound));
        Assert.InRange(result.Nodes, 2, long.MaxValue);
    }

    [Fact]
    public void The_bound_holds_wherever_it_is_cancelled() =>
        Gen.Select(Generator.Cases("negative", 7, 7), Gen.Int[1, 12]).Holds(10, run =>
        {
            Problem problem = run.Item1.Make();
            using var stop = new CancellationTokenSource();
            int visits = 0;
            void Count(Node node)
            {
                if (Interlocked.Increment(ref visits) == run.Item2)
                {
                    stop.Cancel();
                }
            }

            SearchSettings settings = Unaided(threads: 2) with { BeforeNode = Count };
            EstimateResult result = EstimateRun.Run(problem, settings, null, stop.Token);
            Assert.Equal(SolveStatus.Interrupted, result.Status);
            Assert.InRange(result.Bound.Value, decimal.MinValue, new Enumeration(problem).Optimum);
            Assert.InRange(result.EstimatedNodes, result.Nodes, double.MaxValue);
        });

    [Fact]
    public void Without_time_it_has_an_assignment_and_no_upper_end()
    {
        Problem problem = Generator.Make("symmetric", 20, 1);
        EstimateResult result = Solver.Estimate(problem, new EstimateOptions { TimeLimit = TimeSpan.Zero });
        Assert.Equal((SolveStatus.TimeLimit, 0, null), (result.Status, result.Nodes, result.HighCpuSeconds));
        Assert.Equal(result.Objective, problem.Evaluate(result.Assignment));
        Assert.Contains("too few leaves", result.Reason);
    }

    [Fact]
    public void An_infeasible_problem_costs_nothing()
    {
        EstimateResult result = Solver.Estimate(Generator.Make("symmetric", 5, 1).Fix(0, 0).Fix(1, 0));
        Assert.Equal((SolveStatus.Infeasible, null, null), (result.Status, result.Objective, result.Bound));
        Assert.Equal((0, 0, 0), (result.EstimatedNodes, result.EstimatedCpuSeconds, result.HighCpuSeconds));
        Assert.NotNull(result.Reason);
    }

    [Fact]
    public void Bad_options_are_refused()
    {
        Problem problem = Generator.Make("symmetric", 5, 1);
        EstimateOptions[] bad =
        [
            new() { TimeLimit = TimeSpan.FromSeconds(-1) }, new() { Threads = 0 }, new() { MemoryLimit = 100 },
            new() { Start = [0, 0, 1, 2, 3] },
        ];
        Assert.All(bad, options => Assert.Throws<InputException>(() => Solver.Estimate(problem, options)));
    }

    [Fact]
    public void A_worker_s_exception_reaches_the_caller()
    {
        SearchSettings settings = Unaided(threads: 2) with { BeforeNode = _ => throw new TimeoutException() };
        Assert.Throws<TimeoutException>(() => EstimateRun.Run(Generator.Make("grid", 6, 1), settings, null, default));
    }

    private static SearchSettings Unaided(int threads) =>
        new(new SolveOptions { Threads = threads, TimeLimit = Ample })
        {
            Heuristics = false,
            GilmoreLawler = false,
            Relaxation = false,
        };
}
