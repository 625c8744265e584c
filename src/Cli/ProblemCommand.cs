using System.CommandLine;
using System.Diagnostics;
using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB.Cli;

/// <summary>A command that takes a problem: the arguments that describe it, and the ways to print a result.</summary>
internal abstract class ProblemCommand : Command
{
    private readonly ProblemFlags problemFlags = new();
    private readonly Option<bool> json = Flags.Switch("--json", "Print the result as one JSON object.");
    private readonly Option<bool> quiet = Flags.Switch("--quiet", "Print no progress. Warnings still appear.");
    private readonly long started = Stopwatch.GetTimestamp();

    protected ProblemCommand(string name, string description)
        : base(name, description)
    {
        Add(problemFlags.Problem);
        SetAction(parsed =>
        {
            using var log = new ConsoleLog(parsed.GetValue(quiet));
            (Parsed, Log) = (parsed, log);
            return Run();
        });
    }

    protected ParseResult Parsed { get; private set; } = null!;

    protected ConsoleLog Log { get; private set; } = null!;

    protected IEnumerable<string> InputPaths => problemFlags.Paths(Parsed);

    protected abstract int Run();

    /// <summary>Adds the command's own options, then those that all commands share.</summary>
    protected void AddOptions(params Option[] own)
    {
        foreach (Option option in (Option[])[.. own, json, quiet, .. problemFlags.Options])
        {
            Add(option);
        }
    }

    protected T? Get<T>(Option<T> option) => Parsed.GetValue(option);

    protected T? Get<T>(Flag<T> flag)
        where T : struct => flag.In(Parsed);

    /// <summary>What is left of a time limit, since reading the problem counts too.</summary>
    protected TimeSpan? Remaining(TimeSpan? limit) => limit - Stopwatch.GetElapsedTime(started) is { Ticks: < 0 } ? TimeSpan.Zero : limit - Stopwatch.GetElapsedTime(started);

    protected Problem ReadProblem() => problemFlags.Read(Parsed, Log.Warn);

    protected GivenSolution ReadSolution(string path, Problem problem) => SolutionFile.Read(InputFile.Load(path), problem, problemFlags.ReadOptions(Parsed, Log.Warn));

    /// <summary>The assignment in a --start file, if one is named.</summary>
    protected int[]? ReadStart(string? path, Problem problem)
    {
        GivenSolution? given = path is null ? null : ReadSolution(path, problem);
        if (given is { Agreement: StatedCost.FitsInverse or StatedCost.FitsNeither })
        {
            Log.Warn($"{path}: {EvaluateCommand.Explain(given)}");
        }

        return given is not null && Feasibility.WhyNotAllowed(problem, given.Assignment) is { } fault ? throw new InputException($"{path}: {fault}") : given?.Assignment.ToArray();
    }

    /// <summary>Prints the result, then saves it if a file is named.</summary>
    protected void Publish(ResultSheet sheet, ResultFile? output = null)
    {
        sheet.Print(Get(json));
        output?.Save(sheet, Log);
    }
}
