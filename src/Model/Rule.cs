namespace QapBnB.Model;

/// <summary>One restriction as the user stated it. A layout is each facility's location, or -1 for none.</summary>
internal abstract record Rule
{
    /// <summary>The rule as a clause, in the problem's names.</summary>
    public abstract string Describe(Problem problem);

    /// <summary>What the layout does against the rule, to follow "The assignment"; null if it keeps it.</summary>
    public abstract string? Breach(Problem problem, IReadOnlyList<int> layout);

    /// <summary>As much of the rule as the layout breaks; null if it keeps it.</summary>
    public virtual Rule? BrokenBy(Problem problem, IReadOnlyList<int> layout) =>
        Breach(problem, layout) is null ? null : this;

    /// <summary>The rule once locations have new indices, which are negative for those that are left out.</summary>
    public virtual Rule Renumbered(int[] newIndex) => this;
}

internal sealed record FixRule(int Facility, int Location) : Rule
{
    public override string Describe(Problem problem) =>
        $"{problem.Facility(Facility)} is fixed at {problem.Location(Location)}";

    public override string? Breach(Problem problem, IReadOnlyList<int> layout) =>
        layout[Facility] < 0 || layout[Facility] == Location
            ? null
            : $"moves {problem.Facility(Facility)}, which is fixed at {problem.Location(Location)}";

    public override Rule Renumbered(int[] newIndex) => this with { Location = newIndex[Location] };
}

/// <summary>Some facilities may take only some locations, or none of them.</summary>
/// <param name="Facilities">Ascending.</param>
/// <param name="Locations">Ascending.</param>
/// <param name="IsAllowed">Whether these are the locations allowed, not those forbidden.</param>
/// <param name="Zone">What the user calls the locations; null to list them.</param>
internal sealed record ZoneRule(int[] Facilities, int[] Locations, bool IsAllowed, string? Zone) : Rule
{
    public bool IsSinglePair => !IsAllowed && Facilities.Length == 1 && Locations.Length == 1;

    public IEnumerable<Pair> ForbiddenPairs(int locationCount)
    {
        int[] forbidden = IsAllowed ? [.. Enumerable.Range(0, locationCount).Except(Locations)] : Locations;
        return Facilities.SelectMany(facility => forbidden.Select(location => new Pair(facility, location)));
    }

    public override string Describe(Problem problem) =>
        $"{Names.List("facility", "facilities", problem.FacilityNames, Facilities)} "
        + $"may {(IsAllowed ? "only" : "not")} take "
        + (Zone is null ? Names.List("location", "locations", problem.LocationNames, Locations) : Names.Quote(Zone));

    public override string? Breach(Problem problem, IReadOnlyList<int> layout) =>
        Misplaced(layout) is [int facility, ..]
            ? $"puts {problem.Facility(facility)} at {problem.Location(layout[facility])}, which is forbidden"
            : null;

    public override Rule? BrokenBy(Problem problem, IReadOnlyList<int> layout) =>
        Misplaced(layout) is [_, ..] misplaced ? this with { Facilities = misplaced } : null;

    public override Rule Renumbered(int[] newIndex) =>
        this with { Locations = [.. Locations.Select(location => newIndex[location]).Where(index => index >= 0)] };

    private int[] Misplaced(IReadOnlyList<int> layout) => Array.FindAll(
        Facilities, facility => layout[facility] >= 0 && Locations.Contains(layout[facility]) != IsAllowed);
}

/// <summary>The distance between two facilities is at least, or at most, a limit, in both directions.</summary>
internal sealed record DistanceRule(int First, int Second, decimal Limit, bool IsApart) : Rule
{
    private string Demand => $"{(IsApart ? "at least" : "at most")} {Decimals.Text(Limit)} apart";

    public bool Allows(decimal distance) => IsApart ? distance >= Limit : distance <= Limit;

    public override string Describe(Problem problem) => $"{Both(problem)} must be {Demand}";

    public override string? Breach(Problem problem, IReadOnlyList<int> layout)
    {
        int j = layout[First], l = layout[Second];
        if (j < 0 || l < 0)
        {
            return null;
        }

        decimal there = problem.Data.Distance[j, l], back = problem.Data.Distance[l, j];
        decimal worse = IsApart ? Math.Min(there, back) : Math.Max(there, back);
        return Allows(worse) ? null : $"puts {Both(problem)} {Decimals.Text(worse)} apart, but they must be {Demand}";
    }

    private string Both(Problem problem) =>
        Names.List("facility", "facilities", problem.FacilityNames, [First, Second]);
}

internal sealed record MoveRule(int Most) : Rule
{
    public override string Describe(Problem problem) =>
        Most == 0 ? "no facility may move" : $"at most {Facilities(Most)} may move";

    public override string? Breach(Problem problem, IReadOnlyList<int> layout) =>
        problem.MoveCount(layout) is var moves && moves > Most
            ? $"moves {Facilities(moves)}, but {Describe(problem)}"
            : null;

    private static string Facilities(int count) => count == 1 ? "1 facility" : $"{count} facilities";
}
