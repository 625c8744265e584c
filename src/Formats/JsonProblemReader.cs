using System.Text.Json;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Reads a whole problem from one JSON object. docs/input.md describes the form.</summary>
internal static class JsonProblemReader
{
    private const int MaxEntries = Problem.MaxSize * Problem.MaxSize;

    public static Problem Read(InputFile file, string text, ReadOptions options)
    {
        var root = JsonInput.Parse(file, text);
        Dictionary<string, JsonInput> members = root.Members(
            "version", "name", "description", "facilities", "locations", "flow", "distance", "coordinates", "metric", "linear", "fix", "forbid", "maximize");
        if (members.TryGetValue("version", out JsonInput? version) && version.Number() != 1)
        {
            throw version.Fault("only version 1 is known.");
        }

        List<Label>? Labels(string key) => members.GetValueOrDefault(key)?.Items(Problem.MaxSize).Select(item => item.Label()).ToList();
        Chart flow = Square(ReadChart(root.Required(members, "flow"), "flow", options), Labels("facilities"), "facility");
        Chart distance = Square(ReadDistances(root, members, options), Labels("locations"), "location");
        Problem problem = ProblemParts.Join(
            file.Name, flow, distance, (_, _) => members.TryGetValue("linear", out JsonInput? linear) ? ReadChart(linear, "linear", options) : null, options);
        problem = Pairs(problem, members, "fix").Aggregate(problem, (next, pair) => next.Fix(pair.Facility, pair.Location));
        problem = Pairs(problem, members, "forbid").Aggregate(problem, (next, pair) => next.Forbid(pair.Facility, pair.Location));
        return members.GetValueOrDefault("maximize") switch
        {
            null or { Kind: JsonValueKind.False } => problem,
            { Kind: JsonValueKind.True } => problem.Maximize(),
            var other => throw other.Fault("true or false is expected."),
        };
    }

    private static Chart ReadDistances(JsonInput root, Dictionary<string, JsonInput> members, ReadOptions options)
    {
        if (!members.TryGetValue("coordinates", out JsonInput? coordinates))
        {
            return members.ContainsKey("metric") || options.Metric is not null
                ? throw root.Fault("a metric needs \"coordinates\".")
                : ReadChart(root.Required(members, "distance"), "distance", options);
        }

        Metric metric = members.ContainsKey("distance") ? throw root.Fault("give \"distance\" or \"coordinates\", not both.")
            : options.Metric ?? Names.Key(root.Required(members, "metric").Text()) switch
            {
                "MANHATTAN" => Metric.Manhattan,
                "EUCLIDEAN" => Metric.Euclidean,
                _ => throw members["metric"].Fault("the metric must be \"manhattan\" or \"euclidean\"."),
            };
        return Coordinates.ToChart(coordinates.Name, Rows(coordinates, 3), null, metric);
    }

    private static Chart ReadChart(JsonInput value, string role, ReadOptions options)
    {
        IReadOnlyList<JsonInput> items = value.Items(MaxEntries);
        if (items is [{ Kind: JsonValueKind.Object }, ..])
        {
            string[] keys = role == "linear" ? ["facility", "location", "amount"] : ["from", "to", "amount"];
            Edge ToEdge(JsonInput item)
            {
                Dictionary<string, JsonInput> parts = item.Members(keys);
                return new Edge(item.Required(parts, keys[0]).Label(), item.Required(parts, keys[1]).Label(), item.Required(parts, keys[2]).Number());
            }

            return EdgeList.ToChart(value.Name, items.Select(ToEdge), role, options);
        }

        decimal[][] rows = Rows(value, Problem.MaxSize);
        var values = new decimal[rows.Length, rows[0].Length];
        for (int i = 0; i < rows.Length; i++)
        {
            for (int k = 0; k < rows[i].Length; k++)
            {
                values[i, k] = rows[i][k];
            }
        }

        return new Chart(value.Name, values, null, null);
    }

    private static decimal[][] Rows(JsonInput value, int mostColumns)
    {
        IReadOnlyList<JsonInput> items = value.Items(Problem.MaxSize);
        decimal[][] rows = [.. items.Select(row => row.Items(mostColumns).Select(cell => cell.Number()).ToArray())];
        return rows is [] or [[], ..] ? throw value.Fault("the list is empty.")
            : Array.FindIndex(rows, row => row.Length != rows[0].Length) is >= 0 and var ragged
                ? throw items[ragged].Fault($"row {ragged + 1} has {rows[ragged].Length} numbers, but the first has {rows[0].Length}.")
            : rows;
    }

    /// <summary>The chart in the order of the declared names, if there are any.</summary>
    private static Chart Square(Chart chart, List<Label>? names, string kind)
    {
        if (names is null)
        {
            return chart.Squared();
        }

        Chart named = new Chart(chart.Name, new decimal[names.Count, names.Count], names, null).Squared();
        var axis = new Axis(kind, names.Count, named.RowNames);
        return named with { Values = chart.Arranged(axis, axis), Points = chart.Points };
    }

    private static List<Pair> Pairs(Problem problem, Dictionary<string, JsonInput> members, string key) =>
        members.GetValueOrDefault(key)?.Items(MaxEntries).Select(item => (Item: item, Parts: item.Members("facility", "location"))).Select(entry =>
            ProblemParts.Resolve(problem, entry.Item.Required(entry.Parts, "facility").Label(), entry.Item.Required(entry.Parts, "location").Label())).ToList() ?? [];
}
