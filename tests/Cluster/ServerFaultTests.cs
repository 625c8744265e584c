using NATS.Client.Core;
using NATS.Client.JetStream.Models;
using QapBnB.Cluster;
using static QapBnB.Tests.NatsServer;
using static QapBnB.Tests.TestSolve;

namespace QapBnB.Tests;

/// <summary>Servers that fail, and messages that are lost or come twice.</summary>
public sealed class ServerFaultTests : IDisposable
{
    private readonly Scratch scratch = new();

    private SolveOptions Proving => new() { Proof = scratch["proof"] };

    public void Dispose() => scratch.Dispose();

    [SkippableFact]
    public void A_job_on_three_servers_outlives_the_one_that_leads_its_journal()
    {
        NatsServer[] servers = Clustered(3);
        try
        {
            string urls = string.Join(',', servers.Select(server => server.Url));
            using var solve = new TestSolve(urls, Sample, Proving, Quick with { StorageLimit = StorageBudget.Least });
            using var worker = TestWorker.Held(urls, Quick);
            Assert.Equal(3, Assert.Single(servers[0].Jobs()).Copies);
            string leader = Wait(servers[0].OnlyJob().Journal.InfoAsync(default)).Cluster.Leader;
            servers.Where((_, at) => $"{at}" == leader).Single().Kill();
            worker.Release();
            solve.AssertProven(Sample, scratch["proof"]);
        }
        finally
        {
            Array.ForEach(servers, server => server.Dispose());
        }
    }

    [SkippableFact]
    public void A_job_on_two_servers_has_one_copy_and_says_so()
    {
        NatsServer[] servers = Clustered(2);
        try
        {
            using var solve = new TestSolve(servers[0].Url, Sample, Proving);
            solve.AwaitNote("one copy");
            using var worker = TestWorker.Held(servers[1].Url, Quick);
            Assert.Equal(1, Assert.Single(servers[0].Jobs()).Copies);
            worker.Release();
            solve.AssertProven(Sample, scratch["proof"]);
        }
        finally
        {
            Array.ForEach(servers, server => server.Dispose());
        }
    }

    [SkippableFact]
    public void A_server_is_not_said_to_answer_again_while_a_request_still_fails()
    {
        using var server = new NatsServer("-js");
        var notes = new List<string>();
        server.Client.Notice = notes.Add;
        int attempts = 0;
        Task<bool> FailsTwice()
        {
            if (++attempts > 2)
            {
                Wait(server.Client.Persist(() => Task.CompletedTask, default));
                Assert.EndsWith("waiting for it.", Assert.Single(notes));
            }

            return attempts > 2 ? Task.FromResult(true) : throw new NatsException("no leader");
        }

        Wait(server.Client.Persist(FailsTwice, default));
        Assert.EndsWith("answers again.", notes[1]);
    }

    [SkippableTheory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_restarted_server_is_waited_for(bool losesData)
    {
        using var server = new NatsServer("-js");
        using var solve = new TestSolve(server.Url, Sample, Proving);
        using var worker = TestWorker.Held(server.Url, Quick);
        server.Kill(losesData);
        worker.Release();
        server.Start();
        solve.AssertProven(Sample, scratch["proof"]);
        Assert.Equal(losesData, solve.Notes.Contains("made anew"));
    }

    [SkippableFact]
    public void A_worker_that_reports_a_wrong_bound_fails_a_verified_solve()
    {
        using var server = new NatsServer("-js");
        using var solve = new TestSolve(server.Url, Sample, new SolveOptions { Verify = true });
        using var worker = TestWorker.Held(server.Url, Quick);
        Job job = server.OnlyJob();
        SubtreeTask task = Wire.ReadTask(Wait(job.NextTaskAsync(default)).Data, Sample.Instance);
        var lie = new NodeReport(task.Top.Fixed, NodeOutcome.Pruned, default, task.Solutions[0].Cost)
        {
            Cutoff = task.Solutions[0].Cost,
            Evidence = new Evidence([], null, null),
        };
        Wait(new ResultSender(job, "liar", () => { }).SendAsync(task, [lie], [], [], default));
        worker.Release();
        Assert.Throws<VerificationException>(solve.Finish);
        Assert.Empty(server.Streams);
    }

    [SkippableFact]
    public void Tasks_and_results_may_be_lost_repeated_or_unreadable()
    {
        using var server = new NatsServer("-js");
        using var solve = new TestSolve(server.Url, Sample, Proving);
        using var worker = TestWorker.Held(server.Url, Quick);
        Job job = server.OnlyJob();

        // One task is taken by somebody who falls silent, and another is acknowledged with no result.
        Running.Until(() => Wait(job.NextTaskAsync(default)) is not null);
        Running.Until(() => Wait(job.NextTaskAsync(default))?.AckAsync().AsTask() is not null);
        StoredMessage last = Wait(job.Journal.LastAsync(Job.ResultKind, default));
        Wait(job.Journal.PutAsync(Job.ResultKind, last.Data.ToArray(), default));
        Wait(job.Journal.PutAsync(Job.SolutionKind, [1, 2, 3], default));
        worker.Release();
        solve.AssertProven(Sample, scratch["proof"]);
        Assert.Contains("was ignored", solve.Notes);
    }
}
