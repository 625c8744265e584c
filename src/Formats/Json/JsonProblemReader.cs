using System.Text.Json;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Reads a whole problem from one JSON object. docs/input.md describes the form.</summary>
internal sealed class JsonProblemReader
{
    private static readonly string[] Keys =
    [
        "version", "name", "description", "facilities", "locations", "flow", "distance", "missing_distances",
        "coordinates", "metric", "floor_height", "linear", "weights", "ratings", "current", "positions",
        .. JsonRules.Keys,
    ];

    private readonly JsonInput root;
    private readonly Dictionary<string, JsonInput> members;

    /// <summary>The caller's options, and where it gave none, the file's.</summary>
    private readonly ReadOptions options;

    private JsonProblemReader(JsonInput root, ReadOptions given)
    {
        this.root = root;
        members = root.Kind == JsonValueKind.Array
            ? throw root.Fault("one list is not a whole problem; give its tables with ProblemFile.ReadTables.")
            : root.Members(Keys);
        options = given with
        {
            Metric = given.Metric ?? Optional("metric")?.Choice<Metric>(),
            FloorHeight = given.FloorHeight ?? Optional("floor_height")?.Number(),
            MissingDistances = given.MissingDistances ?? Optional("missing_distances")?.Choice<MissingDistances>(),
            Weights = given.Weights ?? ReadWeights(),
            Ratings = Optional("ratings") is { } ratings ? ReadRatings(ratings, given) : given.Ratings,
        };
    }

    public static Draft Read(InputFile file, ReadOptions options) =>
        new JsonProblemReader(JsonInput.Parse(file, options), options).Read();

    /// <summary>The file's values, for the letters to which the caller gave none.</summary>
    private static Dictionary<char, decimal> ReadRatings(JsonInput ratings, ReadOptions given)
    {
        var values = given.Ratings?.ToDictionary() ?? [];
        foreach ((string letter, JsonInput value) in ratings.Members([.. Ratings.Letters.Select(char.ToString)]))
        {
            values.TryAdd(char.ToUpperInvariant(letter[0]), value.Number());
        }

        return values;
    }

    private Draft Read()
    {
        if (Optional("version") is { } version && version.Number() != 1)
        {
            throw version.Fault("only version 1 is known.");
        }

        List<Chart> flows = ReadFlows();
        List<Label>? declared = Labels("locations");
        Chart distance = ReadDistances(Chart.Index("location", declared)).Squared();
        IReadOnlyList<int>? locations = null;
        if (declared is not null)
        {
            (distance, locations) = WithDeclared(distance, declared);
        }

        // Positions without names count the file's own locations. Those with names need cover only what is left.
        var rules = new JsonRules(members);
        PositionList? positions =
            options.Positions is null && Optional("positions") is { } list ? JsonCharts.Positions(list) : null;
        Problem Restrict(Problem whole) =>
            WithCurrent(rules.Restrict(positions is { Labels: null } ? positions.AddTo(whole) : whole));
        var parts =
            new ProblemParts(root.Name, flows, distance, ReadLinear) { Locations = locations, Restrict = Restrict };
        Problem problem = parts.Join(options);
        problem = positions is { Labels: not null } ? positions.AddTo(problem) : problem;
        return new Draft(problem) { LimitMoves = rules.LimitMoves };
    }

    /// <summary>Keys have no order that programs keep, so tables with names get their weights by name.</summary>
    private List<decimal>? ReadWeights()
    {
        if (Optional("weights") is not { } weights)
        {
            return null;
        }

        if (Optional("flow") is not { Kind: JsonValueKind.Object } flow)
        {
            return [.. weights.Items(Problem.MaxSize).Select(item => item.Number())];
        }

        string[] titles = [.. flow.Members().Keys];
        Dictionary<string, JsonInput> byTitle = weights.Kind == JsonValueKind.Object
            ? weights.Members(titles)
            : throw weights.Fault("the tables of flows have names, so give an object with a weight for each name.");
        return [.. titles.Select(title => weights.Required(byTitle, title).Number())];
    }

