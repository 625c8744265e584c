using System.CommandLine;
using System.Diagnostics;

namespace QapBnB.Cli;

/// <summary>A command that takes a problem, and may write its result to a file.</summary>
internal abstract class ProblemCommand(string name, string description, params string[] examples)
    : ToolCommand(name, description, examples)
{
    private readonly ProblemFlags problemFlags = new();
    private readonly long started = Stopwatch.GetTimestamp();

    protected Option<string> Output { get; } =
        Flags.File("--output", "Also write the result to a .sln, .csv or .json file.");

    /// <summary>The files that the problem is read from.</summary>
    protected IEnumerable<string> InputPaths => problemFlags.Paths(Parsed);

    protected void AddProblem()
    {
        Add(problemFlags.Problem);
        AddGroup("The problem", [.. problemFlags.Tables, .. problemFlags.Settings]);
        AddGroup("Rules", problemFlags.Rules);
    }

    protected TimeSpan? Remaining(TimeSpan? limit) => Remaining(limit, started);

    protected Problem ReadProblem() => problemFlags.Read(Parsed, Log.Note);

    protected GivenSolution ReadSolution(string path, Problem problem) =>
        SolutionFile.Read(path, problem, problemFlags.ReadOptions(Parsed, Log.Note));

    /// <summary>The assignment in a --start file, if one is named.</summary>
    protected IReadOnlyList<int>? ReadStart(string? path, Problem problem)
    {
        if (path is null)
        {
            return null;
        }

        GivenSolution given = ReadSolution(path, problem);
        if (EvaluateCommand.Disagreement(given) is { } note)
        {
            Log.Note($"{path}: {note}");
        }

        return problem.WhyNotAllowed(given.Assignment) is { } fault
            ? throw new UsageException($"{path}: {fault}")
            : given.Assignment;
    }

    /// <summary>Reserves the --output file, if one is named, so that a fault shows before the work.</summary>
    protected ResultFile? ReserveOutput(params string?[] otherFiles) =>
        Get(Output) is { } path ? new ResultFile(path, [.. InputPaths, .. otherFiles]) : null;

    /// <summary>Saves the result and prints it. Each is done even if the other fails.</summary>
    protected void Publish(Problem problem, ResultSheet sheet, ResultFile? output)
    {
        try
        {
            output?.Save(problem, sheet, Log);
        }
        finally
        {
            Print(sheet);
        }
    }
}
