using System.Numerics;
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
    [InlineData("sparse")]
    [InlineData("twins")]
    public void Each_level_of_a_descent_has_the_bound_of_its_subproblem_sorted_afresh(string kind) =>
        Generator.Cases(kind, 2, 35).Holds(8, test =>
        {
            CheckDescent<int>(test);
            CheckDescent<long>(test);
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
            GilmoreLawlerSearch search = GilmoreLawlerSearch.For(problem.Instance, incumbent, default);
            Assert.NotNull(search.TryExhaust(root, 1e15, 0, long.MaxValue, new Random(test.Seed)));
            Assert.Equal(new Enumeration(problem).Costs.First(), incumbent.Cutoff);
        }
    });

    [Theory]
    [InlineData(1, long.MaxValue)]
    [InlineData(1e15, 0)]
    public void A_search_without_budget_or_time_claims_nothing(double budget, long deadline)
    {
        Instance instance = Generator.Make("asymmetric", 9, 1).Instance;
        GilmoreLawlerSearch search = GilmoreLawlerSearch.For(instance, new Incumbent(instance), default);
        Assert.Null(search.TryExhaust(Subproblem.Root(instance), budget, 0, deadline, new Random(0)));
    }

    private static void CheckDescent<T>(ProblemCase test)
        where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
    {
        Problem problem = test.Make();
        Subproblem root = Subproblem.Root(problem.Instance);
        Dense<T> flow = new(root.Size, root.Size), distance = new(root.Size, root.Size);
        for (int cell = 0; cell < root.Size * root.Size; cell++)
        {
            (int i, int k) = Math.DivRem(cell, root.Size);
            flow[i, k] = T.CreateChecked(root.Flow[cell]);
            distance[i, k] = T.CreateChecked(root.Distance[cell]);
        }

        var random = new Random(test.Seed);
        var level = new GilmoreLawlerLevel<T>(root.Size);
        level.Load(root);
        for (int size = root.Size; size > 1; size--)
        {
            int row = random.Next(size), column = random.Next(size);
            problem = problem.Fix(level.Facilities[row], level.Locations[column]);
            var child = new GilmoreLawlerLevel<T>(size - 1);
            child.Descend(level, row, column, flow, distance);
            level = child;

            long expected = new GilmoreLawlerBound(default).Evaluate(Subproblem.Root(problem.Instance)).Value;
            Assert.Equal(expected, problem.Instance.RoundUp(level.Bound(problem.Instance.Magnitude + 1)));
        }
    }
}
