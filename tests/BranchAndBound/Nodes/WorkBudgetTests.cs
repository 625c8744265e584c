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
        TimeSpan hurried = TimeSpan.FromSeconds(3), patient = TimeSpan.FromSeconds(30);
        TabuBudget Tabu(TimeSpan limit) => new(Settings(null, limit), Budget(large, timeLimit: limit));
        Assert.False(Budget(large, timeLimit: hurried).AllowsRelaxation(large));
        Assert.Equal(3e9, Tabu(hurried).AfterNode(large, 1e6, search: null, isRoot: true, isEndOutOfReach: false));

        Assert.True(Budget(large, timeLimit: patient).AllowsRelaxation(large));
        Assert.Equal(6e9, Tabu(patient).ForSettling(large));
        Assert.True(Budget(root, timeLimit: TimeSpan.Zero).AllowsRelaxation(root));
    }

    private static SearchSettings Settings(TimeSpan? nodeTimeLimit, TimeSpan? timeLimit) =>
        new(new SolveOptions { Threads = 1, NodeTimeLimit = nodeTimeLimit, TimeLimit = timeLimit });

    private static WorkBudget Budget(Subproblem top, TimeSpan? nodeTimeLimit = null, TimeSpan? timeLimit = null)
    {
        SearchSettings settings = Settings(nodeTimeLimit, timeLimit);
        var structure = new Structure(top.Instance, settings);
        return new WorkBudget(settings, structure, new MemoryPlan(top.Instance, settings, structure));
    }
}
