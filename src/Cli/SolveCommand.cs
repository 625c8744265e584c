using System.CommandLine;
using QapBnB.BranchAndBound;

namespace QapBnB.Cli;

internal sealed class SolveCommand : ProblemCommand
{
    private readonly Option<TimeSpan?> timeLimit = Flags.Time("--time-limit", "Stop after this long (30, 90s, 5m, 2h), with the best assignment and a proven bound.");
    private readonly Option<TimeSpan?> nodeTimeLimit = Flags.Time("--node-time-limit", "A node that takes this long (50ms, 2s) keeps its bound and is branched. The answer is still proven.");
    private readonly Option<long?> nodeLimit = Flags.Whole("--node-limit", 1, long.MaxValue, "Stop after this many nodes.");
    private readonly Option<double?> gap = Flags.Fraction("--gap", "GAP", "Stop once the bound is this close to the best cost: 0.01 or 1%.", "a share such as 0.01 or 1%");
    private readonly Option<long?> memoryLimit = Flags.Size("--memory-limit", "Stay near this much memory (500MB, 4GB; a bare number is in MB). Default: 3/4 of the machine's.");
    private readonly Option<long?> threads = Flags.Threads(), seed = Flags.Seed();
    private readonly Option<BoundMethod?> method = Flags.Method();
    private readonly Option<string> start = Flags.File("--start", "An assignment to start from (.sln, .csv or .json).");
    private readonly Option<string> output = ResultFile.Option();

    public SolveCommand()
        : base("solve", "Find an optimal assignment and prove it. Ctrl-C prints the best so far, with a proven bound.") =>
        AddOptions(timeLimit, nodeTimeLimit, nodeLimit, gap, memoryLimit, threads, seed, method, start, output);

    protected override int Run()
    {
        var resultFile = ResultFile.Prepare(Get(output), InputPaths);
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
        var settings = new SearchSettings(options);
        using var signals = new Signals();
        Log.Line($"Facilities: {problem.FacilityCount}, locations: {problem.LocationCount}, threads: {settings.Threads}");
        SolveResult result = Solver.Run(problem, settings, [new ProgressLines(Log)], signals.Token);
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
                .AddIfAny("reason", result.Reason),
            resultFile);
        return signals.ExitCodeOr(ExitCode.Result);
    }
}
