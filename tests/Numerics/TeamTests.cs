using System.Collections.Concurrent;
using CsCheck;
using QapBnB.Numerics;

namespace QapBnB.Tests;

public class TeamTests
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(60);

    [Fact]
    public void Teams_that_borrow_the_same_helpers_run_each_row_once_and_never_one_member_twice_at_a_time() =>
        Gen.Select(Gen.Int[1, 4], Gen.Int[1, 6], Gen.Int[0, 300].Array[1, 20]).Holds(20, test =>
        {
            (int workers, int cores, int[] rowCounts) = test;
            using var teams = new TeamSet(workers, cores, default);
            Parallel.For(0, workers, worker =>
            {
                var occupants = new int[teams[worker].Capacity];
                foreach (int count in rowCounts)
                {
                    // Each worker changes all widths while the others are in their kernels.
                    teams.DivideAmong(1 + (count % workers));
                    var visits = new int[count];
                    teams[worker].ForRows(count, (first, end, member) =>
                    {
                        Assert.Equal(1, Interlocked.Increment(ref occupants[member]));
                        for (int row = first; row < end; row++)
                        {
                            Interlocked.Increment(ref visits[row]);
                            Thread.SpinWait(20);
                        }

                        Interlocked.Decrement(ref occupants[member]);
                    });
                    Assert.DoesNotContain(visits, times => times != 1);
                }
            });
        });

    [Fact]
    public void One_helper_serves_every_team_in_turn()
    {
        using var teams = new TeamSet(workers: 5, cores: 2, default);
        teams.DivideAmong(1);
        HashSet<int> threads = [.. Enumerable.Range(0, 5).SelectMany(worker => ThreadsOfAFullRun(teams[worker]))];
        Assert.Equal(2, threads.Count);
    }

    [Theory]
    [InlineData(64)]
    [InlineData(3)]
    public void Threads_and_scratch_grow_no_faster_than_64_cores(int workers)
    {
        const int Cores = 64;
        using var teams = new TeamSet(workers, Cores, default);
        teams.DivideAmong(1);
        Team[] all = [.. Enumerable.Range(0, workers).Select(worker => teams[worker])];
        Assert.Equal(Cores, ThreadsOfAFullRun(all[0]).Count);
        Parallel.ForEach(all, team => team.ForRows(32 * Cores, (_, _, _) => { }));
        Assert.Equal(Cores - 1, teams.HelpersStarted);

        using var lone = new Team(1, default);
        long ForHelpers(Team team) => ScratchBytes(team) - ScratchBytes(lone);
        Assert.InRange(all.Sum(ForHelpers), 1, 5 * ForHelpers(all[0]));
    }

    [Fact]
    public void Cores_without_a_worker_help_however_many_nodes_wait()
    {
        using var teams = new TeamSet(workers: 2, cores: 16, default);
        teams.DivideAmong(3);
        Assert.Equal((8, 8), (teams[0].Width, teams[1].Width));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_chunks_fault_reaches_the_caller_once(int threads)
    {
        using var team = new Team(threads, default) { Width = threads };
        Assert.Throws<ArgumentOutOfRangeException>(
            () => team.ForRows(100, (first, _, _) => ArgumentOutOfRangeException.ThrowIfZero(first)));
        int rows = 0;
        team.ForRows(100, (first, end, _) => Interlocked.Add(ref rows, end - first));
        Assert.Equal(100, rows);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_cancelled_team_stops_between_chunks(int threads)
    {
        using var stop = new CancellationTokenSource();
        using var team = new Team(threads, stop.Token) { Width = threads };
        int chunks = 0;
        Assert.Throws<OperationCanceledException>(() => team.ForRows(10_000, (_, _, _) =>
        {
            stop.Cancel();
            Interlocked.Increment(ref chunks);
        }));
        Assert.InRange(chunks, 1, threads);
    }

    /// <summary>What a kernel with a band of rows per member allocates for this team.</summary>
    private static long ScratchBytes(Team team)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        new IntegerGram(team).Load(new int[8], 8, new int[400]);
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    /// <summary>The threads of a run in which every member takes a chunk.</summary>
    private static List<int> ThreadsOfAFullRun(Team team)
    {
        // A helper that is just leaving its seat misses a run, and is asked for again by the next.
        for (var clock = System.Diagnostics.Stopwatch.StartNew(); clock.Elapsed < Patience;)
        {
            using var meeting = new Meeting(team.Width);
            team.Run(meeting, team.Width);
            if (meeting.Threads.Distinct().Count() == team.Width)
            {
                return [.. meeting.Threads];
            }
        }

        throw new TimeoutException("The helpers did not come.");
    }

    /// <summary>Each chunk waits until all have begun, or the meeting is given up.</summary>
    private sealed class Meeting(int chunks) : IChunkedJob, IDisposable
    {
        private readonly CountdownEvent absent = new(chunks);

        public ConcurrentBag<int> Threads { get; } = [];

        public void Run(int chunk, int member)
        {
            Threads.Add(Environment.CurrentManagedThreadId);
            absent.Signal();
            absent.Wait(TimeSpan.FromSeconds(0.5));
        }

        public void Dispose() => absent.Dispose();
    }
}
