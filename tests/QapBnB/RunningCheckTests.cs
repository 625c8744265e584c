using System.Threading.Channels;
using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

public sealed class RunningCheckTests : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly Problem problem = Generator.Make("symmetric", 15, 2);

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_search_that_is_stopped_again_and_again_is_verified_whole(int threads)
    {
        var options = new SolveOptions { Verify = true, Checkpoint = scratch["saved"], Threads = threads };
        SolveResult result;
        int runs = 0;
        do
        {
            result = Solver.Solve(problem, options with { NodeLimit = 3 << runs++ });
            Assert.True(result.Verified);
        }
        while (result.Status == SolveStatus.NodeLimit);

        using FileStream saved = File.OpenRead(scratch["saved"]);
        Assert.InRange(Checkpoint.Read(saved, problem.Instance).Checker.Records, result.Nodes, 2 * result.Nodes);
        Assert.Equal((SolveStatus.Optimal, Solver.Solve(problem).Objective), (result.Status, result.Objective));
        Assert.True(runs > 2);
    }

    [Fact]
    [Trait("Path", "Installed")]
    public void A_killed_search_resumes_verified()
    {
        string path = scratch.Write("problem.dat", Generator.Dat(problem));
        string[] solve = ["solve", path, "--json", "--verify", "--checkpoint", scratch["saved"]];
        using (Running first = Start([.. solve, "--checkpoint-every", "0", "--log", scratch["log"]]))
        {
            Until(() => first.HasExited || new FileInfo(scratch["log"]) is { Exists: true, Length: > 8000 });
        }

        Outcome end = Tool(solve);
        Assert.Equal((0, "optimal"), (end.Code, end.Status));
        Assert.True(end.Json.GetProperty("verified").GetBoolean());
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void A_wrong_bound_fails_the_run_and_reaches_no_checkpoint(int threads)
    {
        var options = new SolveOptions { Verify = true, Checkpoint = scratch["saved"], Threads = threads };
        var host = new ForgingHost(report => report.Fixed.Length > 0 && report.Evidence.Steps[^1].Witness is not null
            ? report with { Evidence = report.Evidence with { Steps = [.. report.Evidence.Steps.Select(Raised)] } }
            : report);
        var error = Assert.Throws<VerificationException>(
            () => Solver.SolveOn(host, problem, options with { CheckpointEvery = TimeSpan.Zero }, null, default));
        Assert.Contains("record", error.Message);
        Assert.True(Solver.Solve(problem, options) is { Status: SolveStatus.Optimal, Verified: true });

        static BoundStep Raised(BoundStep step) => step with { Duals = [step.Duals[0] + 1, .. step.Duals[1..]] };
    }

    [Fact]
    public void A_node_that_is_dropped_without_a_bound_fails_the_run()
    {
        var host = new ForgingHost(report => report with { Children = [], Group = null });
        Assert.Throws<VerificationException>(
            () => Solver.SolveOn(host, problem, new() { Verify = true }, null, default));
    }

    [Fact]
    public void Verification_is_neither_begun_nor_dropped_halfway()
    {
        var plain = new SolveOptions { Checkpoint = scratch["plain"], NodeLimit = 1 };
        SolveOptions verified = plain with { Checkpoint = scratch["verified"], Verify = true };
        Assert.Null(Solver.Solve(problem, plain).Verified);
        Solver.Solve(problem, verified);
        Assert.Contains("was not verified", Refusal(plain with { Verify = true }));
        Assert.Contains("was being verified", Refusal(verified with { Verify = false }));
        SolveResult aside = Solver.Solve(problem, plain with { Resume = verified.Checkpoint, Restart = true });
        Assert.Contains("goes on unverified", Assert.Single(aside.Notes));

        string Refusal(SolveOptions options) =>
            Assert.Throws<InputException>(() => Solver.Solve(problem, options)).Message;
    }

    [Fact]
    public void Alternatives_are_saved_and_verified()
    {
        Problem small = Generator.Make("symmetric", 9, 1);
        var options = new SolveOptions { Verify = true, Alternatives = 4, Threads = 1 };
        SolveOptions saving = options with { Checkpoint = scratch["saved"] };
        decimal[] costs = Costs(Solver.Solve(small, saving));
        Assert.Equal(4, costs.Length);
        Assert.Equal(costs, Costs(Solver.Solve(small, saving)));
        Assert.Throws<InputException>(() => Solver.Solve(small, saving with { Alternatives = 5 }));

        static decimal[] Costs(SolveResult result) => [.. result.Alternatives.Select(other => other.Objective)];
    }

    /// <summary>This process's workers, whose reports are changed on their way to the search.</summary>
    private sealed class ForgingHost(Func<NodeReport, NodeReport> forge) : ISearchHost
    {
        public string Name => "forger";

        public bool WantsCheckpoint => false;

        public Stream OpenCheckpoint(SearchSettings settings, Action<string> note) => null;

        public void KeepCheckpoint(Action<Stream> write) => throw new NotSupportedException();

        public IWorkerPool StartPool(SearchContext context) =>
            new WorkerPool(context with { Inbox = new Forger(context.Inbox, forge) });
    }

    private sealed class Forger(ChannelWriter<Message> inbox, Func<NodeReport, NodeReport> forge)
        : ChannelWriter<Message>
    {
        public override bool TryWrite(Message item) =>
            inbox.TryWrite(item is Message.Done done ? done with { Reports = [.. done.Reports.Select(forge)] } : item);

        public override ValueTask<bool> WaitToWriteAsync(CancellationToken cancellationToken = default) =>
            inbox.WaitToWriteAsync(cancellationToken);
    }
}