    /// <summary>One table, a list of tables, or an object that names them.</summary>
    private List<Chart> ReadFlows()
    {
        JsonInput flow = root.Required(members, "flow");
        List<(string Title, JsonInput Table)> tables = flow switch
        {
            { Kind: JsonValueKind.Object } => [.. flow.Members().Select(member => (member.Key, member.Value))],
            _ when JsonCharts.AreTables(flow) =>
                [.. flow.Items(Problem.MaxSize).Select((table, index) => ($"flow {index + 1}", table))],
            _ => [("flow", flow)],
        };
        if (tables.Count == 0)
        {
            throw flow.Fault("there is no table.");
        }

        List<Label>? facilities = Labels("facilities");
        NameIndex? declared = Chart.Index("facility", facilities);
        List<Chart> charts = tables.ConvertAll(named =>
            JsonCharts.Read(named.Table, Role.Flow, (declared, null), options) with { Title = named.Title });
        return facilities is null
            ? FlowCharts.Aligned(charts.ConvertAll(chart => chart.Squared()), options)
            : charts.ConvertAll(chart => chart.On(facilities, "facility"));
    }

    private Problem WithCurrent(Problem problem) => options.Current is null && Optional("current") is { } layout
        ? CurrentLayout.Add(problem, layout, options)
        : problem;

    private JsonInput? Optional(string key) => members.GetValueOrDefault(key);

    private List<Label>? Labels(string key) =>
        Optional(key)?.Items(Problem.MaxSize).Select(item => item.Label()).ToList();

    private Chart ReadDistances(NameIndex? declared)
    {
        if (Optional("coordinates") is not { } coordinates)
        {
            return options.Metric is not null || options.FloorHeight is not null
                ? throw root.Fault("a metric or a floor height needs \"coordinates\".")
                : JsonCharts.Read(root.Required(members, "distance"), Role.Distance, (declared, null), options);
        }

        return members.ContainsKey("distance")
            ? throw root.Fault("give \"distance\" or \"coordinates\", not both.")
            : JsonCharts.Points(
                coordinates, options.Metric ?? throw root.Fault("the key \"metric\" is missing."), options);
    }

    /// <summary>
    /// "locations" lists the points that take facilities. Where the points have no names and it lists as many,
    /// it names them; otherwise it picks them, and the rest are junctions.
    /// </summary>
    private (Chart Distance, IReadOnlyList<int>? Locations) WithDeclared(Chart distance, List<Label> declared)
    {
        NameIndex points = distance.Axis("location");
        if (distance.Rows is null)
        {
            bool picks = declared.Count < points.Count && declared.TrueForAll(label => points.Find(label.Text) >= 0);
            return picks
                ? (distance, [.. declared.Select(label => label.In(points)).Distinct().Order()])
                : (distance.On(declared, "location"), null);
        }

        List<Label> locations = [.. declared.SelectMany(label => Expanded(label, points, distance.Rows))];
        NameIndex listed = Chart.Index("location", locations)!;
        List<Label> junctions = [.. distance.Rows.Where(label => listed.FindName(label.Text) < 0)];
        if (junctions.Count == 0 || junctions.Count == points.Count)
        {
            // If no point has a listed name, the points are given by their numbers in the list.
            return (distance.On(locations, "location"), null);
        }

        options.Note?.Invoke($"{distance.Name}: {junctions.Count} of the points, such as "
            + $"{Names.Quote(junctions[0].Text)}, are not among the \"locations\", and were taken as junctions.");
        return (distance.On([.. locations, .. junctions], "location"), [.. Enumerable.Range(0, locations.Count)]);
    }

    /// <summary>The points that a pattern matches; or the label itself, if it is a name.</summary>
    private static IEnumerable<Label> Expanded(Label label, NameIndex points, IReadOnlyList<Label> labels)
    {
        if (!label.Text.Contains('*') || points.FindName(label.Text) >= 0
            || labels.All(point => NumberReader.LooksNumeric(point.Text)))
        {
            return [label];
        }

        return points.Matching(label.Text) is [_, ..] found
            ? found.Select(index => labels[index])
            : throw label.Fault($"no point matches {Names.Quote(label.Text)}.");
    }

    private Chart? ReadLinear(Axes axes) =>
        Optional("linear") is { } linear && linear.Items(JsonInput.MaxEntries).Any()
            ? JsonCharts.Read(linear, Role.Linear, (axes.Facilities, axes.Points), options)
            : null;
}
