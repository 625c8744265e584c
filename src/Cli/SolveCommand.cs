using System.CommandLine;
using System.Diagnostics;
using System.Runtime.CompilerServices;
using QapBnB.Cluster;

namespace QapBnB.Cli;

internal sealed class SolveCommand : ProblemCommand
{
    private readonly SearchFlags search = new();
    private readonly Option<string> start = Flags.Start();
    private readonly Flag<bool> jsonProgress = JsonProgress.Flag();

    private readonly Option<string> proof =
        Flags.File("--proof", "Write a proof of the bound, for the verify command.");

    private readonly Option<string> log =
        Flags.File("--log", "Write every node and incumbent as JSON Lines, for the inspect command.");

    private readonly Flag<bool> verboseLog = Flags.Choice(
        "--log-level",
        "A verbose log adds the bound at each check inside a node.",
        ("normal", false),
        ("verbose", true));

    private readonly Option<string> checkpoint = Flags.File(
        "--checkpoint",
        "Save the search now and then, at any limit and on a signal. The same command then continues it.");

    private readonly Flag<TimeSpan> checkpointEvery =
        Flags.Time("--checkpoint-every", "How often to save it. Default: 60s.");

    private readonly Option<bool> restart = Flags.Switch(
        "--restart", "Throw away the search that the --checkpoint file holds, or a job left on the --cluster server.");

    private readonly Option<string> resume = Flags.File(
        "--resume", "Go on from this checkpoint, and keep saving to it unless --checkpoint names another file.");

    private readonly Option<string> cluster = Flags.Text(
        "--cluster", "URL", "Spread the search over the workers of this NATS server, as in nats://host:4222.");

    private readonly Flag<long> storageLimit =
        Flags.Size("--storage-limit", "What the job may store on the --cluster server. Default: 1GB.");

    public SolveCommand()
        : base(
            "solve",
            "Find an optimal assignment and prove it. Ctrl-C prints the best so far, with a proven bound.",
            "plant.xlsx --time-limit 5m --output layout.csv",
            "plant.xlsx --apart Saw,Offices=30 --max-moves 5 --picture a.svg",
            "--flow trips.csv --distance rooms.csv --metric manhattan",
            "nug30.dat --checkpoint nug30.saved --proof nug30.proof")
    {
        AddProblem();
        AddGroup("Limits", search.Limits);
        AddGroup("The search", [.. search.Settings, start, cluster, storageLimit]);
        AddGroup("Output", Json, Quiet, jsonProgress, Output, Picture, proof, log, verboseLog);
        AddGroup("Stopping and going on", checkpoint, checkpointEvery, restart, resume);
    }

    protected override int Run()
    {
        if (Get(verboseLog) is not null && Get(log) is null)
        {
            throw new UsageException("--log-level needs --log FILE.");
        }

        if (Get(storageLimit) is not null && Get(cluster) is null)
        {
            throw new UsageException("--storage-limit needs --cluster URL.");
        }

        string?[] written = [Get(checkpoint) ?? Get(resume), Get(proof), Get(log)];
        foreach (string path in written.OfType<string>())
        {
            OutputFile.RefuseIfAmong(path, InputPaths.Append(Get(start)));
        }

        using ResultFile? output = ReserveOutput([.. written, Get(resume)]);
        using OutputFile? picture = ReservePicture([.. written, Get(resume)]);
        Problem problem = ReadProblem();
        SolveOptions options = OptionsFor(problem);
        RefuseIfReadingTookMore(options.MemoryLimit);
        using var signals = new Signals();
        SolveResult result;
        using (var display = new SolveDisplay(Log, problem, options.Threads ?? Environment.ProcessorCount))
        {
            Action<SolveProgress> show =
                Get(jsonProgress) == true ? new JsonProgress(Log, isSearch: true).Show : display.Show;
            result = Get(cluster) is { } url
                ? SolveOnCluster(url, problem, options, show, signals.Token)
                : Solver.Solve(problem, options, show, signals.Token);
        }

        Publish(problem, result, new ResultSheet().AddSolved(problem, options, result), output, picture);
        return signals.ExitCodeOr(ExitCode.Result);
    }

    /// <summary>The solver plans its own memory, but cannot know what the form of the files took to read.</summary>
    private static void RefuseIfReadingTookMore(long? limit)
    {
        const long RuntimesOwn = 128L << 20;
        if (limit is null)
        {
            return;
        }

        using var process = Process.GetCurrentProcess();
        long peak = process.PeakWorkingSet64;
        if (peak > Math.Max(limit.Value, RuntimesOwn))
        {
            throw new UsageException($"Reading the problem took {(peak >> 20) + 1} MB. Raise --memory-limit.");
        }
    }

    /// <summary>
    /// A method of its own, so that a local solve never loads the cluster code. The test keeps that code out of the
    /// native program, which is never sent such a solve.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private SolveResult SolveOnCluster(
        string url, Problem problem, SolveOptions options, Action<SolveProgress> progress, CancellationToken stop) =>
        RuntimeFeature.IsDynamicCodeSupported
            ? ClusterRoles.Coordinate(
                new ClusterOptions { Url = url, StorageLimit = Get(storageLimit) }, problem, options, progress, stop)
            : throw new NotSupportedException("The native program has no cluster code.");

    private SolveOptions OptionsFor(Problem problem) => search.In(Parsed) with
    {
        Start = ReadStart(Get(start), problem),
        TimeLimit = Remaining(search.In(Parsed).TimeLimit),
        Proof = Get(proof),
        Log = Get(log),
        VerboseLog = Get(verboseLog) ?? false,
        Checkpoint = Get(checkpoint),
        CheckpointEvery = Get(checkpointEvery),
        Restart = Get(restart),
        Resume = Get(resume),
    };
}
