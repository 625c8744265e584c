using System.CommandLine;
using System.Diagnostics;
using System.Text;
using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB.Cli;

/// <summary>A command that takes a problem: the arguments that describe it, and the ways to print a result.</summary>
internal abstract class ProblemCommand : Command
{
    private readonly Argument<string?> file = new("PROBLEM")
    {
        Description = "A .dat, .qap, .json or .xlsx file, or - for standard input. Or give --flow and --distance.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> flow = Flags.File("--flow", "Flows between facilities: a matrix or an edge list in CSV, TSV or FILE.xlsx#Sheet!B4:J12.");
    private readonly Option<string> distance = Flags.File("--distance", "Distances between locations, in the same forms; or coordinates, with --metric.");
    private readonly Option<string> linear = Flags.File("--linear", "The cost of each facility (row) at each location (column).");
    private readonly Flag<Metric> metric = Flags.Choice("--metric", "How to measure between coordinates.", ("manhattan", Metric.Manhattan), ("euclidean", Metric.Euclidean));
    private readonly Option<string[]> fix = Pairs("--fix", "Hold facility F at location L: names, or numbers from 1. Repeatable.");
    private readonly Option<string[]> forbid = Pairs("--forbid", "Keep facility F from location L. Repeatable.");
    private readonly Option<bool> maximize = Flags.Switch("--maximize", "Look for the greatest cost.");
    private readonly Flag<char> decimalMark = Flags.Choice("--decimal-mark", "For files in which 1,234 or 1.234 could be read both ways.", ("point", '.'), ("comma", ','));
    private readonly Option<string> encoding = Flags.Text("--encoding", "NAME", "For text that is not Unicode, such as windows-1250 or shift_jis.");
    private readonly Option<bool> json = Flags.Switch("--json", "Print the result as one JSON object.");
    private readonly Option<bool> quiet = Flags.Switch("--quiet", "Print no progress. Warnings still appear.");
    private readonly long started = Stopwatch.GetTimestamp();

    protected ProblemCommand(string name, string description)
        : base(name, description)
    {
        Add(file);
        SetAction(parsed =>
        {
            using var log = new ConsoleLog(parsed.GetValue(quiet));
            (Parsed, Log) = (parsed, log);
            return Run();
        });
    }

    protected ParseResult Parsed { get; private set; } = null!;

    protected ConsoleLog Log { get; private set; } = null!;

    /// <summary>The files that the problem is read from.</summary>
    protected IEnumerable<string> InputPaths =>
        ((string?[])[Parsed.GetValue(file), Get(flow), Get(distance), Get(linear)]).OfType<string>().Select(path => ProblemFile.SplitSelector(path).File);

    private ReadOptions ReadOptions => new() { Metric = Get(metric), DecimalMark = Get(decimalMark), Encoding = NamedEncoding(), Note = Log.Warn };

    protected abstract int Run();

    /// <summary>Adds the command's own options, then those that all commands share.</summary>
    protected void AddOptions(params Option[] own)
    {
        foreach (Option option in (Option[])[.. own, json, quiet, flow, distance, linear, metric, fix, forbid, maximize, decimalMark, encoding])
        {
            Add(option);
        }
    }

    protected T? Get<T>(Option<T> option) => Parsed.GetValue(option);

    protected T? Get<T>(Flag<T> flag)
        where T : struct => flag.In(Parsed);

    /// <summary>What is left of a time limit, since reading the problem counts too.</summary>
    protected TimeSpan? Remaining(TimeSpan? limit) => limit - Stopwatch.GetElapsedTime(started) is { Ticks: < 0 } ? TimeSpan.Zero : limit - Stopwatch.GetElapsedTime(started);

    protected Problem ReadProblem()
    {
        Problem problem = (Parsed.GetValue(file), Get(flow), Get(distance), Get(linear)) switch
        {
            (['-', '-', ..] unknown, _, _, _) when !File.Exists(unknown) => throw new InputException($"There is no option {Names.Quote(unknown)}. See 'qapbnb {Name} --help'."),
            ({ } path, null, null, null) => ProblemFile.Read(path, ReadOptions),
            (null, { } flows, { } distances, var costs) => ProblemFile.ReadTables(flows, distances, costs, ReadOptions),
            _ => throw new InputException("Give either one PROBLEM file, or both --flow FILE and --distance FILE."),
        };
        problem = Restrict(problem, fix, (next, pair) => next.Fix(pair.Facility, pair.Location));
        problem = Restrict(problem, forbid, (next, pair) => next.Forbid(pair.Facility, pair.Location));
        return Get(maximize) ? problem.Maximize() : problem;
    }

    protected GivenSolution ReadSolution(string path, Problem problem) => SolutionFile.Read(InputFile.Load(path), problem, ReadOptions);

    /// <summary>The assignment in a --start file, if one is named.</summary>
    protected int[]? ReadStart(string? path, Problem problem)
    {
        GivenSolution? given = path is null ? null : ReadSolution(path, problem);
        if (given is { Agreement: StatedCost.FitsInverse or StatedCost.FitsNeither })
        {
            Log.Warn($"{path}: {EvaluateCommand.Explain(given)}");
        }

        return given is not null && Feasibility.WhyNotAllowed(problem, given.Assignment) is { } fault ? throw new InputException($"{path}: {fault}") : given?.Assignment;
    }

    /// <summary>Prints the result, then saves it if a file is named.</summary>
    protected void Publish(ResultSheet sheet, ResultFile? output = null)
    {
        sheet.Print(Get(json));
        output?.Save(sheet, Log);
    }

    private static Option<string[]> Pairs(string name, string description) => new(name) { Description = description, HelpName = "F=L", Arity = ArgumentArity.OneOrMore };

    private Problem Restrict(Problem problem, Option<string[]> option, Func<Problem, Pair, Problem> add) =>
        (Get(option) ?? []).Aggregate(problem, (next, text) => add(next, Resolve(problem, option, text)));

    /// <summary>A name may hold an equals sign, so each one is tried as the divide.</summary>
    private static Pair Resolve(Problem problem, Option<string[]> option, string text)
    {
        InputException Fault(string cause) => new($"{option.Name} {Names.Quote(text)}: {cause}");
        int[] signs = [.. Enumerable.Range(0, text.Length).Where(at => text[at] == '=')];
        int divide = signs.Length == 0 ? throw Fault("write it as FACILITY=LOCATION.") : signs.FirstOrDefault(
            at => Names.Find(text[..at], problem.FacilityNames, problem.FacilityCount) >= 0 && Names.Find(text[(at + 1)..], problem.LocationNames, problem.LocationCount) >= 0,
            signs[0]);
        return ProblemParts.Resolve(problem, new Label(text[..divide], Fault), new Label(text[(divide + 1)..], Fault));
    }

    private Encoding? NamedEncoding() => Get(encoding) is not { } name ? null
        : CodePagesEncodingProvider.Instance.GetEncoding(name)
            ?? (name.Equals("latin1", StringComparison.OrdinalIgnoreCase) ? Encoding.Latin1 : null)
            ?? Encoding.GetEncodings().FirstOrDefault(known => known.Name.Equals(name, StringComparison.OrdinalIgnoreCase))?.GetEncoding()
            ?? throw new InputException($"--encoding {Names.Quote(name)} is not known; examples are utf-8, windows-1250 and shift_jis.");
}
