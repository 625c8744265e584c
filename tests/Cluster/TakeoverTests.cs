using System.Text.Json;
using NATS.Client.JetStream.Models;
using QapBnB.Cluster;
using static QapBnB.Tests.NatsServer;
using static QapBnB.Tests.Running;
using static QapBnB.Tests.TestSolve;

namespace QapBnB.Tests;

/// <summary>Coordinators that freeze or die, and the jobs that they leave.</summary>
public sealed class TakeoverTests : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly string problem;

    public TakeoverTests() => problem = scratch.Write("problem.dat", Generator.Dat(Sample));

    public void Dispose() => scratch.Dispose();

    [SkippableFact]
    public void A_frozen_coordinator_loses_its_job_and_is_fenced_off_when_it_wakes()
    {
        using var server = new NatsServer("-js");
        using Running frozen = Solve(server, "--proof", scratch["first"]);
        using var worker = TestWorker.Held(server.Url, Quick);
        frozen.Signal("STOP");
        JobSummary left = Assert.Single(server.Jobs());
        Assert.Equal(JobState.Silent, left.State);

        using var heir = new TestSolve(server.Url, Sample, new SolveOptions { Proof = scratch["proof"] });
        heir.AwaitNote($"Job {left.Name} was left on the server; going on from its 2 stored results");
        frozen.Signal("CONT");
        Outcome fenced = frozen.Finish();
        Assert.Equal((3, ""), (fenced.Code, fenced.Output));
        Assert.Contains("was taken over", fenced.Errors);
        Assert.Equal(left.Started, Assert.Single(server.Jobs()).Started);

        worker.Release();
        heir.AssertProven(Sample, scratch["proof"]);
        Assert.Empty(server.Streams);
    }

    [SkippableFact]
    public void A_trimmed_job_goes_on_from_its_snapshot_verified_whole_but_only_with_its_own_proof()
    {
        using var server = new NatsServer("-js");
        string[] files = ["--proof", scratch["proof"], "--log", scratch["log"]];
        using Running first = Solve(server, ["--storage-limit", "1MB", "--verify", .. files]);
        Job job = server.OnlyJob();
        bool IsHalfFull() => Wait(job.Journal.InfoAsync(default)).State.Bytes > StorageBudget.Least / 8;
        bool IsTrimmed() => Wait(job.Journal.InfoAsync(default)).State.FirstSeq > 1;
        using var worker = TestWorker.Held(server.Url, Quick, () => IsHalfFull() || IsTrimmed());
        Until(IsTrimmed);
        first.Kill();

        var same = new SolveOptions { Verify = true, Proof = scratch["proof"], Log = scratch["log"] };
        Assert.Contains("Only the file", Refusal(server, same with { Proof = scratch["other"] }));
        Assert.Contains("was being verified", Refusal(server, same with { Verify = false }));

        worker.Release();
        using var heir = new TestSolve(server.Url, Sample, same);
        SolveResult result = heir.AssertProven(Sample, scratch["proof"]);
        Assert.True(result.Verified);
        Assert.Contains("which goes on after", heir.Notes);
        Assert.Equal(result.Nodes, SearchLog.Read(scratch["log"]).Nodes.Count);
    }

    [SkippableFact]
    public void Restart_throws_away_a_job_that_was_left()
    {
        using var server = new NatsServer("-js");
        Job job = Abandon(server);
        JobRecord record = Wait(JobRecord.FindAsync(job, default));
        Wait((record with { Snapshot = new Blob(Job.SnapshotKind, [99], 1) }).StoreAsync(job, default));
        Assert.Contains("SolveOptions.Restart", Refusal(server, new SolveOptions()));

        using var fresh = new TestSolve(server.Url, Sample, new SolveOptions { Restart = true, NodeLimit = 1 });
        Assert.Equal(1, fresh.Finish().Nodes);
        Assert.Empty(server.Streams);
    }

    [SkippableFact]
    public void Jobs_lists_all_and_removes_only_what_is_not_running()
    {
        using var server = new NatsServer("-js");
        using HeldJob running = Open(server, Generator.Make("grid", 6, 1));
        string left = Abandon(server).Id;

        JsonElement jobs = Tool("jobs", "--cluster", server.Url, "--json").Json.GetProperty("jobs");
        string Field(int job, string name) => jobs[job].GetProperty(name).ToString();
        Assert.Equal((running.Job.Id, "running", "6"), (Field(0, "name"), Field(0, "state"), Field(0, "size")));
        Assert.Equal((left, "abandoned"), (Field(1, "name"), Field(1, "state")));
        Assert.Equal($"{1 << 30}", Field(1, "storage_limit"));
        Assert.InRange(jobs[1].GetProperty("bytes").GetInt64(), 2 * 15 * 15, 10_000);

        string Kept(string name) => Assert.Throws<InputException>(() => ClusterJobs.Remove(server.Url, name)).Message;
        Assert.Contains("is running", Kept(running.Job.Id));
        Assert.Contains("has no job \"*\"", Kept("*"));
        Assert.Equal(0, Tool("jobs", "--cluster", server.Url, "--remove", left).Code);
        Assert.Equal(running.Job.Id, server.OnlyJob().Id);
    }

    [SkippableFact]
    public void A_job_of_another_version_is_listed_and_removed_with_all_its_streams()
    {
        using var server = new NatsServer("-js");
        foreach (string name in new[] { "QAPBNB_old-1_TASKS", "OBJ_QAPBNB_old-1", "NOT_QAPBNB_old-1" })
        {
            Wait(server.Client.JetStream.CreateStreamAsync(new StreamConfig(name, [name])).AsTask());
        }

        Assert.Equal(JobState.OtherVersion, Assert.Single(server.Jobs()).State);
        ClusterJobs.Remove(server.Url, "old-1");
        Assert.EndsWith("NOT_QAPBNB_old-1", Assert.Single(server.Streams));
    }

    private static string Refusal(NatsServer server, SolveOptions options)
    {
        using var solve = new TestSolve(server.Url, Sample, options);
        return Assert.Throws<InputException>(solve.Finish).Message;
    }

    private static HeldJob Open(NatsServer server, Problem problem)
    {
        byte[] description = JobDescription.Write(problem.Instance, new SearchSettings(new SolveOptions()));
        HeldJob held = Wait(HeldJob.StartAsync(server.Client, description, problem.Instance.Size));
        Wait(held.ClaimAsync(_ => { }, default));
        Wait(held.EnsureAsync(default));
        return held;
    }

    private static Job Abandon(NatsServer server)
    {
        using HeldJob held = Open(server, Sample);
        return held.Job;
    }

    private Running Solve(NatsServer server, params string[] more) =>
        Start(["solve", problem, "--cluster", server.Url, "--threads", "1", "--json", .. more]);
}
