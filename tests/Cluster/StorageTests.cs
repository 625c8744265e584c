using NATS.Client.JetStream.Models;
using QapBnB.Cluster;
using static QapBnB.Tests.NatsServer;
using static QapBnB.Tests.TestSolve;

namespace QapBnB.Tests;

/// <summary>A job's budget, and a server whose store is full.</summary>
public sealed class StorageTests : IDisposable
{
    private const long Megabyte = 1 << 20;

    private static readonly ClusterSettings Frugal = Quick with { StorageLimit = StorageBudget.Least };

    private readonly Scratch scratch = new();

    private SolveOptions Proving => new() { Proof = scratch["proof"] };

    public void Dispose() => scratch.Dispose();

    [SkippableFact]
    public void A_job_keeps_to_its_budget_and_still_writes_a_whole_proof()
    {
        using var server = new NatsServer("-js");
        using var solve = new TestSolve(server.Url, Sample, Proving, Frugal);
        Job job = server.OnlyJob();
        long most = 0, mostWarm = 0;
        bool hasSnapshot = false;
        bool Measure()
        {
            StreamInfo[] streams = [.. Wait(Job.StreamsAsync(server.Client, default))[job.Id]];
            most = Math.Max(most, streams.Sum(stream => stream.State.Bytes));
            mostWarm = Math.Max(mostWarm, Wait(job.WarmStarts.FindAsync(default))?.State.Bytes ?? 0);
            hasSnapshot |= Wait(JobRecord.FindAsync(job, default))?.Snapshot is not null;
            return false;
        }

        using var worker = new TestWorker(server.Url, Quick, Measure);
        solve.AssertProven(Sample, scratch["proof"]);
        Assert.InRange(mostWarm, 100_000, new StorageBudget(Megabyte).WarmStarts);
        Assert.InRange(most, mostWarm, Megabyte);
        Assert.True(hasSnapshot);
        Assert.True(new FileInfo(scratch["proof"]).Length > new StorageBudget(Megabyte).Journal);
    }

    [Fact]
    public void Warm_starts_count_their_bytes_and_those_needed_last_are_dropped()
    {
        StoredWarmStart Warm(string name) => new(new Blob(name, [1], 100));
        StoredWarmStart sent = Warm("sent"), soon = Warm("soon"), late = Warm("late"), unused = Warm("unused");
        sent.IsSent = true;
        Node Open(StoredWarmStart warm, long bound) => new(bound, 1, [], PairSet.Empty(2), bound, 1) { Warm = warm };
        Node[] open = [Open(late, 5), Open(soon, 7), Open(soon, 3), Open(sent, 9)];
        SearchState state = SearchState.Empty with { Open = open };
        var removed = new List<Blob>();
        long allowance = 300;
        var ledger = new WarmStartLedger(TimeSpan.FromSeconds(-1), () => allowance, removed.AddRange);
        Array.ForEach([sent, soon, late, unused], ledger.Add);

        ledger.Sweep(() => state);
        Assert.Equal(["unused"], removed.Select(blob => blob.Name));
        allowance = 299;
        ledger.Sweep(() => state);
        Assert.Equal(["unused", "late"], removed.Select(blob => blob.Name));
        Assert.Equal([false, false, true], new[] { sent, soon, late }.Select(warm => warm.IsDropped));
    }

    [SkippableFact]
    public void A_full_store_is_said_and_freed_and_the_job_goes_on()
    {
        using NatsServer server = WithStore(12 * Megabyte);
        using var solve = new TestSolve(server.Url, Sample, Proving);
        solve.AwaitNote("storage limit is 4 MB, not 1024 MB");
        using var worker = TestWorker.Held(server.Url, Quick);
        Fill(server, lastMessageBytes: 1 << 14);
        worker.Release();
        solve.AssertProven(Sample, scratch["proof"]);
        Assert.Contains("is full", solve.Notes);
    }

    [SkippableFact]
    public void With_nothing_left_to_free_a_job_waits_for_room_and_a_new_one_is_refused()
    {
        using NatsServer server = WithStore(4 * Megabyte);
        using var solve = new TestSolve(server.Url, Sample, Proving, Frugal);
        using var worker = TestWorker.Held(server.Url, Quick);
        Fill(server, lastMessageBytes: 1_000_000);
        worker.Release();
        solve.AwaitNote("still full");
        solve.AwaitNote("snapshot of the job could not be stored: the server has no room");
        Assert.Equal(0, Wait(server.OnlyJob().WarmStarts.InfoAsync(default)).State.Bytes);

        using var another = new TestSolve(server.Url, Generator.Make("grid", 6, 1));
        Assert.Contains("is full", Assert.Throws<InputException>(another.Finish).Message);
        Assert.Single(server.Jobs());
        Wait(server.Client.JetStream.DeleteStreamAsync("OTHER").AsTask());
        solve.AssertProven(Sample, scratch["proof"]);
    }

    [SkippableFact]
    public void A_job_whose_journal_nobody_trims_blocks_no_other()
    {
        using NatsServer server = WithStore(4 * Megabyte);
        var settings = new SearchSettings(new SolveOptions());
        Problem small = Generator.Make("grid", 6, 1);
        using var connection = ClusterConnection.Open(server.Url, Frugal);
        using HeldJob stuck = Wait(HeldJob.StartAsync(connection, JobDescription.Write(small.Instance, settings), 6));
        Wait(stuck.ClaimAsync(_ => { }, default));
        Wait(stuck.EnsureAsync(default));
        Wait(stuck.Job.Journal.PutAsync(Job.ResultKind, new byte[stuck.Budget.Journal - 150], default));

        var task = new SubtreeTask(Node.Root(small.Instance), stuck.Holder, [], false, stuck.Budget, true);
        Wait(stuck.Job.Tasks.PutAsync(Job.TaskKind, Wire.Write(task), default));
        using var worker = new TestWorker(server.Url, Quick);
        Running.Until(() => Wait(stuck.Job.QueueAsync(default)).NumAckPending > 0);

        using var solve = new TestSolve(server.Url, Sample, new SolveOptions { NodeLimit = 3 }, Frugal);
        Assert.Equal(3, solve.Finish().Nodes);
        Assert.Equal(1, Assert.Single(server.Jobs()).Tasks);
    }

    /// <summary>Another program fills the store. The server takes one message beyond its limit.</summary>
    private static void Fill(NatsServer server, int lastMessageBytes)
    {
        var jetStream = server.Client.JetStream;
        Wait(jetStream.CreateStreamAsync(new StreamConfig("OTHER", ["other"])).AsTask());
        ApiError Store(int bytes) => Wait(jetStream.PublishAsync("other", new byte[bytes]).AsTask()).Error;
        while (server.StoreBytes - (long)Wait(jetStream.GetAccountInfoAsync().AsTask()).Storage is > 1000 and var left)
        {
            Assert.Null(Store((int)Math.Min(left - 500, 1_000_000)));
        }

        while (Store(lastMessageBytes) is null)
        {
            // The job may have made room meanwhile.
        }
    }
}
