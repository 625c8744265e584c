using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>What the rows of a table of rules mean. docs/rules.md describes the table.</summary>
internal sealed class RuleTable(List<RuleRow> rows)
{
    public static RuleTable Empty { get; } = new([]);

    /// <summary>The list of the points that take facilities, if the table has one.</summary>
    public string? LocationList => Setting("locations")?.Text(RuleColumn.Location);

    public static RuleTable In(Grid grid, ReadOptions options) => new(RuleRows.In(grid, options));

    /// <summary>The number of facilities that may move.</summary>
    public static int MoveLimit(decimal value) => value >= 0 && value == Math.Floor(value)
        ? (int)Math.Min(value, int.MaxValue)
        : throw new InputException("the number of moves must be a whole number from 0.");

    /// <summary>The caller's options, and where it gave none, the table's.</summary>
    public ReadOptions WithSettings(ReadOptions given) => given with
    {
        MissingDistances = given.MissingDistances ?? Setting("missing distances")?.Choice<MissingDistances>(),
        Metric = given.Metric ?? Setting("metric")?.Choice<Metric>(),
        FloorHeight = given.FloorHeight ?? Setting("floor height")?.Value(),
    };

    /// <summary>The points that take facilities; null for all.</summary>
    public List<int>? Locations(NameIndex points) => Setting("locations")?.Read(RuleColumn.Location, points.Select);

    /// <summary>Adds every rule but those on moves.</summary>
    public Problem Restrict(Problem problem)
    {
        if (rows.Count == 0)
        {
            return problem;
        }

        var names = new RuleNames(problem);
        RefuseSplitLists(problem, names);
        return rows.Aggregate(problem, (restricted, row) => row.Word switch
        {
            "fix" => restricted.Fix(
                row.Read(RuleColumn.Facility, names.Facilities.One),
                row.Read(RuleColumn.Location, names.Locations.One)),
            "allow" => Zone(row, names, restricted.Allow),
            "forbid" => Zone(row, names, restricted.Forbid),
            "apart" or "near" => Separate(restricted, row, names),
            "maximize" => restricted.Maximize(),
            _ => restricted,
        });
    }

    public Problem LimitMoves(Problem problem)
    {
        if (Setting("max moves") is { } limit)
        {
            decimal most = limit.Value();
            problem = limit.Read(RuleColumn.Value, _ => problem.WithMaxMoves(MoveLimit(most)));
        }

        if (Setting("move cost") is { } cost)
        {
            decimal each = cost.Value();
            problem = cost.Read(RuleColumn.Value, _ => problem.WithMoveCost(each));
        }

        return problem;
    }

    private static Problem Zone(RuleRow row, RuleNames names, Func<List<int>, List<int>, string?, Problem> add) => add(
        row.Read(RuleColumn.Facility, names.Facilities.Select),
        row.Read(RuleColumn.Location, names.Locations.Select),
        RuleNames.Zone(row.Text(RuleColumn.Location)));

    private static Problem Separate(Problem problem, RuleRow row, RuleNames names)
    {
        decimal distance = row.Value();
        foreach ((int first, int second) in Pairs(row, names))
        {
            problem = row.Read(RuleColumn.Facility, _ => row.Word == "apart"
                ? problem.Apart(first, second, distance)
                : problem.Near(first, second, distance));
        }

        return problem;
    }

    /// <summary>The two facilities in one cell; or each of one list with each of the other, but not itself.</summary>
    private static List<(int, int)> Pairs(RuleRow row, RuleNames names)
    {
        if (!row.Has(RuleColumn.Other))
        {
            return [row.Read(RuleColumn.Facility, names.Pair)];
        }

        List<int> facilities = row.Read(RuleColumn.Facility, names.Facilities.Select);
        List<int> others = row.Read(RuleColumn.Other, names.Facilities.Select);
        IEnumerable<(int, int)> pairs = facilities
            .SelectMany(first => others.Where(second => second != first).Select(second => (first, second)))
            .DistinctBy(pair => (Math.Min(pair.first, pair.second), Math.Max(pair.first, pair.second)));
        return pairs.ToList() is [_, ..] found
            ? found
            : throw row.Fault(RuleColumn.Other, "a rule on distance needs two facilities, but both are the same.");
    }

    /// <summary>The one row of a rule that can hold only once; null if there is none.</summary>
    private RuleRow? Setting(string word)
    {
        static string Stated(RuleRow row) =>
            Names.Key(row.Text(row.Has(RuleColumn.Value) ? RuleColumn.Value : RuleColumn.Location));
        return rows.Where(row => row.Word == word).DistinctBy(Stated).ToList() switch
        {
            [] => null,
            [var only] => only,
            [var first, var second, ..] => throw second.Fault(
                RuleColumn.Rule, $"row {first.Number} already gives \"{word}\", with another value."),
        };
    }

    /// <summary>A list that goes on in the next cell, or in another row, would be read as a shorter one.</summary>
    private void RefuseSplitLists(Problem problem, RuleNames names)
    {
        var allowed = new Dictionary<string, RuleRow>();
        foreach (RuleRow row in rows.Where(row => row.Has(RuleColumn.Location)))
        {
            string next = row.NoteAfter(RuleColumn.Location);
            if (problem.Locations.FindName(next) >= 0 || problem.Locations.Matching(next).Count > 0)
            {
                throw row.Fault(RuleColumn.Location, $"the list seems to go on in the next cell, {Names.Quote(next)}. "
                    + "Put it all in one cell, with commas between the names.");
            }

            if (row.Word != "allow")
            {
                continue;
            }

            string facilities = string.Join(',', row.Read(RuleColumn.Facility, names.Facilities.Select));
            List<int> Listed(RuleRow rule) => rule.Read(RuleColumn.Location, names.Locations.Select);
            if (!allowed.TryAdd(facilities, row) && !Listed(allowed[facilities]).SequenceEqual(Listed(row)))
            {
                throw row.Fault(RuleColumn.Location, $"row {allowed[facilities].Number} allows other locations for the "
                    + "same facilities, which could mean either or both. List all that are allowed in one cell.");
            }
        }
    }
}
