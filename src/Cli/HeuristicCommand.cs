using System.CommandLine;
using QapBnB.BranchAndBound;
using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB.Cli;

internal sealed class HeuristicCommand : ProblemCommand
{
    private readonly Flag<HeuristicMethod> method = Flags.Choice(
        "--method", "Tabu search with restarts from crossed solutions (default), or the paper's rank-one ADMM with local search.", ("tabu", HeuristicMethod.Tabu), ("rank-one", HeuristicMethod.RankOne));

    private readonly Flag<TimeSpan> timeLimit = Flags.Time("--time-limit", "Search for this long (30, 90s, 5m). Default: a fixed amount of work.");
    private readonly Flag<long> threads = Flags.Threads(), seed = Flags.Seed();
    private readonly Option<string> start = Flags.File("--start", "An assignment to start from (.sln, .csv or .json).");
    private readonly Option<string> output = ResultFile.Option();

    public HeuristicCommand()
        : base("heuristic", "Find a good assignment quickly, without proof.") => AddOptions(method, timeLimit, threads, seed, start, output);

    protected override int Run()
    {
        var resultFile = ResultFile.Prepare(Get(output), InputPaths);
        Problem problem = ReadProblem();
        var options = new HeuristicOptions(Get(method) ?? HeuristicMethod.Tabu)
        {
            Start = ReadStart(Get(start), problem),
            TimeLimit = Remaining(Get(timeLimit)),
            Threads = (int?)Get(threads),
            Seed = (int)(Get(seed) ?? 0),
        };
        using var signals = new Signals();
        HeuristicResult result = HeuristicRun.Run(
            problem, options, (found, seconds) => Log.Line($"{Show.Word(found.Source),-9} {Show.Short(problem.ObjectiveOf(found)),13} {seconds,7:0.0}s"), signals.Token);
        decimal? raw = result.Unpolished is null ? null : problem.ObjectiveOf(result.Unpolished);
        Publish(
            new ResultSheet()
                .Add("status", result.Best is null ? "infeasible" : signals.Token.IsCancellationRequested ? "interrupted" : options.TimeLimit is null ? "feasible" : "time_limit")
                .Add("objective", result.Best is null ? null : problem.ObjectiveOf(result.Best))
                .AddAssignment(problem, result.Best?.Assignment[..problem.FacilityCount] ?? [])
                .Add("iterations", result.Iterations)
                .AddSeconds(result.Seconds)
                .AddIfAny("rounded_objective", raw, $"{raw} (before local search)")
                .AddIfAny("reason", result.Reason),
            resultFile);
        return signals.ExitCodeOr(ExitCode.Result);
    }
}
