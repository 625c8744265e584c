using System.CommandLine;
using System.Runtime.CompilerServices;
using QapBnB.BranchAndBound;
using QapBnB.Cluster;

namespace QapBnB.Cli;

internal sealed class SolveCommand : ProblemCommand
{
    private readonly Flag<TimeSpan> timeLimit = Flags.Time("--time-limit", "Stop after this long (30, 90s, 5m, 2h), with the best assignment and a proven bound.");
    private readonly Flag<TimeSpan> nodeTimeLimit = Flags.Time("--node-time-limit", "A node that takes this long (50ms, 2s) keeps its bound and is branched. The answer is still proven.");
    private readonly Flag<long> nodeLimit = Flags.Whole("--node-limit", 1, long.MaxValue, "Stop after this many nodes.");
    private readonly Flag<double> gap = Flags.Fraction("--gap", "GAP", "Stop once the bound is this close to the best cost: 0.01 or 1%.", "a share such as 0.01 or 1%");
    private readonly Flag<long> memoryLimit = Flags.MemoryLimit(), threads = Flags.Threads(), seed = Flags.Seed();
    private readonly Flag<BoundMethod> method = Flags.Method();
    private readonly Option<string> start = Flags.File("--start", "An assignment to start from (.sln, .csv or .json).");
    private readonly Option<string> output = ResultFile.Option();
    private readonly Option<string> log = Flags.File("--log", "Write every node and incumbent as JSON Lines, for the inspect command.");
    private readonly Flag<LogLevel> logLevel = Flags.Choice("--log-level", "A verbose log adds the bound at each check inside a node.", ("normal", LogLevel.Normal), ("verbose", LogLevel.Verbose));
    private readonly Option<string> proof = Flags.File("--proof", "Write a proof of the bound, for the verify command.");
    private readonly Option<string> checkpoint = Flags.File("--checkpoint", "Save the search now and then, at any limit and on a signal.");
    private readonly Flag<TimeSpan> checkpointEvery = Flags.Time("--checkpoint-every", "How often to save it. Default: 60s.");
    private readonly Option<string> resume = Flags.File("--resume", "Go on from a checkpoint. Give --checkpoint, --proof and --log again to continue those files.");
    private readonly Option<string> cluster = Flags.Text("--cluster", "URL", "Spread the search over the workers of this NATS server, as in nats://host:4222.");

    public SolveCommand()
        : base("solve", "Find an optimal assignment and prove it. Ctrl-C prints the best so far, with a proven bound.") =>
        AddOptions(timeLimit, nodeTimeLimit, nodeLimit, gap, memoryLimit, threads, seed, method, start, output, log, logLevel, proof, checkpoint, checkpointEvery, resume, cluster);

    private enum LogLevel
    {
        Normal,
        Verbose,
    }

    protected override int Run()
    {
        SolveOptions.Require(Get(checkpointEvery) is null || Get(checkpoint) is not null, "--checkpoint-every needs --checkpoint FILE.");
        SolveOptions.Require(Get(logLevel) is null || Get(log) is not null, "--log-level needs --log FILE.");
        var paths = new SearchPaths(Get(proof), Get(log), Get(checkpoint), Get(resume));
        ResultFile? resultFile = PrepareFiles(paths);
        Problem problem = ReadProblem();
        var options = new SolveOptions
        {
            Start = ReadStart(Get(start), problem),
            TimeLimit = Remaining(Get(timeLimit)),
            NodeTimeLimit = Get(nodeTimeLimit),
            NodeLimit = Get(nodeLimit),
            Gap = Get(gap) ?? 0,
            MemoryLimit = Get(memoryLimit),
            Threads = (int?)Get(threads),
            Seed = (int)(Get(seed) ?? 0),
            Method = Get(method) ?? BoundMethod.Fast,
        };
        var settings = new SearchSettings(options) { KeepsEvidence = paths.Proof is not null };
        using RemoteWorkers? remote = Get(cluster) is { } url ? RemoteWorkers.Open(url) : null;
        using var signals = new Signals();
        using var files = new SearchFiles(problem, paths, settings, Get(checkpointEvery) ?? SearchFiles.DefaultInterval, Get(logLevel) == LogLevel.Verbose, Log);
        Log.Line($"Facilities: {problem.FacilityCount}, locations: {problem.LocationCount}, threads: {settings.Threads}");
        ISearchObserver[] progress = Terminal.IsLive && !Log.IsQuiet ? [new ProgressLines(Log, periodic: false), new LiveDisplay(Log)] : [new ProgressLines(Log, periodic: true)];
        SolveResult result = Solver.Run(problem, settings, [files, .. progress], signals.Token, files.Resumed, remote?.StartPool);
        Publish(
            new ResultSheet()
                .Add("status", result.Status)
                .Add("objective", result.Objective)
                .Add("bound", result.Bound)
                .AddGap(result.Gap)
                .AddAssignment(problem, result.Assignment)
                .Add("nodes", result.Nodes)
                .Add("iterations", result.Iterations)
                .AddSeconds(result.Elapsed.TotalSeconds)
                .AddTolerance(problem)
                .AddIfAny("reason", result.Reason)
                .AddIfAny("write_errors", files.Failures.Count == 0 ? null : string.Join(' ', files.Failures)),
            resultFile);
        return signals.ExitCodeOr(ExitCode.Result);
    }

    /// <summary>Tries every file that will be written, and refuses to use one file for two things. Only a checkpoint may replace the one resumed.</summary>
    private ResultFile? PrepareFiles(SearchPaths paths)
    {
        List<string> used = [.. InputPaths];
        foreach ((string? written, string? read) in (ReadOnlySpan<(string?, string?)>)[(paths.Checkpoint, paths.Resume), (paths.Proof, null), (paths.Log, null)])
        {
            if (written is not null)
            {
                ResultFile.CheckTarget(written, used.Append(Get(start) ?? "-"));
            }

            used.AddRange(((string?[])[written, read]).OfType<string>());
        }

        return ResultFile.Prepare(Get(output), used);
    }
}

/// <summary>Stands between the command and the cluster code, which a local solve therefore never loads.</summary>
internal sealed class RemoteWorkers : IDisposable
{
    private readonly ClusterConnection connection;

    private RemoteWorkers(string url) => connection = ClusterConnection.Open(url);

    public Func<SearchContext, IWorkerPool> StartPool => context => new ClusterPool(connection, context);

    /// <summary>The test keeps the cluster code out of the native program, whose launcher sends such a solve to the managed one.</summary>
    public static RemoteWorkers Open(string url) =>
        RuntimeFeature.IsDynamicCodeSupported ? new RemoteWorkers(url) : throw new NotSupportedException("The native program has no cluster code.");

    public void Dispose() => connection.Dispose();
}
