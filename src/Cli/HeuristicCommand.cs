using System.CommandLine;
using QapBnB.Formats;

namespace QapBnB.Cli;

internal sealed class HeuristicCommand : ProblemCommand
{
    private readonly Flag<HeuristicMethod> method = Flags.Choice(
        "--method",
        "Tabu search with restarts from crossed solutions (default), or the paper's rank-one ADMM with local search.",
        ("tabu", HeuristicMethod.Tabu),
        ("rank-one", HeuristicMethod.RankOne));

    private readonly Flag<TimeSpan> timeLimit =
        Flags.Time("--time-limit", "Search for this long (30, 90s, 5m). Default: a fixed amount of work.");

    private readonly Flag<long> threads = Flags.Threads();
    private readonly Flag<long> seed = Flags.Seed();
    private readonly Option<string> start = Flags.Start();
    private readonly Flag<bool> jsonProgress = JsonProgress.Flag();

    public HeuristicCommand()
        : base("heuristic", "Find a good assignment quickly, without proof.", "tai100a.dat --time-limit 30s")
    {
        AddProblem();
        AddGroup("The search", method, timeLimit, threads, seed, start);
        AddGroup("Output", Json, Quiet, jsonProgress, Output, Picture);
    }

    protected override int Run()
    {
        using ResultFile? output = ReserveOutput();
        using OutputFile? picture = ReservePicture();
        Problem problem = ReadProblem();
        var options = new HeuristicOptions
        {
            Method = Get(method) ?? HeuristicMethod.Tabu,
            Start = ReadStart(Get(start), problem),
            TimeLimit = Remaining(Get(timeLimit)),
            Threads = (int?)Get(threads),
            Seed = (int)(Get(seed) ?? 0),
        };
        using var signals = new Signals();
        Action<SolveProgress> show =
            Get(jsonProgress) == true ? new JsonProgress(Log, isSearch: false).Show : ShowBetter;
        HeuristicResult result = Solver.Heuristic(problem, options, show, signals.Token);
        ResultSheet sheet = new ResultSheet()
            .Add("status", result.Status)
            .AddObjective(result.Objective)
            .AddAssignment(result.Assignment, problem.FacilityNames, problem.LocationNames)
            .AddComparison(problem, result)
            .Add("iterations", result.Iterations)
            .AddSeconds(result.Elapsed.TotalSeconds)
            .AddIfAny("rounded_objective", result.RoundedObjective, $"{result.RoundedObjective} (before local search)")
            .AddIfAny("reason", result.Reason);
        Publish(problem, result, sheet, output, picture);
        return signals.ExitCodeOr(ExitCode.Result);
    }

    private void ShowBetter(SolveProgress found) => Log.Line(
        $"{Show.Word(found.Source!.Value),-9} {Show.Brief(found.Objective),13} {found.Elapsed.TotalSeconds,7:0.0}s");
}
