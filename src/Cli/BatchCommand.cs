using System.CommandLine;
using System.Diagnostics;
using System.Text.RegularExpressions;
using QapBnB.Formats;

namespace QapBnB.Cli;

internal sealed partial class BatchCommand : ToolCommand
{
    private static readonly string[] Extensions = [".dat", ".qap", ".json", ".xlsx", ".xls"];

    private readonly Argument<string[]> files = new("FILE...")
    {
        Description = "Problems, or folders whose .dat, .qap, .json, .xlsx and .xls files are problems.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string> output = Flags.File("--output", "Also write the table to a .csv or .json file.");
    private readonly ProblemFlags problemFlags = new();
    private readonly SearchFlags search = new();
    private int exitCode = ExitCode.Result;

    public BatchCommand()
        : base(
            "batch",
            "Solve several problems in turn, with the same options and a row for each. The limits hold for each one.",
            "instances/ --time-limit 1m --output table.csv")
    {
        Add(files);
        AddGroup("Limits", search.Limits);
        AddGroup("The search", search.Settings);
        AddGroup("Output", Json, Quiet, output);
        AddGroup("Each problem", problemFlags.Settings);
        AddGroup("Rules", problemFlags.Rules);
    }

    protected override int Run()
    {
        // A fault in an option shows once, and not for each file.
        problemFlags.ReadOptions(Parsed, Log.Note);
        List<string> problems = [.. Parsed.GetValue(files)!.SelectMany(Expanded)];
        using OutputFile? saved = ReserveOutput(problems);
        var table = new BatchTable(problems);
        using var signals = new Signals();
        ShowLine(table.Heading);
        try
        {
            foreach (string path in problems.TakeWhile(_ => !signals.Token.IsCancellationRequested))
            {
                string line = table.Add(Solve(path, signals.Token));
                if (saved is { IsStream: false })
                {
                    Save(table, saved);
                }

                ShowLine(line);
            }
        }
        finally
        {
            if (Get(Json))
            {
                Print(table.Sheet);
            }

            if (saved is { IsStream: true })
            {
                Save(table, saved);
            }
        }

        return signals.ExitCodeOr(exitCode);
    }

    private static bool HasExtension(string path, string extension) =>
        path.EndsWith(extension, StringComparison.OrdinalIgnoreCase);

    /// <summary>Puts nug5 before nug12.</summary>
    private static string SortKey(string name) => Digits().Replace(name, number => number.Value.PadLeft(20, '0'));

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    /// <summary>The file itself, or a folder's problems without hidden files, Excel's locks and the output.</summary>
    private List<string> Expanded(string path)
    {
        if (!Directory.Exists(path))
        {
            ProblemFlags.RefuseUnknownOption(path, Parsed);
            return [path];
        }

        string? written = Get(output) is { Length: > 0 } name ? Path.GetFullPath(name) : null;
        List<string> found = [.. Directory.EnumerateFiles(path)
            .Where(file => Extensions.Any(extension => HasExtension(file, extension)))
            .Where(file => Path.GetFileName(file) is not (['.', ..] or ['~', '$', ..]))
            .Where(file => Path.GetFullPath(file) != written || !HoldsResults(file))
            .Order(StringComparer.Ordinal)
            .OrderBy(SortKey, StringComparer.OrdinalIgnoreCase)];
        return found.Count > 0
            ? found
            : throw new UsageException($"{path}: the folder has no {string.Join(", ", Extensions)} file.");
    }

    /// <summary>An earlier batch's JSON may be replaced; any other file there may be a problem.</summary>
    private static bool HoldsResults(string file)
    {
        using StreamReader reader = File.OpenText(file);
        const string Opening = "{\"results\":";
        var start = new char[Opening.Length];
        return new string(start, 0, reader.ReadBlock(start)) == Opening;
    }

    private OutputFile? ReserveOutput(List<string> problems)
    {
        if (Get(output) is not { } path)
        {
            return null;
        }

        if (!HasExtension(path, ".csv") && !HasExtension(path, ".json"))
        {
            throw new UsageException($"--output {Show.Quote(path)}: the name must end in .csv or .json.");
        }

        OutputFile.RefuseIfAmong(path, problems.Concat(problemFlags.SidePaths(Parsed)));
        return OutputFile.Reserve(path);
    }

    private void Save(BatchTable table, OutputFile saved) =>
        saved.Replace(HasExtension(Get(output)!, ".csv") ? table.WriteCsv : table.Sheet.WithNotes(Log.Notes).WriteJson);

    /// <summary>The table is the result; beside JSON, it is progress.</summary>
    private void ShowLine(string line)
    {
        if (Get(Json))
        {
            Log.Line(line);
        }
        else
        {
            Console.WriteLine(line);
        }
    }

    private ResultSheet Solve(string path, CancellationToken stop)
    {
        long started = Stopwatch.GetTimestamp();
        int earlierNotes = Log.Notes.Length;
        string Attributed(string text) => text.StartsWith(path, StringComparison.Ordinal) ? text : $"{path}: {text}";
        void Note(string text) => Log.Note(Attributed(text));
        void ShowNotice(SolveProgress progress)
        {
            if (progress.Notice is { } notice)
            {
                Note(notice);
            }
        }

        try
        {
            Problem problem = problemFlags.ReadFile(path, Parsed, Note);
            SolveOptions options = search.In(Parsed);
            options = options with { TimeLimit = Remaining(options.TimeLimit, started) };
            SolveResult result = Solver.Solve(problem, options, ShowNotice, stop);
            return new ResultSheet()
                .Add("file", path)
                .Add("n", problem.LocationCount)
                .AddSolved(problem, options, result)
                .WithNotes(Log.Notes[earlierNotes..]);
        }
        catch (Exception error)
        {
            (string message, int code) = Faults.Describe(error);
            Faults.Report(Attributed(message));
            exitCode = exitCode == ExitCode.FailedCheck || code == ExitCode.FailedCheck
                ? ExitCode.FailedCheck
                : Math.Max(exitCode, code);
            return BatchTable.Failure(path, message).WithNotes(Log.Notes[earlierNotes..]);
        }
    }
}
