using CsCheck;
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
        BoundResult reference = Bound(problem, new BoundOptions { Method = BoundMethod.Reference, Tolerance = 1e-6 });
        BoundResult fast = Bound(problem, new BoundOptions { Tolerance = 1e-6 });
        Assert.Equal(reference.DualValue.Value, fast.DualValue.Value, 0.02);
        Assert.Equal(reference.Bound, fast.Bound);
    }

    [Theory]
    [InlineData(BoundMethod.Reference)]
    [InlineData(BoundMethod.Fast)]
    public void Both_methods_reach_residuals_of_1e_minus_12(BoundMethod method)
    {
        Problem problem = Generator.Make("asymmetric", 5, 1);
        BoundResult report = Bound(problem, new BoundOptions { Method = method, Tolerance = 1e-12 });
        Assert.InRange(Math.Max(report.PrimalResidual.Value, report.DualResidual.Value), 0, 1e-12);
        Assert.Equal((double)new Enumeration(problem).Optimum, report.DualValue.Value, 1e-6);
        Assert.Equal(1, report.Rank);
    }

    [Fact]
    public void The_gangster_polytope_gives_a_weaker_bound_than_the_box()
    {
        Problem problem = Generator.Make("symmetric", 6, 3);
        var options = new BoundOptions { Method = BoundMethod.Reference, Tolerance = 1e-5, MaxIterations = 2000 };
        double gangster = Bound(problem, options with { Box = false }).DualValue.Value;
        Assert.InRange(gangster, 0, Bound(problem, options).DualValue.Value - 0.5);
    }

    [Theory]
    [InlineData("symmetric")]
    [InlineData("negative")]
    public void At_any_iterate_the_searchs_bound_is_at_least_the_papers(string kind)
    {
        using var team = new Team(1, default);
        var relaxer = new ReferenceRelaxer(team, RelaxationTuning.Default);
        relaxer.Load(Relaxing.Root(kind, 6, seed: 2));
        for (int iteration = 0; iteration < 80; iteration++)
        {
            EstimatedIterate iterate = relaxer.Iterate(1);
            Assert.True(iterate.Certify(ExactBound.FineBits).Value >= iterate.Bound - 1e-3);
        }
    }

    [Fact]
    public void Simplex_and_the_assignment_solver_reach_the_same_LP_value() =>
        Gen.Select(Gen.Int[2, 15], Gen.Int[0, 99], Gen.Double[-0.2, 0.8].Array[15 * 15]).Holds(15, drawn =>
        {
            (int size, int seed, double[] numbers) = drawn;
            var pairs = new PairList(Relaxing.Root("restricted", size, seed));
            double[] weights = numbers[..pairs.Count];
            double Value(int[] assignment) =>
                weights.Where((_, a) => assignment[pairs.Facility[a]] == pairs.Location[a]).Sum();
            int[] bySimplex = Rounding.BySolver(pairs, weights, Cli.SimplexRounding.Solve);
            Assert.Equal(Value(Rounding.ByAssignment(pairs, weights, new())), Value(bySimplex), 1e-6);
        });

    [SkippableTheory]
    [InlineData("had12", 1652, 1652)]
    [InlineData("rou12", 235528, 235528)]
    [InlineData("tai12a", 224416, 224416)]
    [InlineData("nug12", 568, 578)]
    [InlineData("esc16a", 64, 68)]
    [InlineData("esc16h", 978, 996)]
    public void Root_bounds_match_the_papers_table(string name, long bound, long optimum)
    {
        BoundResult report = Bound(Places.Qaplib(name), new BoundOptions());
        BoundStatus status = bound == optimum ? BoundStatus.Optimal : BoundStatus.Converged;
        Assert.Equal((bound, optimum, status), (report.Bound, report.Objective, report.Status));
    }

    [SkippableFact]
    public void Cuts_raise_the_root_bound_of_a_grid() =>
        Assert.InRange(Bound(Places.Qaplib("nug12"), new BoundOptions { Cuts = true }).Bound.Value, 570, 578);

    [Theory]
    [InlineData(false, "restricted")]
    [InlineData(false, "rectangular")]
    [InlineData(false, "negative")]
    [InlineData(true, "restricted")]
    [InlineData(true, "maximize")]
    public void Both_heuristics_find_a_small_optimum_and_honour_the_restrictions(bool rankOne, string kind)
    {
        Problem problem = Generator.Make(kind, 8, 6);
        HeuristicResult result = Heuristic(problem, rankOne ? HeuristicMethod.RankOne : HeuristicMethod.Tabu);
        Assert.Equal(new Enumeration(problem).Optimum, result.Objective);
        Assert.Null(Feasibility.WhyNotAllowed(problem, result.Assignment));
    }

    [SkippableFact]
    public void Rank_one_alone_beats_the_papers_rounding_on_nug15() =>
        Assert.InRange(Heuristic(Places.Qaplib("nug15"), HeuristicMethod.RankOne).RoundedObjective.Value, 1150, 1306);

    [SkippableFact]
    public void Tabu_search_works_at_size_256() =>
        Assert.InRange(
            Heuristic(Places.Qaplib("tai256c"), HeuristicMethod.Tabu).Objective.Value, 44_445_735, 1.02m * 44_759_294);

    private static BoundResult Bound(Problem problem, BoundOptions options) =>
        Solver.Bound(problem, options with { Threads = 1 });

    private static HeuristicResult Heuristic(Problem problem, HeuristicMethod method) =>
        Solver.Heuristic(problem, new HeuristicOptions { Method = method, Threads = 1 });
}
