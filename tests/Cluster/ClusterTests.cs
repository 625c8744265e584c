using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using NATS.Client.JetStream.Models;
using QapBnB.Cluster;
using static QapBnB.Tests.NatsServer;
using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

/// <summary>The tool's own processes on a server, with the default settings.</summary>
public sealed class ClusterTests : IDisposable
{
    private static readonly Problem Hard = Generator.Make("symmetric", 16, 1);
    private static readonly Lazy<decimal> Optimum = new(() => Solver.Solve(Hard).Objective.Value);

    private readonly Scratch scratch = new();
    private readonly string problem;

    public ClusterTests() => problem = scratch.Write("problem.dat", Generator.Dat(Hard));

    public void Dispose() => scratch.Dispose();

    [SkippableFact]
    public void A_killed_workers_task_goes_to_another()
    {
        using var server = new NatsServer("-js");
        using Running solve = Solve(server, "a"), first = Worker(server);
        solve.AwaitError(" T ");
        Job job = server.OnlyJob();

        // The worker is frozen for each look, so it still holds the task when it is killed.
        Until(() =>
        {
            first.Signal("CONT");
            first.Signal("STOP");
            return Wait(server.Client.Persist(() => job.QueueAsync(default), default)).NumAckPending > 0;
        });
        first.Kill();
        Assert.True(Wait(job.QueueAsync(default)).NumAckPending > 0);
        using Running second = Worker(server);
        AssertProven(solve, "a");
        Assert.Contains("nodes in", second.Errors);
        Assert.Empty(server.Streams);
    }

    [SkippableFact]
    public void A_killed_coordinator_goes_on_from_the_stored_results()
    {
        using var server = new NatsServer("-js");
        using Running first = Solve(server, "a");
        using var worker = TestWorker.Held(server.Url);
        first.Kill();
        worker.Release();
        using Running second = Solve(server, "b");
        Assert.Contains("stored results", AssertProven(second, "b").Errors);
        Assert.Contains(SearchLog.Read(scratch["b.log"]).Nodes, node => node.Group is not null);
        Assert.Empty(server.Streams);
    }

    [SkippableFact]
    public void Jobs_share_a_server_without_mixing()
    {
        using var server = new NatsServer("-js");
        using Running one = Solve(server, "a");
        one.AwaitError("No workers");
        using Running same = Solve(server, "b");
        using Running other = Start("solve", "data/hospital.json", "--cluster", server.Url, "--json");
        using Running worker = Worker(server), more = Worker(server);
        AssertProven(one, "a");
        AssertProven(same, "b");
        Assert.Equal(85278, other.Finish()["bound"]);
        Assert.Empty(server.Streams);
        worker.Signal("TERM");
        Assert.Equal(143, worker.Finish().Code);
    }

    [SkippableFact]
    public void Limits_signals_and_checkpoints_work_as_they_do_locally()
    {
        using var server = new NatsServer("-js");
        using Running lonely = Solve(server, "a", "--checkpoint", scratch["saved"]);
        lonely.AwaitError(" T ");
        lonely.Signal("TERM");
        Assert.Equal((143, "interrupted"), (lonely.Finish().Code, lonely.Finish().Status));
        using Running worker = Worker(server);
        using Running limited = Solve(
            server, "a", "--checkpoint", scratch["saved"], "--resume", scratch["saved"], "--node-limit", "5");
        Assert.Equal("node_limit", limited.Finish().Status);
        Assert.Equal(lonely.Finish()["nodes"] + 5, limited.Finish()["nodes"]);
        using Running rest = Solve(server, "a", "--resume", scratch["saved"]);
        AssertProven(rest, "a");
    }

