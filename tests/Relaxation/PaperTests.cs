using QapBnB.Heuristics;
using QapBnB.Numerics;
using QapBnB.Relaxation;
using QapBnB.Relaxation.Reference;

namespace QapBnB.Tests;

public class PaperTests
{
    [Theory]
    [InlineData("symmetric", 7, 3)]
    [InlineData("negative", 6, 1)]
    [InlineData("restricted", 7, 4)]
    public void Reference_and_fast_agree(string kind, int size, int seed)
    {
        Problem problem = Generator.Make(kind, size, seed);
        BoundReport reference = Bound(problem, new BoundOptions { Method = BoundMethod.Reference, Tolerance = 1e-6 }), fast = Bound(problem, new BoundOptions { Tolerance = 1e-6 });
        Assert.Equal(reference.Value.Value, fast.Value.Value, 0.02);
        Assert.Equal(reference.Bound, fast.Bound);
    }

    [Theory]
    [InlineData(BoundMethod.Reference)]
    [InlineData(BoundMethod.Fast)]
    public void Both_methods_reach_residuals_of_1e_minus_12(BoundMethod method)
    {
        Problem problem = Generator.Make("asymmetric", 5, 1);
        BoundReport report = Bound(problem, new BoundOptions { Method = method, Tolerance = 1e-12 });
        Assert.InRange(Math.Max(report.Residuals.Value.Primal, report.Residuals.Value.Dual), 0, 1e-12);
        Assert.Equal((double)new Enumeration(problem).Optimum, report.Value.Value, 1e-6);
        Assert.Equal(1, report.Rank);
    }

    [Fact]
    public void The_gangster_polytope_gives_a_weaker_bound_than_the_box()
    {
        Problem problem = Generator.Make("symmetric", 6, 3);
        var options = new BoundOptions { Method = BoundMethod.Reference, Tolerance = 1e-5, MaxIterations = 2000 };
        Assert.InRange(Bound(problem, options with { Box = false }).Value.Value, 0, Bound(problem, options).Value.Value - 0.5);
    }

    [Theory]
    [InlineData("symmetric")]
    [InlineData("negative")]
    public void At_any_iterate_the_searchs_bound_is_at_least_the_papers(string kind)
    {
        using var team = new Team(1, default);
        Subproblem root = Subproblem.Root(Generator.Make(kind, 6, 2).Instance);
        var relaxer = new ReferenceRelaxer(team);
        relaxer.Load(root, null, 0, long.MaxValue);
        for (int iteration = 0; iteration < 80; iteration++)
        {
            relaxer.Iterate();
            Assert.True(relaxer.Certify(root, ExactBound.FineBits).Value >= relaxer.Estimate() - 1e-3);
        }
    }

    [Fact]
    public void Simplex_and_the_assignment_solver_reach_the_same_LP_value()
    {
        var random = new Random(1);
        for (int size = 2; size < 16; size++)
        {
            var pairs = new PairList(Subproblem.Root(Generator.Make("restricted", size, size).Instance));
            double[] weights = [.. pairs.Global.Select(_ => random.NextDouble() - 0.2)];
            double Value(int[] assignment) => weights.Where((_, a) => assignment[pairs.Facility[a]] == pairs.Location[a]).Sum();
            Assert.Equal(Value(Rounding.ByAssignment(pairs, weights, new())), Value(Rounding.BySolver(pairs, weights, Cli.SimplexRounding.Solve)), 1e-9);
        }
    }

    [SkippableTheory]
    [InlineData("had12", 1652, 1652)]
    [InlineData("rou12", 235528, 235528)]
    [InlineData("tai12a", 224416, 224416)]
    [InlineData("nug12", 568, 578)]
    [InlineData("esc16a", 64, 68)]
    [InlineData("esc16h", 978, 996)]
    public void Root_bounds_match_the_papers_table(string name, long bound, long optimum)
    {
        BoundReport report = Bound(Places.Qaplib(name), new BoundOptions());
        Assert.Equal((bound, optimum, bound == optimum ? BoundStatus.Optimal : BoundStatus.Converged), (report.Bound, report.Objective, report.Status));
    }

    [SkippableFact]
    public void Cuts_raise_the_root_bound_of_a_grid() => Assert.InRange(Bound(Places.Qaplib("nug12"), new BoundOptions { Cuts = true }).Bound.Value, 570, 578);

    [Theory]
    [InlineData(false, "restricted")]
    [InlineData(false, "rectangular")]
    [InlineData(false, "negative")]
    [InlineData(true, "restricted")]
    [InlineData(true, "maximize")]
    public void Both_heuristics_find_a_small_optimum_and_honour_the_restrictions(bool rankOne, string kind)
    {
        Problem problem = Generator.Make(kind, 8, 6);
        HeuristicResult result = HeuristicRun.Run(problem, new HeuristicOptions(rankOne ? HeuristicMethod.RankOne : HeuristicMethod.Tabu) { Threads = 1 }, null, default);
        Assert.Equal(new Enumeration(problem).Optimum, problem.ObjectiveOf(result.Best));
        Assert.Null(Feasibility.WhyNotAllowed(problem, result.Best.Assignment));
    }

    [SkippableFact]
    public void Rank_one_alone_beats_the_papers_rounding_on_nug15() =>
        Assert.InRange(HeuristicRun.Run(Places.Qaplib("nug15"), new HeuristicOptions(HeuristicMethod.RankOne) { Threads = 1 }, null, default).Unpolished.Cost, 1150, 1306);

    [SkippableFact]
    public void Tabu_search_works_at_size_256()
    {
        HeuristicResult result = HeuristicRun.Run(Places.Qaplib("tai256c"), new HeuristicOptions(HeuristicMethod.Tabu) { Threads = 1 }, null, default);
        Assert.InRange(result.Best.Cost, 44_445_735, 1.02 * 44_759_294);
    }

    private static BoundReport Bound(Problem problem, BoundOptions options) => RootBound.Run(problem, options with { Threads = 1 }, null, default);
}
