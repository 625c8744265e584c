using QapBnB.Relaxation;

namespace QapBnB.Tests;

public class MemoryTests
{
    private const long Megabyte = 1 << 20;

    private static readonly Problem Hard = Generator.Make("symmetric", 15, 2);

    [Fact]
    public void Many_threads_under_a_limit_get_fewer_workers_and_the_whole_relaxation()
    {
        var plan = Plan(Generator.Make("grid", 20, 1).Instance, threads: 64, 400 * Megabyte);
        Assert.Equal(400, plan.MostPairs);
        Assert.InRange(plan.Workers, 8, 63);
        Assert.InRange(plan.FrontierBytes + (plan.Workers * RelaxationSize.Bytes(400, 20)), 0, 310 * Megabyte);
    }

    [Theory]
    [InlineData(100, 10, 10, 8192, 10_000, null)]
    [InlineData(128, 8, 16, 8192, 16_384, "within the memory limit")]
    [InlineData(132, 11, 12, 8192, 17_424, "too large for the relaxation")]
    [InlineData(6, 20, 20, 1024, 2_800, null)]
    [InlineData(3, 32, 32, 2048, 4_096, null)]
    public void What_counts_is_the_merged_pairs_and_the_memory(
        int facilities, int rows, int columns, int megabytes, int pairs, string why)
    {
        var plan = Plan(Grids.Make(facilities, rows, columns, 1).Instance, 1, megabytes * Megabyte);
        Assert.Equal(pairs, plan.PairsAtRoot);
        Assert.InRange(RelaxationSize.Bytes(plan.MostPairs, rows * columns), 0, plan.Limit - plan.FrontierBytes);

        // A small machine lowers the limit.
        if (plan.Limit == megabytes * Megabyte)
        {
            Assert.Equal(why is null, plan.WhyRootIsTooLarge is null);
            Assert.Contains(why ?? "", plan.WhyRootIsTooLarge ?? "");
        }
    }

    [Fact]
    public void The_reference_method_merges_no_pairs_and_takes_fewer()
    {
        var plan = Plan(Grids.Make(6, 9, 9, 1).Instance, 1, 2048 * Megabyte, BoundMethod.Reference);
        Assert.Equal((81 * 81, 64 * 64), (plan.PairsAtRoot, plan.MostPairs));
    }

    [Fact]
    public void Garbage_is_collected_once_the_heap_takes_half_the_limit_and_again_only_after_it_has_grown()
    {
        long heap = 0;
        var collectedAt = new List<long>();
        void Collect()
        {
            collectedAt.Add(heap / Megabyte);
            heap -= 10 * Megabyte;
        }

        void Grow(long? limit, params int[] megabytes)
        {
            var trimmer = new HeapTrimmer(Plan(Hard.Instance, 1, limit), () => heap, Collect);
            foreach (int size in megabytes)
            {
                heap = size * Megabyte;
                trimmer.Trim();
            }
        }

        Grow(490 * Megabyte, 100, 200, 201, 215, 216, 220);
        Grow(null, 100, 1_000_000);
        Grow(50 * Megabyte, 100);
        Assert.Equal([201, 216], collectedAt);
    }

    [Fact]
    public void A_search_with_fewer_workers_than_threads_says_so_and_relaxes_its_root()
    {
        var run = new Recording(Hard, new SearchSettings(new() { Threads = 64, MemoryLimit = 100 * Megabyte }));
        int workers = Plan(Hard.Instance, 64, 100 * Megabyte).Workers;
        Assert.Equal(SolveStatus.Optimal, run.Result.Status);
        Assert.True(run.Nodes[0].Report.Iterations > 0);
        Assert.All(run.Nodes, visit => Assert.InRange(visit.Report.Worker, 0, workers - 1));
        Assert.Contains(run.Progress, progress => progress.Notice?.Contains($"{workers} of the 64 threads") == true);
    }

    [Fact]
    public void A_limit_without_room_for_the_problem_is_refused_and_the_one_named_suffices()
    {
        Instance instance = Problem.Create(new int[1024, 1024], new int[1024, 1024]).Instance;
        string message = Assert.Throws<InputException>(() => Plan(instance, 2, 100 * Megabyte)).Message;
        long needed = Convert.ToInt64(message.Split("need ")[1].Split(' ')[0], null);
        Assert.Equal(1, Plan(instance, 2, needed * Megabyte).Workers);
        Assert.Throws<InputException>(() => Plan(instance, 2, (needed - 2) * Megabyte));
    }

    [Fact]
    public void Short_of_memory_the_search_drops_warm_starts_and_still_finishes()
    {
        long limit = Enumerable.Range(1, 100).Select(count => count * Megabyte / 4)
            .First(bytes => bytes >= Megabyte && Plan(Hard.Instance, 1, bytes).MostPairs == 15 * 15);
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

    private static MemoryPlan Plan(Instance instance, int threads, long? limit, BoundMethod method = BoundMethod.Fast)
    {
        var settings = new SearchSettings(new SolveOptions { Threads = threads, MemoryLimit = limit, Method = method });
        return new MemoryPlan(instance, settings, new Structure(instance, settings));
    }
}
