using System.Text.Json;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Reads the rules among the keys of a problem in JSON. docs/rules.md describes them.</summary>
internal sealed class JsonRules(Dictionary<string, JsonInput> members)
{
    public static readonly string[] Keys =
        ["fix", "allow", "forbid", "apart", "near", "max_moves", "move_cost", "maximize"];

    /// <summary>Adds every rule but those on moves.</summary>
    public Problem Restrict(Problem problem)
    {
        var names = new RuleNames(problem);
        foreach (JsonInput item in Items("fix"))
        {
            Dictionary<string, JsonInput> pair = item.Members("facility", "location");
            problem = problem.Fix(
                item.Required(pair, "facility").Label().Read(names.Facilities.One),
                item.Required(pair, "location").Label().Read(names.Locations.One));
        }

        problem = Items("allow").Aggregate(problem, (sofar, item) => Zone(item, names, sofar.Allow));
        problem = Items("forbid").Aggregate(problem, (sofar, item) => Zone(item, names, sofar.Forbid));
        problem = Items("apart").Aggregate(problem, (sofar, item) => Separation(item, names, sofar.Apart));
        problem = Items("near").Aggregate(problem, (sofar, item) => Separation(item, names, sofar.Near));
        return members.GetValueOrDefault("maximize") switch
        {
            null or { Kind: JsonValueKind.False } => problem,
            { Kind: JsonValueKind.True } => problem.Maximize(),
            var other => throw other.Fault("true or false is expected."),
        };
    }

    public Problem LimitMoves(Problem problem)
    {
        if (members.TryGetValue("max_moves", out JsonInput? limit))
        {
            decimal most = limit.Number();
            problem = ProblemParts.Attributed(limit.Name, () => problem.WithMaxMoves(RuleTable.MoveLimit(most)));
        }

        if (members.TryGetValue("move_cost", out JsonInput? cost))
        {
            decimal each = cost.Number();
            problem = ProblemParts.Attributed(cost.Name, () => problem.WithMoveCost(each));
        }

        return problem;
    }

    private static Problem Zone(JsonInput item, RuleNames names, Func<List<int>, List<int>, string?, Problem> add)
    {
        Dictionary<string, JsonInput> rule = item.Members("facility", "facilities", "location", "locations");
        JsonInput Side(string one, string many) => rule.ContainsKey(one) && rule.ContainsKey(many)
            ? throw item.Fault($"give \"{one}\" or \"{many}\", not both.")
            : rule.GetValueOrDefault(many) ?? item.Required(rule, one);
        JsonInput locations = Side("location", "locations");
        return add(
            Listed(Side("facility", "facilities"), names.Facilities),
            Listed(locations, names.Locations),
            locations.Kind == JsonValueKind.String ? RuleNames.Zone(locations.Text()) : null);
    }

    /// <summary>An array of names, numbers and patterns; or a text: a name if it is one, else a list.</summary>
    private static List<int> Listed(JsonInput value, NameList names)
    {
        if (value.Kind != JsonValueKind.Array)
        {
            return value.Label().Read(text => names.IsName(text) ? names.Entry(text) : names.Select(text));
        }

        List<int> listed = [.. value.Items(Problem.MaxSize).SelectMany(item => item.Label().Read(names.Entry))];
        return listed.Count > 0 ? listed : throw value.Fault("the list is empty.");
    }

    private static Problem Separation(JsonInput item, RuleNames names, Func<int, int, decimal, Problem> add)
    {
        Dictionary<string, JsonInput> rule = item.Members("facilities", "distance");
        JsonInput pair = item.Required(rule, "facilities");
        int[] both = [.. pair.Items(Problem.MaxSize).Select(name => name.Label().Read(names.Facilities.One))];
        decimal distance = item.Required(rule, "distance").Number();
        return both is [var first, var second]
            ? ProblemParts.Attributed(pair.Name, () => add(first, second, distance))
            : throw pair.Fault("a rule on distance is about two facilities.");
    }

    private IEnumerable<JsonInput> Items(string key) =>
        members.GetValueOrDefault(key)?.Items(JsonInput.MaxEntries) ?? [];
}
