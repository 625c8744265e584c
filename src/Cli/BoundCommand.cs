using System.CommandLine;
using QapBnB.Formats;

namespace QapBnB.Cli;

internal sealed class BoundCommand : ProblemCommand
{
    private readonly Flag<BoundMethod> method = Flags.Method();

    private readonly Flag<bool> box = Flags.Choice(
        "--polytope",
        "The paper's P2 (default), or its weaker P1 with --method reference.",
        ("box", true),
        ("gangster", false));

    private readonly Flag<double> tolerance = Flags.Fraction(
        "--tolerance",
        "X",
        "Iterate until both residuals are this small. Default: 1e-5, or until the bound has settled.",
        "a small number such as 1e-5");

    private readonly Flag<long> maxIterations =
        Flags.Whole("--max-iterations", 1, int.MaxValue, "Stop after this many iterations. Default: 40000.");

    private readonly Flag<TimeSpan> timeLimit =
        Flags.Time("--time-limit", "Stop after this long (30, 90s, 5m), with the bound proven so far.");

    private readonly Option<bool> cuts = Flags.Switch("--cuts", "Add inequalities on regions, as the search does.");
    private readonly Flag<long> threads = Flags.Threads();
    private readonly Pace pace = new();
    private bool isHeaded;

    public BoundCommand()
        : base(
            "bound",
            "Solve the root relaxation alone: a proven bound, and the assignment that it rounds to.",
            "nug30.dat --cuts --time-limit 1m",
            "nug12.dat --method reference --tolerance 1e-5")
    {
        AddProblem();
        AddGroup("The relaxation", method, box, cuts, threads);
        AddGroup("Limits", tolerance, maxIterations, timeLimit);
        AddGroup("Output", Json, Quiet, Output);
    }

    protected override int Run()
    {
        using ResultFile? output = ReserveOutput();
        Problem problem = ReadProblem();
        var options = new BoundOptions
        {
            Method = Get(method) ?? BoundMethod.Fast,
            Box = Get(box) ?? true,
            Tolerance = Get(tolerance),
            TimeLimit = Remaining(Get(timeLimit)),
            Threads = (int?)Get(threads),
            Cuts = Get(cuts),
            RoundingSolver = SimplexRounding.Solve,
        };
        options = Get(maxIterations) is { } most ? options with { MaxIterations = (int)most } : options;
        using var signals = new Signals();
        BoundResult result = Solver.Bound(problem, options, ShowProgress, signals.Token);
        ResultSheet sheet = new ResultSheet()
            .Add("status", result.Status)
            .AddBounded(problem, result)
            .Add("iterations", result.Iterations)
            .AddSeconds(result.Elapsed.TotalSeconds)
            .Add("dual_value", result.DualValue, $"{result.DualValue:G10} (in floating point, not proven)")
            .Add("rounded_objective", result.RoundedObjective, $"{result.RoundedObjective} (before local search)")
            .Add("primal_residual", result.PrimalResidual, $"{result.PrimalResidual:0.0e0}")
            .Add("dual_residual", result.DualResidual, $"{result.DualResidual:0.0e0}")
            .Add("rank", result.Rank)
            .AddTolerance(result.Tolerance)
            .AddIfAny("reason", result.Reason);
        Publish(problem, sheet, output);
        return signals.ExitCodeOr(ExitCode.Result);
    }

    private void ShowProgress(BoundResult now)
    {
        if (!isHeaded)
        {
            Log.Line($"{"Iters",7} {"Dual value",16} {"Proven bound",13} {"Best",13} "
                + $"{"Primal res",10} {"Dual res",10} {"Time",8}");
        }

        if (pace.IsDue(now.Elapsed.TotalSeconds) || !isHeaded)
        {
            Log.Line($"{now.Iterations,7} {now.DualValue,16:G10} {Show.Brief(now.Bound),13} "
                + $"{Show.Brief(now.Objective),13} {now.PrimalResidual,10:0.0e0} {now.DualResidual,10:0.0e0} "
                + $"{now.Elapsed.TotalSeconds,7:0.0}s");
        }

        isHeaded = true;
    }
}
