using System.CommandLine;
using System.Text;
using QapBnB.Formats;

namespace QapBnB.Cli;

/// <summary>The arguments that describe a problem, which every command takes.</summary>
internal sealed class ProblemFlags
{
    private readonly Argument<string?> file = new("PROBLEM")
    {
        Description = "A .dat, .qap, .json or .xlsx file, or - for standard input. Or give --flow and --distance.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string[]> flow = Flags.Files(
        "--flow",
        "Flows between facilities: a matrix, an edge list or closeness letters, in CSV, TSV, JSON or "
            + "FILE.xlsx#Sheet!B4:J12. Several tables add up.");

    private readonly Option<string> weights =
        Flags.Text("--weights", "LIST", "What each table of flows is multiplied by, as in 1,20.");

    private readonly Option<string> ratings = Flags.Text(
        "--ratings", "LIST", "The values of closeness letters. Default: A=16,E=8,I=4,O=2,U=0,X=-16.");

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

    private readonly Option<string[]> locations = Flags.Repeatable(
        "--locations", "LIST", "Only these points take facilities: names or numbers with commas; * matches anything.");

    private readonly Flag<Metric> metric = Flags.Choice(
        "--metric",
        "How to measure between coordinates.",
        ("manhattan", Metric.Manhattan),
        ("euclidean", Metric.Euclidean));

    private readonly Option<string> floorHeight = Flags.Text(
        "--floor-height", "H", "The distance between floors, for coordinates with a column floor, level or storey.");

    private readonly Option<string> positions = Flags.File(
        "--positions", "Where to draw each location, if the distances do not say: name, x, y and perhaps floor.");

    private readonly RuleFlags rules = new();
    private readonly Option<bool> maximize = Flags.Switch("--maximize", "Look for the greatest cost.");

    private readonly Flag<char> decimalMark = Flags.Choice(
        "--decimal-mark", "For files in which 1,234 or 1.234 could be read both ways.", ("point", '.'), ("comma", ','));

    private readonly Option<string> encoding = Flags.Text(
        "--encoding", "NAME", "For text that is not UTF-8, such as windows-1250 or shift_jis.");

    public Argument Problem => file;

    /// <summary>The options that stand in for <see cref="Problem"/>.</summary>
    public Option[] Tables => [flow, distance, linear];

    public Option[] Settings =>
    [
        weights, ratings, missingDistances, locations, metric, floorHeight, positions, maximize, decimalMark, encoding,
    ];

    public Option[] Rules => rules.Options;

    /// <summary>The parser takes an option that it does not know for a file.</summary>
    public static void RefuseUnknownOption(string? path, ParseResult parsed)
    {
        if (path is ['-', '-', ..] && !File.Exists(path))
        {
            throw new UsageException(
                $"There is no option \"{path}\". See 'qapbnb {parsed.CommandResult.Command.Name} --help'.");
        }
    }

    /// <summary>The files that the problem is read from.</summary>
    public IEnumerable<string> Paths(ParseResult parsed)
    {
        string?[] given =
            [parsed.GetValue(file), .. parsed.GetValue(flow) ?? [], parsed.GetValue(distance), parsed.GetValue(linear)];
        return given.OfType<string>().Select(ProblemFile.PathOf).Concat(SidePaths(parsed));
    }

    /// <summary>Those of them that hold rules, a layout or positions.</summary>
    public IEnumerable<string> SidePaths(ParseResult parsed) =>
        rules.Paths(parsed).Append(parsed.GetValue(positions)).OfType<string>().Select(ProblemFile.PathOf);

    public ReadOptions ReadOptions(ParseResult parsed, Action<string> note) => new()
    {
        Weights = parsed.GetValue(weights) is { } factors ? Weights(factors) : null,
        Ratings = parsed.GetValue(ratings) is { } values ? Ratings(values) : null,
        Positions = parsed.GetValue(positions),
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
        string? path = parsed.GetValue(file);
        RefuseUnknownOption(path, parsed);
        return (path, parsed.GetValue(flow) ?? [], parsed.GetValue(distance), parsed.GetValue(linear)) switch
        {
            (not null, [], null, null) => ReadFile(path, parsed, note),
            (null, [_, ..] flows, { } distances, var costs) =>
                Read(parsed, note, options => ProblemFile.ReadWeightedTables(flows, distances, costs, options)),
            _ => throw new UsageException("Give either one PROBLEM file, or both --flow FILE and --distance FILE."),
        };
    }

    public Problem ReadFile(string path, ParseResult parsed, Action<string> note) =>
        Read(parsed, note, options => ProblemFile.Read(path, options));

    private static decimal[] Weights(string text) => Array.ConvertAll(text.Split(','), weight => Flags.NumberIn(weight)
        ?? throw new UsageException($"--weights is {Show.Quote(text)}; it must be numbers such as 1,20 or 0.5,3."));

    private static Dictionary<char, decimal> Ratings(string text)
    {
        var values = new Dictionary<char, decimal>();
        foreach (string entry in text.Split(','))
        {
            if (entry.Split('=', StringSplitOptions.TrimEntries) is not [[var letter], var number]
                || Flags.NumberIn(number) is not { } value
                || !values.TryAdd(char.ToUpperInvariant(letter), value))
            {
                throw new UsageException($"--ratings is {Show.Quote(text)}; it must give each letter once, "
                    + "with a point for decimals, as in A=16,E=7.5,X=-16.");
            }
        }

        return values;
    }

    private static decimal Height(string text) => Flags.NumberIn(text) is >= 0 and var height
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

    private Problem Read(ParseResult parsed, Action<string> note, Func<ReadOptions, Problem> read)
    {
        Problem problem = rules.Restrict(read(rules.WithFiles(ReadOptions(parsed, note), parsed)), parsed);
        problem = parsed.GetValue(maximize) ? problem.Maximize() : problem;
        if (problem.Maximizes && problem.MoveCost > 0)
        {
            note("The cost of a move is added to an objective that is maximized, so it rewards moves. "
                + "To discourage them, make it negative.");
        }

        return problem;
    }
}
