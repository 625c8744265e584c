using System.Text.Json;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Reads today's layout: an assignment in any form, which may leave out new facilities.</summary>
internal static class CurrentLayout
{
    private const int New = -1;

    /// <summary>So many new facilities are named in the note.</summary>
    private const int MostNamed = 5;

    public static Problem Add(Problem problem, TableReader source, ReadOptions options)
    {
        InputFile file = source.File;
        if (source.IsJson(options))
        {
            return Add(problem, JsonInput.Parse(file, options), options);
        }

        IReadOnlyList<int> layout = ShortList(source, problem, options)
            ?? (SolutionFile.IsTable(source, problem, options)
                ? PlacementTable.ReadSome(Table.In(source.ReadGrid("Current", options)), problem)
                : Whole(source, problem, options));
        return Add(problem, layout, file.Name, options);
    }

    /// <summary>A result of the tool, one of its lists, or an object of facilities and their locations.</summary>
    public static Problem Add(Problem problem, JsonInput value, ReadOptions options)
    {
        if (value.Kind != JsonValueKind.Object)
        {
            return Add(problem, FromList(value, problem), value.Name, options);
        }

        // Names still hold when facilities have been added since.
        Dictionary<string, JsonInput> members = value.Members();
        bool hasNames = (problem.FacilityNames ?? problem.LocationNames) is not null;
        JsonInput? list = (hasNames ? members.GetValueOrDefault("placements") : null)
            ?? members.GetValueOrDefault("assignment")
            ?? members.GetValueOrDefault("placements");
        int[] layout = list is null
            ? FromPairs(members.Select(pair => (new Label(pair.Key, pair.Value.Fault), pair.Value.Label())), problem)
            : FromList(list, problem);
        return Add(problem, layout, value.Name, options);
    }

    public static Problem Add(Problem problem, IReadOnlyList<int> layout, string source, ReadOptions options)
    {
        string[] absent = [.. layout.Index()
            .Where(entry => entry.Item == New)
            .Select(entry => Names.Quote(Names.Of(problem.FacilityNames, entry.Index)))];
        if (absent.Length == layout.Count)
        {
            throw new InputException($"{source}: the current layout places no facility.");
        }

        Problem compared = ProblemParts.Attributed(source, () => problem.WithCurrent(layout));
        if (absent.Length > 0)
        {
            string more = absent.Length > MostNamed ? $" and {absent.Length - MostNamed} more" : "";
            options.Note?.Invoke($"{source}: not in the current layout, and so taken as new: "
                + $"{string.Join(", ", absent.Take(MostNamed))}{more}.");
        }

        return compared;
    }

    private static IReadOnlyList<int> Whole(TableReader source, Problem problem, ReadOptions options)
    {
        GivenSolution given = SolutionFile.Read(source, problem, options);
        if (given.Agreement == StatedCost.FitsInverse)
        {
            options.Note?.Invoke($"{source.File.Name}: the stated cost {given.Stated} fits only the inverse "
                + "permutation, so the file was read as listing each location's facility.");
        }

        return given.Assignment;
    }

    /// <summary>
    /// The .sln of a problem that has since gained facilities at its end: a line with its size and its cost, and a
    /// line with that many locations. Null for any other file.
    /// </summary>
    private static int[]? ShortList(TableReader source, Problem problem, ReadOptions options)
    {
        if (source.File.IsWorkbook)
        {
            return null;
        }

        string[][] lines = [.. source.File.SpreadsheetText(options)
            .Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            .Select(line => line.Split([' ', '\t'], StringSplitOptions.RemoveEmptyEntries))];
        if (lines is not [[var size, var cost], { Length: > 2 } places]
            || size != $"{places.Length}"
            || places.Length >= problem.FacilityCount
            || !NumberReader.LooksNumeric(cost))
        {
            return null;
        }

        int first = places.Contains("0") ? 0 : 1;
        return Padded(problem, places.Select((place, facility) =>
            Decimals.TryParse(place, out decimal number) is null && SolutionFile.Index(number, first) is { } index
                ? index
                : throw source.File.Fault(
                    $"entry {facility + 1}", $"{Names.Quote(place)} is not the number of a location.")));
    }

    private static int[] Padded(Problem problem, IEnumerable<int> locations) =>
        [.. locations.Concat(Enumerable.Repeat(New, problem.FacilityCount)).Take(problem.FacilityCount)];

    private static int[] FromList(JsonInput list, Problem problem)
    {
        List<JsonInput> items = [.. list.Items(problem.FacilityCount)];
        if (items is not [{ Kind: JsonValueKind.Object }, ..])
        {
            return Padded(problem, items.Select(item => item.Kind switch
            {
                JsonValueKind.Null => New,
                JsonValueKind.Number =>
                    SolutionFile.Index(item.Number(), 1) ?? throw item.Fault("locations are whole numbers from 1."),
                _ => ProblemParts.Attributed(item.Name, () => problem.LocationIndex(item.Written())),
            }));
        }

        var pairs = new List<(Label, Label)>();
        foreach (JsonInput item in items)
        {
            Dictionary<string, JsonInput> pair = item.Members("facility", "location");
            if (pair.TryGetValue("location", out JsonInput? location))
            {
                pairs.Add((item.Required(pair, "facility").Label(), location.Label()));
            }
        }

        return FromPairs(pairs, problem);
    }

    private static int[] FromPairs(IEnumerable<(Label Facility, Label Location)> pairs, Problem problem)
    {
        var names = new RuleNames(problem);
        int[] layout = Padded(problem, []);
        foreach ((Label facility, Label location) in pairs)
        {
            int index = facility.Read(names.Facilities.One);
            layout[index] = layout[index] == New
                ? location.Read(names.Locations.One)
                : throw facility.Fault($"{problem.Facility(index)} appears twice.");
        }

        return layout;
    }
}
