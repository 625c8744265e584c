using CsCheck;
using QapBnB.Heuristics;

namespace QapBnB.Tests;

[Trait("Path", "Checked")]
public class LocalSearchTests
{
    public static TheoryData<string> Kinds => [.. Generator.Kinds];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_swap_table_agrees_with_exact_costs_along_a_walk(string kind) =>
        Gen.Select(Generator.Cases(kind, 2, kind == "huge" ? 11 : 18), Gen.Int[0, 999].Array[20]).Holds(5, test =>
        {
            (ProblemCase made, int[] choices) = test;
            Problem problem = made.Make();
            var table = new SwapTable(problem.Instance, default);
            table.Start(Feasibility.Find(problem).Assignment);
            foreach (int choice in choices)
            {
                List<(int R, int S)> allowed = CheckedSwaps(problem.Instance, table);
                if (allowed.Count > 0)
                {
                    (int r, int s) = allowed[choice % allowed.Count];
                    table.Swap(r, s);
                }
            }
        });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_memetic_search_finds_small_optima(string kind) => Generator.Cases(kind, 1, 7).Holds(10, test =>
    {
        Problem problem = test.Make();
        Assert.Equal(new Enumeration(problem).Optimum, problem.ObjectiveOf(Search(problem, 0, 3000)));
    });

    [Theory]
    [InlineData(5)]
    [InlineData(6)]
    [InlineData(7)]
    public void The_memetic_search_moves_only_what_is_not_fixed(int fixedCount)
    {
        Problem problem = Enumerable.Range(0, fixedCount)
            .Aggregate(Generator.Make("asymmetric", 7, 1), (fixing, i) => fixing.Fix(i, 6 - i));
        Assert.Equal(new Enumeration(problem).Optimum, problem.ObjectiveOf(Search(problem, 0, 1000)));
    }

    [SkippableTheory]
    [InlineData("chr25a", 3796)]
    [InlineData("kra30a", 88900)]
    [InlineData("bur26a", 5426670)]
    public void Crossing_leaves_the_valleys_of_uneven_problems(string name, long optimum)
    {
        Problem problem = Places.Qaplib(name);
        Gen.Int[0, 999].Holds(3, seed => Assert.Equal(optimum, Search(problem, seed, 300_000).Cost));
    }

    [Fact]
    public void Settling_ends_once_the_populations_agree_and_the_doubt_with_it()
    {
        Problem problem = Generator.Make("asymmetric", 8, 1);
        var incumbent = new Incumbent(problem.Instance);
        incumbent.Offer(Feasibility.Find(problem).Assignment, SolutionSource.Leaf);
        var improver = new Improver(problem.Instance, incumbent, new Random(0), Tuning.Default, default);
        improver.Begin();
        Assert.True(improver.IsInDoubt);
        improver.Settle(double.PositiveInfinity);
        Assert.False(improver.IsInDoubt);
        Assert.Equal(new Enumeration(problem).Optimum, problem.ObjectiveOf(incumbent.Best));
    }

    [Theory]
    [InlineData(0, 0, 5, 2, 5, 2)]
    [InlineData(5, 2, 0, 0, 5, 2)]
    [InlineData(5, 2, 5, 1, 5, 3)]
    [InlineData(5, 2, 4, 1, 4, 1)]
    [InlineData(-5, 2, 4, 3, -5, 2)]
    public void Only_populations_with_the_least_cost_count_as_agreeing(
        double cost, int count, double otherCost, int otherCount, double least, int agreeing) =>
        Assert.Equal(
            new Agreement(least, agreeing), new Agreement(cost, count).With(new Agreement(otherCost, otherCount)));

    [Fact]
    public void The_tuning_reaches_the_tabu_search()
    {
        Problem problem = Generator.Make("asymmetric", 30, 1);
        long Cost(MemeticTuning tuning) => Search(problem, 0, 500, tuning).Cost;
        Assert.Equal(Cost(null), Cost(new MemeticTuning()));
        Assert.NotEqual(Cost(null), Cost(new MemeticTuning { Tabu = new TabuTuning { LongestTenure = 0 } }));
    }

    /// <summary>The first tabu search alone finds it about one time in three.</summary>
    [SkippableFact]
    public void The_optimum_of_kra30b_is_mostly_known_before_the_root_is_relaxed()
    {
        Problem problem = Places.Qaplib("kra30b");
        decimal? AtRoot(int seed)
        {
            var options = new SolveOptions { Threads = 1, Seed = seed, NodeLimit = 1 };
            return new Recording(problem, new SearchSettings(options) { Relaxation = false }).Result.Objective;
        }

        Assert.InRange(Enumerable.Range(0, 8).Count(seed => AtRoot(seed) == 91420), 6, 8);
    }

    private static Solution Search(Problem problem, int seed, int steps, MemeticTuning tuning = null)
    {
        var incumbent = new Incumbent(problem.Instance);
        int[] start = Feasibility.Find(problem).Assignment;
        new MemeticSearch(problem.Instance, incumbent, new Random(seed), start, tuning ?? new(), default).Run(steps);
        return incumbent.Best;
    }

    /// <summary>Compares every entry of the table with exact costs, and returns the swaps that are allowed.</summary>
    private static List<(int R, int S)> CheckedSwaps(Instance instance, SwapTable table)
    {
        double tolerance = 1e-13 * instance.Magnitude;
        int[] now = table.Position.ToArray();
        Assert.Equal(instance.Cost(now), table.Cost, tolerance);
        var allowed = new List<(int R, int S)>();
        for (int cell = 0; cell < instance.Size * table.Changes.Columns; cell++)
        {
            (int r, int s) = Math.DivRem(cell, table.Changes.Columns);
            if (s < table.Partners(r) && Swapped(now, r, s) is var next && instance.IsFeasible(next))
            {
                Assert.Equal(instance.Cost(next) - instance.Cost(now), table.Changes[r, s], tolerance);
                allowed.Add((r, s));
            }
            else
            {
                Assert.Equal(double.PositiveInfinity, table.Changes[r, s]);
            }
        }

        return allowed;
    }

    private static int[] Swapped(int[] assignment, int r, int s)
    {
        int[] result = [.. assignment];
        (result[r], result[s]) = (result[s], result[r]);
        return result;
    }
}
