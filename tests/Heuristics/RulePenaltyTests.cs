using CsCheck;
using QapBnB.Heuristics;

namespace QapBnB.Tests;

[Trait("Path", "Checked")]
public class RulePenaltyTests
{
    private const int WithConflicts = 1, WithMoveLimit = 2;

    public static TheoryData<string> Kinds => ["grid", "rectangular", "restricted", "maximize", "penalties", "twins"];

    private static HeuristicOptions WithoutRuleSearch =>
        new() { Threads = 1, Tuning = new HeuristicTuning { RuleSearchWorkLimit = 0 } };

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_swap_scores_its_change_in_cost_plus_the_price_of_its_change_in_breaches(string kind) =>
        Gen.Select(Generator.Cases(kind, 5, 12), Gen.Int[1, 3]).Holds(8, test =>
        {
            Problem problem = Ruled(test.Item1, test.Item2);
            Instance instance = problem.Instance;
            var random = new Random(test.Item1.Seed);
            var table = new SwapTable(instance, default);
            var penalty = new RulePenalty(instance, table, new TabuTuning());
            table.Start(new Breeder(instance, random, new MemeticTuning(), default).Fresh());
            penalty.Start();
            for (int step = 0; step < 12; step++)
            {
                List<(int R, int S)> allowed = CheckedScores(instance, table, penalty);
                (int r, int s) = allowed[random.Next(allowed.Count)];
                table.Swap(r, s);
                penalty.Swapped(r, s);
            }
        });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void With_no_start_the_search_finds_the_best_assignment_that_keeps_the_rules(string kind) =>
        Gen.Select(Generator.Cases(kind, 3, 6), Gen.Int[1, 3]).Holds(15, test =>
        {
            Problem problem = Ruled(test.Item1, test.Item2);
            long? optimum = Enumeration.Permutations(problem.LocationCount)
                .Where(assignment => problem.WhyNotAllowed(assignment[..problem.FacilityCount]) is null)
                .Min(assignment => (long?)problem.Instance.Cost(assignment));
            Assert.Equal(optimum, Search(problem, 2000)?.Cost);
        });

    [Fact]
    public void A_chain_of_neighbours_through_all_facilities_is_found()
    {
        Problem chain = Enumerable.Range(1, 15)
            .Aggregate(Generator.Make("grid", 16, 1), (problem, i) => problem.Near(i - 1, i, 1));
        Assert.Null(chain.WhyNotAllowed(Search(chain, 5000).Assignment));
    }

    [Fact]
    public void Assignments_that_no_allowed_swaps_connect_are_reached()
    {
        // Each facility may take its own location or the next, so the only two assignments differ in every facility.
        Problem ring = Enumerable.Range(0, 6)
            .Aggregate(Generator.Make("asymmetric", 6, 1), (problem, i) => problem.Allow([i], [i, (i + 1) % 6]));
        foreach (Problem problem in new[] { ring, ring.Maximize() })
        {
            Assert.Equal(new Enumeration(problem).Optimum, problem.ObjectiveOf(Search(problem, 500)));
        }
    }

    [Theory]
    [InlineData(HeuristicMethod.Tabu)]
    [InlineData(HeuristicMethod.RankOne)]
    public void A_run_repairs_a_first_assignment_that_breaks_the_rules(HeuristicMethod method)
    {
        Problem problem = Generator.Make("grid", 7, 1).Near(0, 6, 1).Apart(0, 1, 3)
            .WithCurrent(Enumerable.Range(0, 7)).WithMaxMoves(4);
        HeuristicResult result = Solver.Heuristic(problem, WithoutRuleSearch with { Method = method });
        Assert.Equal(HeuristicStatus.Feasible, result.Status);
        Assert.Equal(new Enumeration(problem).Optimum, result.Objective);
    }

    [Fact]
    public void A_run_that_finds_no_assignment_says_so_and_claims_nothing()
    {
        // A grid has no three locations that are all neighbours.
        Problem triangle = Generator.Make("grid", 6, 1).Near(0, 1, 1).Near(1, 2, 1).Near(0, 2, 1);
        HeuristicResult result = Solver.Heuristic(triangle, WithoutRuleSearch);
        Assert.Equal(HeuristicStatus.NoneFound, result.Status);
        Assert.Equal(Feasibility.NoneFound, result.Reason);
        Assert.Null(result.Objective);
        Assert.Empty(result.Assignment);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_cutoff_falls_to_the_last_of_the_alternatives(string kind) =>
        Generator.Cases(kind, 6, 7).Holds(4, test =>
        {
            Problem problem = test.Make();
            var incumbent = new Incumbent(problem.Instance, wanted: 5);
            new MemeticSearch(problem.Instance, incumbent, new Random(0), [], new MemeticTuning(), default).Run(1000);
            Assert.Equal(new Enumeration(problem).Costs.Distinct().Take(5), incumbent.Kept.Select(kept => kept.Cost));
        });

    /// <summary>Random rules, which may leave no assignment. The current layout may break the others.</summary>
    private static Problem Ruled(ProblemCase test, int rules)
    {
        Problem problem = test.Make();
        var random = new Random(test.Seed);
        int count = problem.FacilityCount;
        for (int rule = 0; rule < 3 && count > 1 && (rules & WithConflicts) != 0; rule++)
        {
            int i = random.Next(count), k = (i + 1 + random.Next(count - 1)) % count;
            decimal distance = problem.Data.Distance[0, 1 + random.Next(problem.LocationCount - 1)];
            problem = random.Next(2) == 0 ? problem.Apart(i, k, distance) : problem.Near(i, k, distance);
        }

        int[] current = [.. Enumerable.Range(0, problem.LocationCount)];
        random.Shuffle(current);
        current[0] = random.Next(2) == 0 ? -1 : current[0];
        return (rules & WithMoveLimit) == 0
            ? problem
            : problem.WithCurrent(current[..count]).WithMaxMoves(random.Next(4));
    }

    private static Solution Search(Problem problem, int steps)
    {
        var incumbent = new Incumbent(problem.Instance);
        new MemeticSearch(problem.Instance, incumbent, new Random(0), [], new MemeticTuning(), default).Run(steps);
        return incumbent.Best;
    }

    /// <summary>Compares every score with a count of the breaches, and returns the swaps that are allowed.</summary>
    private static List<(int R, int S)> CheckedScores(Instance instance, SwapTable table, RulePenalty penalty)
    {
        int[] now = table.Position.ToArray();
        Assert.Equal(Breaches(instance, now), penalty.Breaches);
        var scores = penalty.Scores();
        var allowed = new List<(int R, int S)>();
        for (int cell = 0; cell < scores.Rows * scores.Columns; cell++)
        {
            (int r, int s) = Math.DivRem(cell, scores.Columns);
            double expected = table.Changes[r, s];
            if (double.IsFinite(expected))
            {
                int[] next = [.. now];
                (next[r], next[s]) = (next[s], next[r]);
                expected += penalty.Price * (Breaches(instance, next) - penalty.Breaches);
                allowed.Add((r, s));
            }

            Assert.Equal(expected, scores[r, s], 1e-12 * instance.Magnitude);
        }

        return allowed;
    }

    private static int Breaches(Instance instance, int[] assignment) =>
        instance.Conflicts.All.Count(rule => rule.Locations.Contains(assignment[rule.First], assignment[rule.Second]))
        + (instance.MoveLimit is { } limit ? Math.Max(0, limit.MovesOf(assignment) - limit.Most) : 0);
}
