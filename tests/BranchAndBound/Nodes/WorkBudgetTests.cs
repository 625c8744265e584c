namespace QapBnB.Tests;

public class WorkBudgetTests
{
    private readonly Subproblem root = Relaxing.Root("symmetric", 12);

    [Fact]
    public void Searches_that_overrun_shrink_the_budget_to_a_floor_and_finished_ones_restore_it()
    {
        WorkBudget budget = Budget(new SolveOptions { Threads = 1 });
        double usual = budget.ForSearch(root, isWarm: true);
        double After(Action outcome)
        {
            outcome();
            return usual / budget.ForSearch(root, isWarm: true);
        }

        Assert.Equal([2, 4, 8, 16, 16], Enumerable.Repeat(budget.SearchOverran, 5).Select(After));
        Assert.Equal([8, 4, 2, 1, 1], Enumerable.Repeat(budget.SearchFinished, 5).Select(After));
    }

    [Fact]
    public void A_node_time_limit_leaves_half_of_itself_to_the_relaxation()
    {
        WorkBudget budget = Budget(new SolveOptions { Threads = 1, NodeTimeLimit = TimeSpan.FromMicroseconds(10) });
        Assert.Equal(5000, budget.ForSearch(root, isWarm: false));
    }

    private WorkBudget Budget(SolveOptions options)
    {
        var settings = new SearchSettings(options);
        return new WorkBudget(settings, new Structure(root.Instance, settings), root.Size);
    }
}
