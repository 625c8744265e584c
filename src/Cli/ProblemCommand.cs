using System.CommandLine;
using System.Diagnostics;
using QapBnB.Formats;

namespace QapBnB.Cli;

/// <summary>A command that takes a problem, and may write its result to a file.</summary>
internal abstract class ProblemCommand(string name, string description, params string[] examples)
    : ToolCommand(name, description, examples)
{
    private readonly ProblemFlags problemFlags = new();
    private readonly long started = Stopwatch.GetTimestamp();

    protected Option<string> Output { get; } =
        Flags.File("--output", "Also write the result to a .sln, .csv or .json file.");

    protected Option<string> Picture { get; } =
        Flags.File("--picture", "Also draw the layout in an .svg file; with a current layout, before and after.");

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

    /// <summary>Reserves the --picture file likewise.</summary>
    protected OutputFile? ReservePicture(params string?[] otherFiles)
    {
        if (Get(Picture) is not { } path)
        {
            return null;
        }

        if (!path.EndsWith(".svg", StringComparison.OrdinalIgnoreCase))
        {
            throw new UsageException($"--picture {Show.Quote(path)}: the name must end in .svg.");
        }

        OutputFile.RefuseIfAmong(path, [.. InputPaths, Get(Output), .. otherFiles]);
        return OutputFile.Reserve(path);
    }

    /// <summary>Saves the result, prints it and draws it. Each is done even if another fails.</summary>
    protected void Publish(
        Problem problem, AssignmentResult result, ResultSheet sheet, ResultFile? output, OutputFile? picture)
    {
        try
        {
            Publish(problem, sheet, output);
        }
        finally
        {
            picture?.Replace(stream => LayoutPicture.Write(problem, result, stream));
        }
    }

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
