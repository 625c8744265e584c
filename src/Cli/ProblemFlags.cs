using System.CommandLine;
using System.Text;
using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB.Cli;

/// <summary>The arguments that describe a problem, which every command takes.</summary>
internal sealed class ProblemFlags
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

    public Argument Problem => file;

    public Option[] Options => [flow, distance, linear, metric, fix, forbid, maximize, decimalMark, encoding];

    /// <summary>The files that the problem is read from.</summary>
    public IEnumerable<string> Paths(ParseResult parsed) =>
        ((string?[])[parsed.GetValue(file), parsed.GetValue(flow), parsed.GetValue(distance), parsed.GetValue(linear)])
            .OfType<string>().Select(path => ProblemFile.SplitSelector(path).File);

    public ReadOptions ReadOptions(ParseResult parsed, Action<string> note) => new()
    {
        Metric = metric.In(parsed),
        DecimalMark = decimalMark.In(parsed),
        Encoding = NamedEncoding(parsed),
        Note = note,
    };

    public Problem Read(ParseResult parsed, Action<string> note)
    {
        Problem problem = (parsed.GetValue(file), parsed.GetValue(flow), parsed.GetValue(distance), parsed.GetValue(linear)) switch
        {
            (['-', '-', ..] unknown, _, _, _) when !File.Exists(unknown) => throw new InputException($"There is no option {Names.Quote(unknown)}. See 'qapbnb {parsed.CommandResult.Command.Name} --help'."),
            ({ } path, null, null, null) => ProblemFile.Read(path, ReadOptions(parsed, note)),
            (null, { } flows, { } distances, var costs) => ProblemFile.ReadTables(flows, distances, costs, ReadOptions(parsed, note)),
            _ => throw new InputException("Give either one PROBLEM file, or both --flow FILE and --distance FILE."),
        };
        problem = Restrict(parsed, problem, fix, (next, pair) => next.Fix(pair.Facility, pair.Location));
        problem = Restrict(parsed, problem, forbid, (next, pair) => next.Forbid(pair.Facility, pair.Location));
        return parsed.GetValue(maximize) ? problem.Maximize() : problem;
    }

    private static Option<string[]> Pairs(string name, string description) => new(name) { Description = description, HelpName = "F=L", Arity = ArgumentArity.OneOrMore };

    private static Problem Restrict(ParseResult parsed, Problem problem, Option<string[]> option, Func<Problem, Pair, Problem> add) =>
        (parsed.GetValue(option) ?? []).Aggregate(problem, (next, text) => add(next, Resolve(problem, option, text)));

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

    private Encoding? NamedEncoding(ParseResult parsed) => parsed.GetValue(encoding) is not { } name ? null
        : CodePagesEncodingProvider.Instance.GetEncoding(name)
            ?? (name.Equals("latin1", StringComparison.OrdinalIgnoreCase) ? Encoding.Latin1 : null)
            ?? Encoding.GetEncodings().FirstOrDefault(known => known.Name.Equals(name, StringComparison.OrdinalIgnoreCase))?.GetEncoding()
            ?? throw new InputException($"--encoding {Names.Quote(name)} is not known; examples are utf-8, windows-1250 and shift_jis.");
}
