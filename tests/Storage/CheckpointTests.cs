using CsCheck;
using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

[Trait("Path", "Installed")]
public sealed class CheckpointTests : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly Problem problem = Generator.Make("symmetric", 15, 2);
    private readonly string path;

    public CheckpointTests() => path = scratch.Write("problem.dat", Generator.Dat(problem));

    private string[] Plain => ["solve", path, "--json"];

    private string[] Solve =>
        [.. Plain, "--checkpoint", scratch["saved"], "--proof", scratch["proof"], "--log", scratch["log"]];

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void A_search_killed_again_and_again_resumes_to_a_proven_optimum()
    {
        var random = new Random(1);
        for (int kills = 0; kills < 12;)
        {
            File.Delete(scratch["saved"]);
            File.Delete(scratch["log"]);
            Outcome end = null;
            while (end is null)
            {
                using Running run = Start([.. Solve, "--checkpoint-every", "0", "--threads", $"{random.Next(1, 4)}"]);

                // The log's growth places the kill, so that it falls inside the search on a machine of any speed.
                long target = LogLength() + random.Next(kills % 4 == 0 ? 3000 : 14_000);
                Until(() => run.HasExited || LogLength() > target);
                Thread.Sleep(random.Next(40));
                (end, kills) = run.HasExited ? (run.Finish(), kills) : (null, kills + 1);
            }

            AssertProvenAndLogged(end);
        }

        long LogLength() => new FileInfo(scratch["log"]) is { Exists: true } log ? log.Length : 0;
    }

    [Fact]
    public void A_limit_saves_the_search_and_the_same_command_continues_it()
    {
        Outcome stopped = Tool([.. Solve, "--gap", "3%", "--threads", "1"]);
        Outcome verified = Tool("verify", path, "--proof", scratch["proof"], "--json");
        Assert.Equal(("gap_limit", "bound", stopped["bound"]), (stopped.Status, verified.Proves, verified["bound"]));
        Outcome continued = Tool([.. Solve, "--node-limit", "2"]);
        Assert.Equal(stopped["nodes"] + 2, continued["nodes"]);
        Assert.Contains("use --restart", Assert.Single(continued.Notes));
        Outcome finished = Tool([.. Solve, "--resume", scratch["saved"], "--threads", "3"]);
        AssertProvenAndLogged(finished);

        // A requeued job may run once more after its end.
        Outcome again = Tool(Solve);
        Assert.Equal(finished["nodes"], again["nodes"]);
        AssertProvenAndLogged(again);
        Assert.Equal(1, Tool([.. Solve, "--restart", "--node-limit", "1"])["nodes"]);
    }

    [Fact]
    public void Resume_alone_keeps_saving_to_its_file()
    {
        Run(new() { Checkpoint = scratch["saved"] });
        Assert.Equal([2, 3], [Run(new() { Resume = scratch["saved"] }), Run(new() { Resume = scratch["saved"] })]);
    }

    [Fact]
    public void Of_a_resumed_file_and_another_to_save_to_the_later_search_goes_on()
    {
        Run(new() { Checkpoint = scratch["a"] });
        var forth = new SolveOptions { Resume = scratch["a"], Checkpoint = scratch["b"] };
        var back = new SolveOptions { Resume = scratch["b"], Checkpoint = scratch["a"] };
        Assert.Equal([2, 3, 4, 5], [Run(forth), Run(forth), Run(back), Run(forth)]);
        Assert.Equal(5, Run(forth with { Restart = true }));
    }

    [Fact]
    public void A_search_goes_on_without_its_proof_only_in_another_checkpoint()
    {
        var proving = new SolveOptions { Checkpoint = scratch["saved"], Proof = scratch["proof"] };
        Run(proving);
        RefusedUntouched("could then never be finished", () => Run(new() { Checkpoint = scratch["saved"] }));
        RefusedUntouched("could then never be finished", () => Run(new() { Resume = scratch["saved"] }));
        Assert.Equal(2, Run(new() { Resume = scratch["saved"], Checkpoint = scratch["other"] }));
        RefusedUntouched("none to continue", () => Run(proving with { Checkpoint = scratch["other"] }));
        Assert.Equal(2, Run(proving));
        Assert.Equal(Conclusion.Bound, Verifier.Verify(problem, scratch["proof"]).Proves);
    }

    [Fact]
    public void A_run_without_the_log_leaves_it_to_be_continued()
    {
        var logging = new SolveOptions { Checkpoint = scratch["saved"], Log = scratch["log"] };
        Run(logging);
        Run(logging with { Log = null });
        Run(logging);
        SearchLog log = SearchLog.Read(scratch["log"]);
        Assert.Equal((1, 3), (log.Nodes[0].Id, log.Result.Nodes));
    }

    [Fact]
    public void Every_snapshot_of_a_resumed_search_holds_its_incumbent()
    {
        // The low memory limit makes a notice the resumed search's first event.
        var snapshots = new Snapshots();
        var run = new SolveRun(problem, new SearchSettings(new SolveOptions { NodeLimit = 1, MemoryLimit = 1 << 20 }));
        run.Run([snapshots], default);
        run.Run([snapshots], default, snapshots.Taken[^1]);
        Assert.All(snapshots.Taken, state => Assert.NotNull(state.Best));
    }

    [Fact]
    public void A_wrong_or_damaged_file_is_refused_and_nothing_is_touched()
    {
        var options = new SolveOptions
        {
            Checkpoint = scratch["saved"],
            Proof = scratch["proof"],
            Log = scratch["log"],
        };
        Run(options);
        byte[] saved = File.ReadAllBytes(scratch["saved"]);
        byte[] proof = File.ReadAllBytes(scratch["proof"]);
        RefusedUntouched("another problem", () => Solver.Solve(problem.Forbid(0, 0), options));
        RefusedUntouched("not a QapBnB checkpoint", () => Run(options with { Checkpoint = path }));
        RefusedUntouched("not a QapBnB log", () => Run(options with { Log = path }));
        RefusedUntouched("does not exist", () => Run(options with { Proof = scratch["misspelt"] }));
        RefusedUntouched("facilities", () => Run(options with { Restart = true, Start = [0] }));
        RefusedUntouched("would throw away", () => Run(options with { Restart = true, Resume = scratch["saved"] }));
        scratch.Write("saved", [.. saved[..^1], (byte)~saved[^1]]);
        RefusedUntouched("damaged", () => Run(options));
        scratch.Write("saved", saved);
        scratch.Write("proof", proof[..(proof.Length / 2)]);
        RefusedUntouched("cut short", () => Run(options));
        Mutations.Of(saved).Where(bytes => !bytes.SequenceEqual(saved)).Holds(200, bytes =>
            Assert.Throws<InvalidDataException>(() => Checkpoint.Read(new MemoryStream(bytes), problem.Instance)));
    }

    [Fact]
    public void An_empty_file_holds_no_search() =>
        Assert.Equal(1, Run(new() { Checkpoint = scratch.Write("new", "") }));

    [SkippableFact]
    public void A_full_disk_keeps_the_last_good_checkpoint_and_still_prints_the_result()
    {
        Places.SkipUnless(OperatingSystem.IsLinux(), "The test limits file sizes through sh.");
        using var limited = new Running(
            "sh",
            ["-c", "trap '' XFSZ; ulimit -f 400; exec \"$@\"", "sh", .. TestedTool, .. Solve, "--checkpoint-every=0"],
            variables: new() { ["DOTNET_EnableWriteXorExecute"] = "0" });
        Outcome run = limited.Finish();
        Assert.Equal((0, "optimal"), (run.Code, run.Status));
        Assert.Contains("The proof is incomplete", run.Json.GetProperty("write_errors").GetString());
        AssertProvenAndLogged(Tool(Solve));
    }

    /// <summary>Takes one node, and returns the count of all.</summary>
    private long Run(SolveOptions options) => Solver.Solve(problem, options with { NodeLimit = 1, Threads = 1 }).Nodes;

    private void RefusedUntouched(string cause, Action solve)
    {
        byte[][] Files() => [.. Directory.GetFiles(scratch.Folder).Order().Select(File.ReadAllBytes)];
        byte[][] before = Files();
        Assert.Contains(cause, Assert.Throws<InputException>(solve).Message);
        Assert.Equal(before, Files());
    }

    private void AssertProvenAndLogged(Outcome run)
    {
        VerifyResult verified = Verifier.Verify(problem, scratch["proof"]);
        Assert.Equal(("optimal", Conclusion.Optimal, run["objective"]), (run.Status, verified.Proves, verified.Bound));
        LogResult logged = SearchLog.Read(scratch["log"]).Result;
        Assert.Equal(("optimal", run["nodes"], run["iterations"]), (logged.Status, logged.Nodes, logged.Iterations));
    }

    private sealed class Snapshots : ISearchObserver
    {
        public List<SearchState> Taken { get; } = [];

        public void Progressed(SolveProgress progress, Func<SearchState> snapshot) => Taken.Add(snapshot());
    }
}
