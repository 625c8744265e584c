using QapBnB.Relaxation;

namespace QapBnB.Tests;

public class SearchTests
{
    /// <summary>Needs a tree of some dozens of nodes.</summary>
    private static readonly Problem Hard = Generator.Make("symmetric", 15, 2);

    private static readonly Lazy<decimal> HardOptimum = new(() => Solver.Solve(Hard).Objective.Value);

    [SkippableTheory]
    [InlineData("nug12", 578)]
    [InlineData("nug15", 1150)]
    [InlineData("nug17", 1732)]
    [InlineData("had16", 3720)]
    [InlineData("rou15", 354210)]
    [InlineData("tai15b", 51765268)]
    [InlineData("esc16a", 68)]
    [InlineData("esc16f", 0)]
    [InlineData("scr15", 51140)]
    [InlineData("chr20a", 2192)]
    [InlineData("els19", 17212548)]
    [InlineData("lipa20a", 3683)]
    public void Qaplib_instances_are_proven_on_any_number_of_threads(string name, long optimum)
    {
        foreach (int threads in new[] { 1, 2, 8 })
        {
            var run = new Recording(Places.Qaplib(name), new SearchSettings(new SolveOptions { Threads = threads }));
            SolveResult result = run.Result;
            Assert.Equal((SolveStatus.Optimal, optimum, optimum), (result.Status, result.Objective, result.Bound));
            run.AssertProofHolds();
        }
    }

    /// <summary>
    /// Many columns of W grow at once here. If they are not sorted in time they overshoot, and the bound stays near
    /// 330.
    /// </summary>
    [SkippableFact]
    public void The_first_relaxation_of_esc32h_converges()
    {
        var settings = new SearchSettings(new SolveOptions { Threads = 1, NodeLimit = 2 });
        var run = new Recording(Places.Qaplib("esc32h"), settings);
        Assert.InRange(run.Result.Bound.Value, 420, 438);
    }

    [Theory]
    [InlineData(3, new long[] { 1, 2, 3 })]
    [InlineData(2, new long[] { 3, 1, 2 })]
    [InlineData(0, new long[] { 3, 2, 1 })]
    public void The_deepest_node_goes_first_only_while_more_than_ample_are_open(int ample, long[] order)
    {
        var frontier = new Frontier(long.MaxValue);
        foreach (int depth in new[] { 2, 3, 1 })
        {
            frontier.Add(Node.Root(Hard.Instance) with { Id = depth, Depth = depth, Bound = depth });
        }

        Assert.Equal(order, order.Select(_ => frontier.Take(ample).Id).ToArray());
    }

    [Fact]
    public void The_root_is_treated_alike_on_any_number_of_threads()
    {
        string Root(int threads)
        {
            var settings = new SearchSettings(new SolveOptions { Threads = threads, NodeLimit = 1 });
            NodeReport root = new Recording(Hard, settings).Nodes.Single().Report;
            string children = string.Join(' ', root.Children);
            return $"{root.Worker} {root.Cutoff} {root.GilmoreLawlerNodes} {root.Iterations} {root.Bound} {children}";
        }

        Assert.All([2, 4, 8], threads => Assert.Equal(Root(1), Root(threads)));
    }

    [Fact]
    public void One_thread_and_a_seed_repeat_a_run_exactly()
    {
        string Story()
        {
            var run = new Recording(Hard, new SearchSettings(new SolveOptions { Threads = 1, Seed = 5 }));
            return Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(run.Proof)) + run.Result.Iterations;
        }

        Assert.Equal(Story(), Story());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    public void A_node_limit_is_met_exactly_with_a_true_bound(int threads)
    {
        Recording run = Stopped(new SolveOptions { NodeLimit = 3, Threads = threads }, SolveStatus.NodeLimit);
        Assert.Equal(3, run.Result.Nodes);
    }

    [Fact]
    public void A_gap_ends_the_search_without_calling_it_optimal()
    {
        Recording run = Stopped(new SolveOptions { Gap = 0.1, Threads = 1 }, SolveStatus.GapLimit);
        Assert.InRange(run.Result.Gap.Value, 1e-9, 0.1);
    }

    [Fact]
    public void A_time_limit_of_zero_still_gives_an_assignment_and_a_bound()
    {
        Recording run = Stopped(new SolveOptions { TimeLimit = TimeSpan.Zero }, SolveStatus.TimeLimit);
        Assert.Equal(15, run.Result.Assignment.Count);
    }

    [Fact]
    public void Cancelling_in_the_middle_of_a_node_loses_no_subtree()
    {
        using var source = new CancellationTokenSource();
        WorkerPool pool = null;
        void CancelBelowTheRoot(Node node)
        {
            if (node.Parent != 0)
            {
                source.Cancel();
                pool.Teams[0].Cancellation.WaitHandle.WaitOne();
            }
        }

        SearchSettings settings = Recording.OneThread with { BeforeNode = CancelBelowTheRoot };
        var run = new Recording(Hard, settings, context => pool = new WorkerPool(context), source.Token);
        Node cutShort = Assert.Single(run.Nodes, visit => visit.Report.Outcome == NodeOutcome.Unfinished).Node;
        Assert.Equal(SolveStatus.Interrupted, run.Result.Status);
        Assert.Contains(run.End.Open, node => node.Id == cutShort.Id);
        Assert.InRange(run.Result.Bound.Value, 0, HardOptimum.Value - 1);
        run.AssertProofHolds();
    }

