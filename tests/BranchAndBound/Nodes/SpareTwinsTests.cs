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
        var budget = new WorkBudget(settings, new Structure(instance, settings), new MemoryPlan(instance, 1, null));
        return budget.ForSearch(root, isWarm: false, hasTrial: false).Usual / budget.RelaxationWork(root);
    }

    private static int[,] Table(int size, Func<int, int, int> entry)
    {
        var table = new int[size, size];
        for (int cell = 0; cell < table.Length; cell++)
        {
            table[cell / size, cell % size] = cell % (size + 1) == 0 ? 0 : entry(cell / size, cell % size);
        }

        return table;
    }
}
