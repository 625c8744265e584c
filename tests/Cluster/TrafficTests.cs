using NATS.Client.Core;
using QapBnB.Cluster;
using static QapBnB.Tests.NatsServer;
using static QapBnB.Tests.TestSolve;

namespace QapBnB.Tests;

/// <summary>The requests that a solve makes of its server. The benchmark measures what they cost.</summary>
public sealed class TrafficTests
{
    [SkippableFact]
    public void Nobody_polls_and_a_result_costs_the_coordinator_no_request()
    {
        using var server = new NatsServer("-js");
        ClusterSettings patient = new() { TaskBudget = TimeSpan.Zero };
        using var solve = new TestSolve(server.Url, Sample, settings: patient);
        Job job = server.OnlyJob();
        using var worker = TestWorker.Held(server.Url, patient with { Heartbeat = TimeSpan.FromSeconds(0.5) });
        INatsSub<byte[]> requests = Wait(server.Client.Nats.SubscribeCoreAsync<byte[]>("$JS.API.>").AsTask());
        Wait(server.Client.Nats.PingAsync().AsTask());
        worker.Release();
        solve.Finish();

        // An idle worker has time to show that it asks nothing either.
        Thread.Sleep(500);
        var subjects = new List<string>();
        while (requests.Msgs.TryRead(out NatsMsg<byte[]> request))
        {
            subjects.Add(request.Subject);
        }

        int Count(string part) => subjects.Count(subject => subject.Contains(part));
        Assert.True(worker.Tasks > 10);
        Assert.True(Count("MSG.NEXT." + job.Tasks.Name) >= worker.Tasks - 1);
        Assert.Equal(0, Count("STREAM.LIST") + Count("STREAM.NAMES"));
        Assert.InRange(Count("CONSUMER.INFO"), 0, 2);
        Assert.Equal(0, Count("CONSUMER.CREATE") + Count("MSG.GET." + job.Journal.Name));
        Assert.True(Count("MSG.NEXT." + job.Journal.Name) <= solve.Finish().Elapsed.TotalSeconds + 2);
    }
}
