using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

[Trait("Path", "Installed")]
public sealed class CheckpointTests : IDisposable
{
    private readonly Scratch scratch = new();
    private readonly Problem problem = Generator.Make("symmetric", 15, 2);
    private readonly string path;

    public CheckpointTests() => path = scratch.Write("problem.dat", Generator.Dat(problem));

    private string[] Solve => ["solve", path, "--json", "--checkpoint", scratch["saved"], "--proof", scratch["proof"], "--log", scratch["log"]];

    private string[] Resume => [.. Solve, "--resume", scratch["saved"]];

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
                using Running run = Start([.. File.Exists(scratch["saved"]) ? Resume : Solve, "--checkpoint-every", "0", "--threads", $"{random.Next(1, 4)}"]);

                // The kill is placed by the log's growth, so that it falls inside the search on a machine of any speed.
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
    public void A_limit_saves_the_search_and_proves_its_bound()
    {
        Outcome stopped = Tool([.. Solve, "--gap", "3%", "--threads", "1"]), verified = Tool("verify", path, "--proof", scratch["proof"], "--json");
        Assert.Equal(("gap_limit", "bound", stopped["bound"]), (stopped.Status, verified.Json.GetProperty("proves").GetString(), verified["bound"]));
        Assert.Equal(stopped["nodes"] + 2, Tool([.. Resume, "--node-limit", "2"])["nodes"]);
        AssertProvenAndLogged(Tool([.. Resume, "--threads", "3"]));
    }

    [Fact]
    public void Every_snapshot_of_a_resumed_search_holds_its_incumbent()
    {
        // The low memory limit makes a notice the resumed search's first event.
        var snapshots = new Snapshots();
        var settings = new SearchSettings(new SolveOptions { NodeLimit = 1, MemoryLimit = 1 << 20 });
        Solver.Run(problem, settings, [snapshots], default);
        Solver.Run(problem, settings, [snapshots], default, snapshots.Taken[^1]);
        Assert.All(snapshots.Taken, state => Assert.NotNull(state.Best));
    }

    [Fact]
    public void A_wrong_or_damaged_file_is_refused_and_nothing_is_touched()
    {
        Tool([.. Solve, "--node-limit", "2"]);
        byte[] saved = File.ReadAllBytes(scratch["saved"]), proof = File.ReadAllBytes(scratch["proof"]);
        Refused("another problem", "--forbid", "1=1");
        scratch.Write("saved", [.. saved[..^1], (byte)~saved[^1]]);
        Refused("damaged");
        scratch.Write("saved", saved);
        scratch.Write("proof", proof[..(proof.Length / 2)]);
        Refused("cut short");
        Assert.All(Mutations.Of(saved, 200).Where(bytes => !bytes.SequenceEqual(saved)), bytes =>
            Assert.Throws<InvalidDataException>(() => Checkpoint.Read(new MemoryStream(bytes), problem.Instance)));

        void Refused(string cause, params string[] extra)
        {
            byte[][] Files() => [.. Directory.GetFiles(scratch.Folder).Order().Select(File.ReadAllBytes)];
            byte[][] before = Files();
            Outcome run = Tool([.. Resume, .. extra]);
            Assert.Equal(2, run.Code);
            Assert.Contains(cause, run.Errors);
            Assert.Equal(before, Files());
        }
    }

    [SkippableFact]
    public void A_full_disk_keeps_the_last_good_checkpoint_and_still_prints_the_result()
    {
        Places.SkipUnless(OperatingSystem.IsLinux(), "The test limits file sizes through sh.");
        using var limited = new Running(
            "sh",
            ["-c", "trap '' XFSZ; ulimit -f 400; exec \"$@\"", "sh", .. TestedTool, .. Solve, "--checkpoint-every", "0"],
            variables: new() { ["DOTNET_EnableWriteXorExecute"] = "0" });
        Outcome run = limited.Finish();
        Assert.Equal((0, "optimal"), (run.Code, run.Status));
        Assert.Contains("The proof is incomplete", run.Json.GetProperty("write_errors").GetString());
        AssertProvenAndLogged(Tool(Resume));
    }

    [Fact]
    public void A_failed_checkpoint_write_leaves_the_file_as_it_was()
    {
        string saved = scratch.Write("saved", "the last good one");
        Assert.Throws<InputException>(() => AtomicFile.Write(saved, stream =>
        {
            stream.WriteByte(1);
            throw new IOException("No space left on device");
        }));
        Assert.Equal(("the last good one", 2), (File.ReadAllText(saved), Directory.GetFiles(scratch.Folder).Length));
    }

    private void AssertProvenAndLogged(Outcome run)
    {
        Outcome verified = Tool("verify", path, "--proof", scratch["proof"], "--json");
        Assert.Equal(("optimal", "optimal", run["objective"]), (run.Status, verified.Json.GetProperty("proves").GetString(), verified["bound"]));
        LogResult logged = SearchLog.Read(scratch["log"]).Result;
        Assert.Equal(("optimal", run["nodes"], run["iterations"]), (logged.Status, logged.Nodes, logged.Iterations));
    }

    private sealed class Snapshots : ISearchObserver
    {
        public List<SearchState> Taken { get; } = [];

        public void Progressed(SolveProgress progress, Search search) => Taken.Add(search.Snapshot());
    }
}
