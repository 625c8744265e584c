using System.CommandLine;
using QapBnB.BranchAndBound;
using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB.Cli;

internal sealed class BoundCommand : ProblemCommand
{
    private readonly Flag<BoundMethod> method = Flags.Method();
    private readonly Flag<Polytope> polytope = Flags.Choice("--polytope", "The paper's P2 (default), or its weaker P1 with --method reference.", ("box", Polytope.Box), ("gangster", Polytope.Gangster));
    private readonly Flag<double> tolerance = Flags.Fraction(
        "--tolerance", "X", "Iterate until both residuals are this small. Default: 1e-5, or until the bound has settled.", "a small number such as 1e-5");

    private readonly Flag<long> maxIterations = Flags.Whole("--max-iterations", 1, int.MaxValue, $"Stop after this many iterations. Default: {BoundOptions.DefaultMaxIterations}.");
    private readonly Flag<TimeSpan> timeLimit = Flags.Time("--time-limit", "Stop after this long (30, 90s, 5m), with the bound proven so far.");
    private readonly Option<bool> cuts = Flags.Switch("--cuts", "Add triangle inequalities on regions, as the search does.");
    private readonly Flag<long> threads = Flags.Threads();
    private readonly Option<string> output = ResultFile.Option();

    public BoundCommand()
        : base("bound", "Solve the root relaxation alone: a proven bound, and the assignment that it rounds to.") =>
        AddOptions(method, polytope, tolerance, maxIterations, timeLimit, cuts, threads, output);

    private enum Polytope
    {
        Box,
        Gangster,
    }

    protected override int Run()
    {
        var resultFile = ResultFile.Prepare(Get(output), InputPaths);
        Problem problem = ReadProblem();
        var options = new BoundOptions
        {
            Method = Get(method) ?? BoundMethod.Fast,
            Box = Get(polytope) != Polytope.Gangster,
            Tolerance = Get(tolerance),
            MaxIterations = (int)(Get(maxIterations) ?? BoundOptions.DefaultMaxIterations),
            TimeLimit = Remaining(Get(timeLimit)),
            Threads = (int?)Get(threads),
            Cuts = Get(cuts),
            RoundingSolver = SimplexRounding.Solve,
        };
        using var signals = new Signals();
        var pace = new Pace();
        bool headed = false;
        BoundReport result = RootBound.Run(problem, options, Progress, signals.Token);
        Publish(
            new ResultSheet()
                .Add("status", result.Status)
                .Add("objective", result.Objective)
                .Add("bound", result.Bound)
                .AddGap(SolveResult.GapOf(result.Objective, result.Bound))
                .AddAssignment(problem, result.Assignment)
                .Add("iterations", result.Iterations)
                .AddSeconds(result.Seconds)
                .Add("dual_value", result.Value, $"{result.Value:G10} (in floating point, not proven)")
                .Add("rounded_objective", result.Rounded, $"{result.Rounded} (before local search)")
                .Add("primal_residual", result.Residuals?.Primal, $"{result.Residuals?.Primal:0.0e0}")
                .Add("dual_residual", result.Residuals?.Dual, $"{result.Residuals?.Dual:0.0e0}")
                .Add("rank", result.Rank)
                .AddTolerance(problem)
                .AddIfAny("reason", result.Reason),
            resultFile);
        return signals.ExitCodeOr(ExitCode.Result);

        void Progress(BoundReport state)
        {
            if (!headed)
            {
                Log.Line($"{"Iters",7} {"Dual value",16} {"Proven bound",13} {"Best",13} {"Primal res",10} {"Dual res",10} {"Time",8}");
            }

            if (pace.IsDue(state.Seconds) || !headed)
            {
                Log.Line($"{state.Iterations,7} {state.Value,16:G10} {Show.Short(state.Bound),13} {Show.Short(state.Objective),13} "
                    + $"{state.Residuals?.Primal,10:0.0e0} {state.Residuals?.Dual,10:0.0e0} {state.Seconds,7:0.0}s");
            }

            headed = true;
        }
    }
}
