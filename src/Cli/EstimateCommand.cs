using System.CommandLine;
using static QapBnB.Formats.Show;

namespace QapBnB.Cli;

internal sealed class EstimateCommand : ProblemCommand
{
    private readonly Flag<TimeSpan> timeLimit = Flags.Time(
        "--time-limit", "Sample for this long (30, 90s, 5m). A longer sample narrows the range. Default: 60s.");

    private readonly Flag<long> memoryLimit = Flags.MemoryLimit();
    private readonly Flag<long> threads = Flags.Threads();

    private readonly Flag<long> seed =
        Flags.Whole("--seed", int.MinValue, int.MaxValue, "Seeds the random choices. Another seed draws other nodes.");

    private readonly Option<string> start = Flags.Start();
    private readonly Pace pace = new();
    private int notesShown;
    private bool isHeaded;

    public EstimateCommand()
        : base(
            "estimate",
            "Predict the nodes and the CPU time of a solve, from a sample of its tree.",
            "tho40.dat --time-limit 5m")
    {
        AddProblem();
        AddGroup("Limits", timeLimit, memoryLimit);
        AddGroup("The search", threads, seed, start);
        AddGroup("Output", Json, Quiet, Output);
    }

    protected override int Run()
    {
        using ResultFile? output = ReserveOutput();
        Problem problem = ReadProblem();
        var options = new EstimateOptions
        {
            Start = ReadStart(Get(start), problem),
            TimeLimit = Remaining(Get(timeLimit) ?? new EstimateOptions().TimeLimit)!.Value,
            MemoryLimit = Get(memoryLimit),
            Threads = (int?)Get(threads),
            Seed = (int)(Get(seed) ?? 0),
        };
        using var signals = new Signals();
        EstimateResult result = Solver.Estimate(problem, options, ShowProgress, signals.Token);
        ShowNotes(result);
        double?[] range = [Rounded(result.LowCpuSeconds), result.HighCpuSeconds is { } high ? Rounded(high) : null];
        ResultSheet sheet = new ResultSheet()
            .Add("status", result.Status)
            .AddBounded(problem, result)
            .Add("estimated_nodes", result.EstimatedNodes, NodesText(result))
            .Add("estimated_cpu_seconds", Rounded(result.EstimatedCpuSeconds), SecondsText(result))
            .Add("estimated_cpu_range", range, RangeText(result))
            .Add("nodes", result.Nodes)
            .AddSeconds(result.Elapsed.TotalSeconds)
            .AddTolerance(result.Tolerance)
            .AddIfAny("reason", result.Reason);
        Publish(problem, sheet, output);
        return signals.ExitCodeOr(ExitCode.Result);
    }

    private static double Rounded(double seconds) => Math.Round(seconds, 3);

    private static bool IsExact(EstimateResult result) =>
        result.Status is not (SolveStatus.TimeLimit or SolveStatus.Interrupted);

    private static string NodesText(EstimateResult result) => IsExact(result)
        ? $"{result.EstimatedNodes} (the sample was the whole tree)"
        : Rough.Number(result.EstimatedNodes) + Qualifier(result);

    private static string SecondsText(EstimateResult result) => IsExact(result)
        ? Duration(result.EstimatedCpuSeconds)
        : Rough.Time(result.EstimatedCpuSeconds) + Qualifier(result);

    private static string Qualifier(EstimateResult result) =>
        result.HighCpuSeconds is null ? " (in the levels reached)" : "";

    /// <summary>Null if the figures are exact.</summary>
    private static string? RangeText(EstimateResult result)
    {
        string high = result.HighCpuSeconds is { } seconds ? Rough.Time(seconds) : "unknown";
        return IsExact(result) ? null : $"{Rough.Time(result.LowCpuSeconds)} to {high}";
    }

    private void ShowProgress(EstimateResult now)
    {
        ShowNotes(now);
        if (!pace.IsDue(now.Elapsed.TotalSeconds))
        {
            return;
        }

        if (!isHeaded)
        {
            isHeaded = true;
            Log.Line($"{"Sampled",7} {"Bound",11} {"Best",11} {"Time",8} {"Est. CPU",10}  Range");
        }

        Log.Line($"{now.Nodes,7} {Brief(now.Bound),11} {Brief(now.Objective),11} {now.Elapsed.TotalSeconds,7:0.0}s "
            + $"{Rough.Time(now.EstimatedCpuSeconds),10}  {RangeText(now)}");
    }

    private void ShowNotes(EstimateResult result)
    {
        for (; notesShown < result.Notes.Count; notesShown++)
        {
            Log.Note(result.Notes[notesShown]);
        }
    }
}
