using System.CommandLine;
using System.Globalization;
using System.Text;

namespace QapBnB.Cli;

/// <summary>The arguments that describe a problem, which every command takes.</summary>
internal sealed class ProblemFlags
{
    private readonly Argument<string?> file = new("PROBLEM")
    {
        Description = "A .dat, .qap, .json or .xlsx file, or - for standard input. Or give --flow and --distance.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string> flow = Flags.File(
        "--flow", "Flows between facilities: a matrix or an edge list in CSV, TSV, JSON or FILE.xlsx#Sheet!B4:J12.");

    private readonly Option<string> distance = Flags.File(
        "--distance", "Distances between locations, in the same forms; or coordinates, with --metric.");

    private readonly Option<string> linear = Flags.File(
        "--linear", "The cost of each facility (row) at each location (column); x forbids the pair.");

    private readonly Flag<MissingDistances> missingDistances = Flags.Choice(
        "--missing-distances",
        "What is not given is the way back (default), the shortest path over what is, or 0.",
        ("mirror", MissingDistances.Mirror),
        ("paths", MissingDistances.Paths),
        ("zero", MissingDistances.Zero));

    private readonly Option<string[]> locations = Repeatable(
        "--locations", "LIST", "Only these points take facilities: names or numbers with commas; * matches anything.");

    private readonly Flag<Metric> metric = Flags.Choice(
        "--metric",
        "How to measure between coordinates.",
        ("manhattan", Metric.Manhattan),
        ("euclidean", Metric.Euclidean));

    private readonly Option<string> floorHeight = Flags.Text(
        "--floor-height", "H", "The distance between floors, for coordinates with a column floor, level or storey.");

    private readonly Option<string[]> fix = Repeatable(
        "--fix", "F=L", "Hold facility F at location L: names, or numbers from 1. Repeatable.");

    private readonly Option<string[]> forbid = Repeatable(
        "--forbid", "F=L", "Keep facility F from location L. Repeatable.");

    private readonly Option<bool> maximize = Flags.Switch("--maximize", "Look for the greatest cost.");

    private readonly Flag<char> decimalMark = Flags.Choice(
        "--decimal-mark", "For files in which 1,234 or 1.234 could be read both ways.", ("point", '.'), ("comma", ','));

    private readonly Option<string> encoding = Flags.Text(
        "--encoding", "NAME", "For text that is not UTF-8, such as windows-1250 or shift_jis.");

    public Argument Problem => file;

    public Option[] Options =>
    [
        flow, distance, linear, missingDistances, locations, metric, floorHeight,
        fix, forbid, maximize, decimalMark, encoding,
    ];

    /// <summary>The files that the problem is read from.</summary>
    public IEnumerable<string> Paths(ParseResult parsed)
    {
        string?[] given =
            [parsed.GetValue(file), parsed.GetValue(flow), parsed.GetValue(distance), parsed.GetValue(linear)];
        return given.OfType<string>().Select(ProblemFile.PathOf);
    }

    public ReadOptions ReadOptions(ParseResult parsed, Action<string> note) => new()
    {
        MissingDistances = missingDistances.In(parsed),
        Locations = parsed.GetValue(locations) is [_, ..] lists ? string.Join(',', lists) : null,
        Metric = metric.In(parsed),
        FloorHeight = parsed.GetValue(floorHeight) is { } height ? Height(height) : null,
        DecimalMark = decimalMark.In(parsed),
        Encoding = parsed.GetValue(encoding) is { } name ? NamedEncoding(name) : null,
        Note = note,
    };

    public Problem Read(ParseResult parsed, Action<string> note)
    {
        Problem problem = ReadFiles(parsed, ReadOptions(parsed, note));
        foreach ((int facility, int location) in Pairs(parsed, fix, problem))
        {
            problem = problem.Fix(facility, location);
        }

        foreach ((int facility, int location) in Pairs(parsed, forbid, problem))
        {
            problem = problem.Forbid(facility, location);
        }

        return parsed.GetValue(maximize) ? problem.Maximize() : problem;
    }

    private static Option<string[]> Repeatable(string name, string placeholder, string description) =>
        new(name) { Description = description, HelpName = placeholder, Arity = ArgumentArity.OneOrMore };

    private static (int Facility, int Location)[] Pairs(ParseResult parsed, Option<string[]> option, Problem problem) =>
        Array.ConvertAll(parsed.GetValue(option) ?? [], text => Pair(option.Name, text, problem));

    /// <summary>A name may hold an equals sign, so each one is tried as the divide.</summary>
    private static (int Facility, int Location) Pair(string flag, string text, Problem problem)
    {
        string? cause = null;
        for (int sign = text.IndexOf('='); sign >= 0; sign = text.IndexOf('=', sign + 1))
        {
            try
            {
                return (problem.FacilityIndex(text[..sign]), problem.LocationIndex(text[(sign + 1)..]));
            }
            catch (InputException error)
            {
                cause ??= error.Message;
            }
        }

        throw new UsageException($"{flag} \"{text}\": {cause ?? "write it as FACILITY=LOCATION."}");
    }

    private static decimal Height(string text) =>
        decimal.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out decimal height) && height >= 0
            ? height
            : throw new UsageException($"--floor-height is \"{text}\"; it must be a distance such as 4 or 3.5.");

    private static Encoding NamedEncoding(string name)
    {
        try
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(name) ?? Encoding.GetEncoding(name);
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new UsageException(
                $"--encoding \"{name}\" is not known; examples are utf-8, windows-1250 and shift_jis.");
        }
    }

    private Problem ReadFiles(ParseResult parsed, ReadOptions options)
    {
        string? path = parsed.GetValue(file);
        if (path is ['-', '-', ..] && !File.Exists(path))
        {
            throw new UsageException(
                $"There is no option \"{path}\". See 'qapbnb {parsed.CommandResult.Command.Name} --help'.");
        }

        return (path, parsed.GetValue(flow), parsed.GetValue(distance), parsed.GetValue(linear)) switch
        {
            (not null, null, null, null) => ProblemFile.Read(path, options),
            (null, { } flows, { } distances, var costs) => ProblemFile.ReadTables(flows, distances, costs, options),
            _ => throw new UsageException("Give either one PROBLEM file, or both --flow FILE and --distance FILE."),
        };
    }
}
