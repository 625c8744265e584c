using System.Numerics;
using CsCheck;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public class GilmoreLawlerTests
{
    public static TheoryData<string> Kinds => [.. Generator.Kinds];

    /// <summary>The sizes pass several multiples of a vector, which enumeration cannot reach.</summary>
    [Theory]
    [InlineData("asymmetric")]
    [InlineData("negative")]
    [InlineData("maximize")]
    [InlineData("sparse")]
    [InlineData("twins")]
    public void Each_level_of_a_descent_has_the_bound_of_its_subproblem_sorted_afresh(string kind) =>
        Gen.Select(Generator.Cases(kind, 2, 35), Gen.Int[0, 9]).Holds(12, test =>
        {
            (_, int size, int seed) = test.Item1;
            int facilities = test.Item2 < 2 ? size : Math.Min(size, test.Item2);
            CheckDescent<int>(new SearchCase(kind, facilities, size, (3 * seed) + 1));
            CheckDescent<long>(new SearchCase(kind, facilities, size, (3 * seed) + 1));
        });

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_search_without_limits_ends_at_the_optimum(string kind) => Generator.Cases(kind, 1, 7).Holds(6, test =>
    {
        Problem problem = test.Make();
        Subproblem root = Subproblem.Root(problem.Instance);
        if (root.Size > 0)
        {
            var incumbent = new Incumbent(problem.Instance);
            var search = new GilmoreLawlerSearch(incumbent, new GilmoreLawlerTuning(), default);
            Assert.NotNull(search.Run(root, SearchAllowance.Of(1e15), long.MaxValue, new Random(test.Seed)).Exhaustion);
            Assert.Equal(new Enumeration(problem).Costs.First(), incumbent.Cutoff);
        }
    });

    [Theory]
    [InlineData(1, long.MaxValue)]
    [InlineData(1e15, 0)]
    public void A_search_without_budget_or_time_claims_nothing(double budget, long deadline)
    {
        Instance instance = Generator.Make("asymmetric", 9, 1).Instance;
        var search = new GilmoreLawlerSearch(new Incumbent(instance), new GilmoreLawlerTuning(), default);
        Subproblem root = Subproblem.Root(instance);
        Assert.Null(search.Run(root, SearchAllowance.Of(budget), deadline, new Random(0)).Exhaustion);
    }

    [Fact]
    public void Nearly_flat_costs_lose_their_constants()
    {
        Subproblem root = Subproblem.Root(Generator.Make("offset", 9, 1).Fix(2, 5).Instance);
        var costs = new SearchCosts(root, [.. Enumerable.Range(0, root.Size)]);
        Assert.InRange(root.Instance.Magnitude, 1L << 40, long.MaxValue);
        Assert.InRange(costs.Magnitude, 0, 1L << 30);
    }

    private static void CheckDescent<T>(SearchCase test)
        where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
    {
        Problem problem = test.Make();
        var costs = new SearchCosts(Subproblem.Root(problem.Instance), [.. Enumerable.Range(0, test.Facilities)]);
        var matrices = new SearchMatrices<T>();
        matrices.Load(costs.Flow, costs.Rows, costs.Rows, costs.Distance, costs.Columns);
        var random = new Random(test.Seed);
        var level = new GilmoreLawlerLevel<T>();
        level.Load(costs);
        while (level.Rows > 1)
        {
            int row = random.Next(level.Rows), column = random.Next(level.Columns);
            if (long.CreateChecked(level.Linear[row, column]) > costs.Magnitude)
            {
                continue;
            }

            problem = problem.Fix(level.Facilities[row], level.Locations[column]);
            var child = new GilmoreLawlerLevel<T>();
            child.Descend(level, row, column, matrices);
            level = child;

            Subproblem node = Subproblem.Root(problem.Instance);
            long expected = SquareBound(node);
            Assert.Equal(expected, new GilmoreLawlerBound(default).Evaluate(node).Value);
            Assert.Equal(expected, problem.Instance.RoundUp(level.Bound(problem.Instance.Magnitude + 1)));
        }
    }

    /// <summary>The bound as the textbooks give it.</summary>
    private static long SquareBound(Subproblem node)
    {
        int m = node.Size;
        long[][] Sorted(long[] matrix) =>
            [.. matrix.Chunk(m).Select((row, i) => row.Where((_, k) => k != i).Order().ToArray())];
        long[][] flows = Sorted(node.Flow), distances = Sorted(node.Distance);
        var solver = new AssignmentSolver<long>();
        solver.Reset(m);
        foreach ((int i, int j) in Enumerable.Range(0, m * m).Select(node.PairAt))
        {
            long product = flows[i].Select((flow, t) => flow * distances[j][^(t + 1)]).Sum();
            solver.Costs[i, j] = node.Open[(i * m) + j] ? node.Linear[(i * m) + j] + product : solver.Costs[i, j];
        }

        return node.Instance.RoundUp(node.Constant + solver.Solve());
    }
}
