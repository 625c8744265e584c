namespace QapBnB.Tests;

public class SpareTwinsTests
{
    [Fact]
    public void Among_spare_locations_only_facilities_that_differ_favour_the_cheap_search() =>
        Assert.True(OverRelaxation((i, k) => 1 + i + k) > 100 * OverRelaxation((_, _) => 1));

    /// <summary>The search's allowance for 6 facilities on a 6 by 6 grid, over the work of relaxing them.</summary>
    private static double OverRelaxation(Func<int, int, int> flowOf)
    {
        int[,] flow = Table(6, flowOf);
        int[,] grid = Table(36, (j, l) => Math.Abs((j / 6) - (l / 6)) + Math.Abs((j % 6) - (l % 6)));
        Instance instance = Problem.Create(flow, grid).Instance;
        var root = Subproblem.Root(instance);
        var settings = new SearchSettings(new SolveOptions());
        var structure = new Structure(instance, settings);
        var budget = new WorkBudget(settings, structure, new MemoryPlan(instance, settings, structure));
        return budget.ForSearch(root, isWarm: false, hasTrial: false).Usual / budget.RelaxationWork(root);
    }

    private static int[,] Table(int size, Func<int, int, int> entry) =>
        Matrices.Build(size, size, (i, k) => i == k ? 0 : entry(i, k));
}