    [Fact]
    public void Nodes_that_run_out_of_time_are_branched_and_the_answer_is_still_proven()
    {
        Problem problem = Generator.Make("symmetric", 9, 1);
        var run = new Recording(problem, new SearchSettings(new SolveOptions { NodeTimeLimit = TimeSpan.Zero }));
        Assert.Equal((SolveStatus.Optimal, Solver.Solve(problem).Objective), (run.Result.Status, run.Result.Objective));
        IEnumerable<NodeReport> reports = run.Nodes.Select(visit => visit.Report);
        Assert.Contains(reports, report => report is { Stop: StopReason.NodeTimeLimit, Outcome: NodeOutcome.Branched });
        run.AssertProofHolds();
    }

    [Theory]
    [InlineData(1)]
    [InlineData(8)]
    public void A_workers_exception_ends_the_run_with_that_exception(int threads)
    {
        var settings = new SearchSettings(new SolveOptions { Threads = threads })
        {
            BeforeNode = node => _ = node.Id == 4 ? throw new DivideByZeroException() : 0,
        };
        Assert.Throws<DivideByZeroException>(() => new Recording(Hard, settings));
    }

    [Fact]
    public void A_problem_too_large_to_relax_says_so_and_gets_the_cheap_bound()
    {
        Problem large = Generator.Make("symmetric", 130, 1);
        var run = new Recording(large, new SearchSettings(new SolveOptions { NodeLimit = 2 }));
        Assert.Contains(run.Progress, progress => progress.Notice?.Contains("up to") == true);
        Assert.Equal((SolveStatus.NodeLimit, 0), (run.Result.Status, run.Result.Iterations));
        Assert.InRange(run.Result.Bound.Value, run.Result.Objective.Value / 2, run.Result.Objective.Value);
        run.AssertProofHolds();
    }

    [Fact]
    public void Warm_starts_save_iterations()
    {
        SearchSettings settings = Recording.OneThread with { GilmoreLawler = false };
        Problem problem = Hard;
        long warm = new Recording(problem, settings).Result.Iterations;
        long cold = new Recording(problem, settings with { WarmStarts = false }).Result.Iterations;
        Assert.InRange(1.3 * warm, 1, cold);
    }

    [Fact]
    public void Spare_locations_are_not_enumerated()
    {
        Problem grid = Generator.Make("grid", 30, 1);
        Problem four = Generator.Make("symmetric", 4, 1);
        var run = new Recording(Problem.Create(four.Data.Flow, grid.Data.Distance), Recording.OneThread);
        Assert.Equal((SolveStatus.Optimal, 4), (run.Result.Status, run.Result.Assignment.Count));
        Assert.InRange(run.Nodes.Sum(visit => visit.Report.GilmoreLawlerNodes), 0, 30 * 29 * 28);
    }

    [Fact]
    public void Progress_tells_each_incumbent_and_never_a_false_bound()
    {
        var seen = new List<SolveProgress>();
        SolveResult result = Solver.Solve(Hard, progress: seen.Add);
        Assert.Equal(SolutionSource.First, seen[0].Source);
        Assert.Equal(result.Objective, seen.Last(progress => progress.Source is not null).Objective);
        Assert.All(seen, progress => Assert.True(progress.Bound <= result.Objective));
    }

    [Theory]
    [InlineData("cube", false, 32, 1)]
    [InlineData("grid", true, 8, 2)]
    [InlineData("twins", false, 60, 3)]
    [InlineData("asymmetric", true, 9, 9)]
    public void Orbits_are_found_from_generators(string kind, bool ofLocations, int size, int orbits)
    {
        Problem made = Generator.Make(kind, size, 1);
        var nothing = new decimal[size, size];
        Problem oneSide = ofLocations
            ? Problem.Create(nothing, made.Data.Distance)
            : Problem.Create(made.Data.Flow, nothing);
        Assert.Equal(orbits, CountOrbits(oneSide, ofLocations));
    }

    [Fact]
    public void A_forbidden_pair_breaks_a_symmetry() =>
        Assert.Equal(8, CountOrbits(Generator.Make("grid", 8, 1).Forbid(0, 0), ofLocations: true));

    private static int CountOrbits(Problem problem, bool ofLocations) =>
        Symmetry.Find(Subproblem.Root(problem.Instance), ofLocations, default).Orbit.Distinct().Count();

    private static Recording Stopped(SolveOptions options, SolveStatus status)
    {
        var run = new Recording(Hard, new SearchSettings(options));
        Assert.Equal(status, run.Result.Status);
        Assert.InRange(HardOptimum.Value, run.Result.Bound.Value, run.Result.Objective.Value);
        run.AssertProofHolds();
        return run;
    }
}
