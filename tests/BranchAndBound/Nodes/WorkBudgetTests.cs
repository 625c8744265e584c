using QapBnB.Relaxation;

namespace QapBnB.Tests;

public class WorkBudgetTests
{
    private static readonly SearchOutcome Finished = new() { Exhaustion = new Exhaustion(0, []) };

    private readonly Subproblem root = Relaxing.Root("symmetric", 12);

    [Fact]
    public void Searches_that_overrun_shrink_the_budget_to_a_floor_and_finished_ones_restore_it()
    {
        WorkBudget budget = Budget(root);
        double usual = budget.ForSearch(root, isWarm: true, hasTrial: false).Usual;
        double After(SearchOutcome outcome)
        {
            budget.Searched(outcome, isRoot: false);
            return usual / budget.ForSearch(root, isWarm: true, hasTrial: false).Usual;
        }

        Assert.Equal([2, 4, 8, 16, 16], Enumerable.Repeat(new SearchOutcome { Overran = true }, 5).Select(After));
        Assert.Equal([8, 4, 2, 1, 1], Enumerable.Repeat(Finished, 5).Select(After));
    }

    [Fact]
    public void A_node_time_limit_leaves_half_of_itself_to_the_relaxation()
    {
        WorkBudget budget = Budget(root, TimeSpan.FromMicroseconds(10));
        SearchAllowance allowance = budget.ForSearch(root, isWarm: false, hasTrial: false);
        Assert.Equal((5000, 5000), (allowance.Usual, allowance.Longest));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Few_facilities_are_searched_on_any_number_of_locations_even_with_a_forced_line(bool isPadded)
    {
        var test = new SearchCase("grid", 12, 150, 1) { IsPadded = isPadded };
        Subproblem spare = Subproblem.Root(test.Make().Instance);
        Assert.True(Budget(spare).AllowsSearch(spare, hasForcedLine: true));
        Assert.False(Budget(root).AllowsSearch(root, hasForcedLine: true));
    }

    [Fact]
    public void A_relaxation_that_would_outlast_the_time_limit_leaves_all_of_it_to_tabu_search()
    {
        Subproblem large = Relaxing.Root("symmetric", 60);
        WorkBudget hurried = Budget(large, timeLimit: TimeSpan.FromSeconds(3));
        Assert.False(hurried.AllowsRelaxation(large));
        Assert.Equal(3e9, hurried.ForTabuSearch(large, 1e6, search: null, isRoot: true, isEndOutOfReach: false));

        WorkBudget patient = Budget(large, timeLimit: TimeSpan.FromSeconds(30));
        Assert.True(patient.AllowsRelaxation(large));
        Assert.Equal(6e9, patient.ForSettling(large));
        Assert.True(Budget(root, timeLimit: TimeSpan.Zero).AllowsRelaxation(root));
    }

    private static WorkBudget Budget(Subproblem top, TimeSpan? nodeTimeLimit = null, TimeSpan? timeLimit = null)
    {
        var settings = new SearchSettings(
            new SolveOptions { Threads = 1, NodeTimeLimit = nodeTimeLimit, TimeLimit = timeLimit });
        return new WorkBudget(settings, new Structure(top.Instance, settings), new MemoryPlan(top.Instance, 1, null));
    }
}
