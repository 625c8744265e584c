using System.Collections.Immutable;
using QapBnB.Model;

namespace QapBnB;

/// <content>The rules that an assignment must keep, and today's layout.</content>
public sealed partial class Problem
{
    private IReadOnlyList<(int Facility, int Location)>? fixedPairs;
    private IReadOnlyList<(int Facility, int Location)>? forbiddenPairs;

    /// <summary>The facilities that are held at a location, in the order given.</summary>
    public IReadOnlyList<(int Facility, int Location)> FixedPairs =>
        fixedPairs ??= [.. RuleList.OfType<FixRule>().Select(rule => (rule.Facility, rule.Location))];

    /// <summary>The facilities that are kept from a location, by any rule that forbids or allows.</summary>
    public IReadOnlyList<(int Facility, int Location)> ForbiddenPairs => forbiddenPairs ??=
    [
        .. RuleList.OfType<ZoneRule>()
            .SelectMany(rule => rule.ForbiddenPairs(LocationCount))
            .Select(pair => (pair.Facility, pair.Location)),
    ];

    /// <summary>Every rule in words, in the order given.</summary>
    public IReadOnlyList<string> Rules => [.. RuleList.Select(rule => rule.Describe(this))];

    /// <summary>Today's layout: each facility's location, or -1 for a new one. Null if none was given.</summary>
    public IReadOnlyList<int>? Current => terms.Current;

    /// <summary>How many facilities may leave their current locations; null for any number.</summary>
    public int? MaxMoves => RuleList.OfType<MoveRule>().FirstOrDefault()?.Most;

    /// <summary>What each facility that leaves its current location adds to the objective.</summary>
    public decimal MoveCost => terms.MoveCost;

    internal ImmutableList<Rule> RuleList => terms.Rules;

    /// <summary>The same problem, with the facility held at the location.</summary>
    public Problem Fix(int facility, int location) =>
        With(new FixRule(CheckedFacility(facility), CheckedLocation(location)));

    /// <summary>The same problem, with the facility kept from the location.</summary>
    public Problem Forbid(int facility, int location) =>
        With(new ZoneRule([CheckedFacility(facility)], [CheckedLocation(location)], IsAllowed: false, Zone: null));

    /// <summary>The same problem, with each of the facilities kept from all the locations.</summary>
    /// <param name="facilities">Those that the rule is about.</param>
    /// <param name="locations">Where they may not go.</param>
    /// <param name="zone">What messages call these locations; by default they list them.</param>
    public Problem Forbid(IEnumerable<int> facilities, IEnumerable<int> locations, string? zone = null) =>
        With(Zone(facilities, locations, isAllowed: false, zone));

    /// <summary>
    /// The same problem, in which each of the facilities must take one of the locations. Others may take them too.
    /// A facility with several such rules must keep them all.
    /// </summary>
    /// <param name="facilities">Those that the rule is about.</param>
    /// <param name="locations">Where they may go.</param>
    /// <param name="zone">What messages call these locations; by default they list them.</param>
    public Problem Allow(IEnumerable<int> facilities, IEnumerable<int> locations, string? zone = null) =>
        With(Zone(facilities, locations, isAllowed: true, zone));

    /// <summary>The same problem, with two facilities at least this far apart, in both directions.</summary>
    /// <exception cref="InputException">The two are the same.</exception>
    public Problem Apart(int facility, int other, decimal distance) =>
        With(Separation(facility, other, distance, isApart: true));

    /// <summary>The same problem, with two facilities at most this far apart, in both directions.</summary>
    /// <exception cref="InputException">The two are the same.</exception>
    public Problem Near(int facility, int other, decimal distance) =>
        With(Separation(facility, other, distance, isApart: false));

    /// <summary>The same problem, with today's layout to compare with and to count moves from.</summary>
    /// <param name="layout">Each facility's location, or -1 for a new facility. It may break the rules.</param>
    /// <exception cref="InputException">The list has the wrong length, or an unknown or repeated location.</exception>
    public Problem WithCurrent(IEnumerable<int> layout)
    {
        ArgumentNullException.ThrowIfNull(layout);
        int[] current = [.. layout];
        return Feasibility.WhyMalformed(this, current, isCurrent: true) is { } fault
            ? throw new InputException(fault)
            : new Problem(given, terms with { Current = current.AsReadOnly() });
    }

    /// <summary>The same problem, in which at most this many facilities leave their current locations.</summary>
    /// <exception cref="InputException">The number is negative, or there is no current layout.</exception>
    public Problem WithMaxMoves(int moves)
    {
        RequireCurrent("A limit on moves");
        return moves < 0
            ? throw new InputException("The limit on moves must not be negative.")
            : With(terms with { Rules = RuleList.RemoveAll(rule => rule is MoveRule).Add(new MoveRule(moves)) });
    }

    /// <summary>
    /// The same problem, in which each facility that leaves its current location adds this to the objective.
    /// Where the greatest objective is wanted, it takes a negative number to discourage moves.
    /// </summary>
    /// <exception cref="InputException">There is no current layout, or the number is too large.</exception>
    public Problem WithMoveCost(decimal cost)
    {
        RequireCurrent("A cost of moves");
        return new Problem(given, terms with { MoveCost = cost });
    }

    /// <summary>Null if the assignment is feasible; otherwise a sentence on the first rule that it breaks.</summary>
    public string? WhyNotAllowed(IReadOnlyList<int> assignment)
    {
        ArgumentNullException.ThrowIfNull(assignment);
        return Feasibility.WhyMalformed(this, assignment) ?? Feasibility.WhyNotAllowed(this, assignment);
    }

    /// <summary>Those of <see cref="Rules"/> that a layout breaks. A facility at -1 breaks none.</summary>
    /// <exception cref="InputException">The list has the wrong length, or an unknown or repeated location.</exception>
    public IReadOnlyList<string> RulesBrokenBy(IReadOnlyList<int> layout)
    {
        ArgumentNullException.ThrowIfNull(layout);
        return Feasibility.WhyMalformed(this, layout, isCurrent: true) is { } fault
            ? throw new InputException(fault)
            : [.. RuleList.Select(rule => rule.BrokenBy(this, layout)?.Describe(this)).OfType<string>()];
    }

    /// <summary>How many facilities the layout has away from their current locations.</summary>
    internal int MoveCount(IReadOnlyList<int> layout) =>
        Current?.Where((from, facility) => from >= 0 && layout[facility] >= 0 && layout[facility] != from).Count() ?? 0;

    private Problem With(Rule rule) => With(terms with { Rules = RuleList.Add(rule) });

    private ZoneRule Zone(IEnumerable<int> facilities, IEnumerable<int> locations, bool isAllowed, string? zone)
    {
        ArgumentNullException.ThrowIfNull(facilities);
        ArgumentNullException.ThrowIfNull(locations);
        return new ZoneRule(
            [.. facilities.Select(CheckedFacility).Distinct().Order()],
            [.. locations.Select(CheckedLocation).Distinct().Order()],
            isAllowed,
            zone);
    }

    private DistanceRule Separation(int facility, int other, decimal distance, bool isApart) =>
        CheckedFacility(facility) != CheckedFacility(other)
            ? new DistanceRule(facility, other, distance, isApart)
            : throw new InputException($"A rule on distance needs two facilities, but both are {Facility(facility)}.");

    private void RequireCurrent(string what)
    {
        if (Current is null)
        {
            throw new InputException($"{what} needs the current layout.");
        }
    }
}
