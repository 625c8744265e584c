using QapBnB.Numerics;

namespace QapBnB.Tests;

public class WorkerPoolTests
{
    [Fact]
    public void A_solve_on_64_cores_has_under_64_helpers_and_scratch_for_at_most_five_members_per_core()
    {
        const int Cores = 64;
        Problem problem = Generator.Make("grid", 8, 4);
        WorkerPool pool = null;
        SearchSettings settings = Recording.Unaided with { Options = new SolveOptions { Threads = Cores } };
        SolveResult result = new SolveRun(problem, settings).Run(
            [], default, startPool: context => pool = new WorkerPool(context, Cores));

        Assert.Equal((SolveStatus.Optimal, new Enumeration(problem).Optimum), (result.Status, result.Objective));
        Assert.InRange(pool.Teams.HelpersStarted, 1, Cores - 1);
        Team[] teams = [.. Enumerable.Range(0, Cores).Select(worker => pool.Teams[worker])];
        Assert.Equal(Cores, teams[0].Capacity);
        Assert.InRange(teams.Sum(team => team.Capacity), Cores, 5 * Cores);
    }
}
