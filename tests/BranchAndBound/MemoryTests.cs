using QapBnB.Relaxation;

namespace QapBnB.Tests;

public class MemoryTests
{
    private const long Megabyte = 1 << 20;

    private static readonly Problem Hard = Generator.Make("symmetric", 15, 2);

    [Fact]
    public void Many_threads_under_a_limit_get_fewer_workers_and_the_whole_relaxation()
    {
        var plan = new MemoryPlan(Generator.Make("grid", 20, 1).Instance, threads: 64, 400 * Megabyte);
        Assert.Equal(20, plan.LargestRelaxed);
        Assert.InRange(plan.Workers, 8, 63);
        Assert.InRange(plan.FrontierBytes + (plan.Workers * Relaxer.Bytes(400)), 0, 310 * Megabyte);
    }

    [Fact]
    public void A_search_with_fewer_workers_than_threads_says_so_and_relaxes_its_root()
    {
        var run = new Recording(Hard, new SearchSettings(new() { Threads = 64, MemoryLimit = 100 * Megabyte }));
        int workers = new MemoryPlan(Hard.Instance, 64, 100 * Megabyte).Workers;
        Assert.Equal(SolveStatus.Optimal, run.Result.Status);
        Assert.True(run.Nodes[0].Report.Iterations > 0);
        Assert.All(run.Nodes, visit => Assert.InRange(visit.Report.Worker, 0, workers - 1));
        Assert.Contains(run.Progress, progress => progress.Notice?.Contains($"{workers} of the 64 threads") == true);
    }

    [Fact]
    public void A_limit_without_room_for_the_problem_is_refused_and_the_one_named_suffices()
    {
        Instance instance = Problem.Create(new int[1024, 1024], new int[1024, 1024]).Instance;
        string message = Assert.Throws<InputException>(() => new MemoryPlan(instance, 2, 100 * Megabyte)).Message;
        long needed = Convert.ToInt64(message.Split("need ")[1].Split(' ')[0], null);
        Assert.Equal(1, new MemoryPlan(instance, 2, needed * Megabyte).Workers);
        Assert.Throws<InputException>(() => new MemoryPlan(instance, 2, (needed - 2) * Megabyte));
    }

    [Fact]
    public void Short_of_memory_the_search_drops_warm_starts_and_still_finishes()
    {
        long limit = Enumerable.Range(1, 100).Select(count => count * Megabyte / 4)
            .First(bytes => bytes >= Megabyte && new MemoryPlan(Hard.Instance, 1, bytes).LargestRelaxed == 15);
        var run = new Recording(Hard, new SearchSettings(new() { Threads = 1, MemoryLimit = limit }));
        Assert.Equal((SolveStatus.Optimal, Solver.Solve(Hard).Objective), (run.Result.Status, run.Result.Objective));
        Assert.Contains(run.Progress, progress => progress.Notice?.Contains("start cold") == true);
    }

    [Fact]
    public void Shorter_still_it_dives_and_stops_only_last()
    {
        SearchSettings settings = Recording.Unaided with { Options = new() { Threads = 1, MemoryLimit = 400_000 } };
        var run = new Recording(Hard, settings with { Heuristics = true });
        Assert.Equal(SolveStatus.MemoryLimit, run.Result.Status);
        Assert.Contains(run.Progress, progress => progress.Notice?.Contains("deepest nodes now go first") == true);
        run.AssertProofHolds();
    }
}