    [SkippableFact]
    public void Each_way_to_fail_at_connecting_has_its_message_and_shows_no_secret()
    {
        using NatsServer locked = new("-js", "--user", "ann", "--pass", "s3cret"), plain = new(), gone = new();
        gone.Kill();
        Refused($"nats://ann:wr0ng@127.0.0.1:{locked.Port}", "refused the login");
        Refused(plain.Url, "no JetStream");
        Refused(gone.Url, "cannot be reached");
        Refused("http://ann:wr0ng@127.0.0.1", "must be a URL");
        string withLogin = $"nats://ann:s3cret@127.0.0.1:{locked.Port}";
        Outcome byUrl = Tool("solve", "data/workshop.xlsx", "--cluster", withLogin, "--log", scratch["log"], "--json");
        var login = new Dictionary<string, string> { ["NATS_USER"] = "ann", ["NATS_PASSWORD"] = "s3cret" };
        Outcome byVariables = ToolWith("", login, "worker", "--cluster", locked.Url, "--idle-limit", "0");
        Assert.Equal(("optimal", 0), (byUrl.Status, byVariables.Code));
        string written = byUrl.Errors + byUrl.Output + byVariables.Errors + File.ReadAllText(scratch["log"]);
        Assert.DoesNotContain("s3cret", written);

        static void Refused(string url, string message)
        {
            Outcome run = Tool("worker", "--cluster", url);
            Assert.Equal(2, run.Code);
            Assert.Contains(message, run.Errors);
            Assert.DoesNotContain("wr0ng", run.Errors);
        }
    }

    [SkippableFact]
    public void TLS_needs_the_servers_authority()
    {
        using var key = RSA.Create(2048);
        var request = new CertificateRequest("CN=127.0.0.1", key, HashAlgorithmName.SHA256, RSASignaturePadding.Pkcs1);
        var names = new SubjectAlternativeNameBuilder();
        names.AddIpAddress(System.Net.IPAddress.Loopback);
        request.CertificateExtensions.Add(names.Build());
        DateTimeOffset now = DateTimeOffset.Now;
        using X509Certificate2 certificate = request.CreateSelfSigned(now.AddDays(-1), now.AddDays(1));
        string certificateFile = scratch.Write("cert.pem", certificate.ExportCertificatePem());
        string keyFile = scratch.Write("key.pem", key.ExportPkcs8PrivateKeyPem());
        using var server = new NatsServer("-js", "--tls", "--tlscert", certificateFile, "--tlskey", keyFile);
        string[] solve = ["solve", "data/workshop.xlsx", "--cluster", $"tls://127.0.0.1:{server.Port}", "--json"];
        Assert.Contains("TLS", Tool(solve).Errors);
        Assert.Equal("optimal", ToolWith("", new() { ["NATS_CA"] = scratch["cert.pem"] }, solve).Status);
    }

    [SkippableFact]
    public void A_worker_passes_over_a_job_of_another_version()
    {
        using var server = new NatsServer("-js");
        var queue = new StreamConfig("QAPBNB_later_TASKS", ["later"]) { Description = "qapbnb protocol 99" };
        Wait(server.Client.JetStream.CreateStreamAsync(queue).AsTask());
        using Running worker = Worker(server);
        worker.AwaitError("version mismatch");
        Assert.False(worker.HasExited);
    }

    [SkippableFact]
    public void A_local_solve_loads_no_cluster_code()
    {
        Places.SkipUnless(OperatingSystem.IsLinux(), "The test reads the process's memory map.");
        string slow = scratch.Write("long.dat", Generator.Dat(Generator.Make("symmetric", 24, 1)));
        using Running solve = Start("solve", slow);
        solve.AwaitError(" T ");
        Assert.DoesNotMatch(@"NATS\.|QapBnB\.Cluster", File.ReadAllText($"/proc/{solve.Id}/maps"));
    }

    private static Running Worker(NatsServer server) => Start("worker", "--cluster", server.Url, "--threads", "1");

    private Running Solve(NatsServer server, string name, params string[] more)
    {
        string[] files = ["--proof", scratch[name + ".proof"], "--log", scratch[name + ".log"]];
        return Start(["solve", problem, "--cluster", server.Url, "--json", .. files, .. more]);
    }

    private Outcome AssertProven(Running solve, string name)
    {
        Outcome run = solve.Finish(), verified = Tool("verify", problem, "--proof", scratch[name + ".proof"], "--json");
        Assert.Equal(("optimal", Optimum.Value), (run.Status, run["objective"]));
        Assert.Equal((0, Optimum.Value), (verified.Code, verified["bound"]));
        Assert.Equal(run["nodes"], SearchLog.Read(scratch[name + ".log"]).Result.Nodes);
        return run;
    }
}
