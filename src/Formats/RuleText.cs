using QapBnB.Formats;
using QapBnB.Model;

namespace QapBnB;

/// <summary>
/// Adds rules that are written as on the command line. A list is names or numbers from 1 with commas between them, and
/// * in a name matches anything. docs/rules.md has the details.
/// </summary>
/// <remarks>Each method throws <see cref="InputException"/> for a text with no meaning, or with two.</remarks>
public static class RuleText
{
    /// <summary>Holds a facility at a location: "Receiving=G01".</summary>
    public static Problem Fix(Problem problem, string text)
    {
        RuleNames names = NamesOf(problem, text);
        (int facility, int location) = RuleNames.Divided(text, '=', "FACILITY=LOCATION", (left, right) =>
            (names.Facilities.One(left), names.Locations.One(right)));
        return problem.Fix(facility, location);
    }

    /// <summary>Lets a list of facilities take only a list of locations: "Saw,Press*=G*".</summary>
    public static Problem Allow(Problem problem, string text) => Zone(NamesOf(problem, text), text, problem.Allow);

    /// <summary>Keeps a list of facilities from a list of locations: "Offices,Canteen=G*".</summary>
    public static Problem Forbid(Problem problem, string text) => Zone(NamesOf(problem, text), text, problem.Forbid);

    /// <summary>Keeps two facilities at least a distance apart: "Paint,Welding=36".</summary>
    public static Problem Apart(Problem problem, string text) =>
        Separation(NamesOf(problem, text), text, problem.Apart);

    /// <summary>Keeps two facilities at most a distance apart: "Paint,Oven=24.5".</summary>
    public static Problem Near(Problem problem, string text) => Separation(NamesOf(problem, text), text, problem.Near);

    private static RuleNames NamesOf(Problem problem, string text)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(text);
        return new RuleNames(problem);
    }

    private static Problem Zone(RuleNames names, string text, Func<List<int>, List<int>, string?, Problem> add) =>
        RuleNames.Divided(text, '=', "FACILITY=LOCATION, each of which may be a list", (left, right) =>
            add(names.Facilities.Select(left), names.Locations.Select(right), RuleNames.Zone(right)));

    private static Problem Separation(RuleNames names, string text, Func<int, int, decimal, Problem> add)
    {
        int sign = text.LastIndexOf('=');
        if (sign < 0)
        {
            throw new InputException("write it as FACILITY,FACILITY=DISTANCE.");
        }

        string limit = text[(sign + 1)..].Trim();
        if (Decimals.TryParse(limit, out decimal distance) is not null)
        {
            throw new InputException($"{Names.Quote(limit)} is not a distance such as 1200 or 7.5.");
        }

        (int first, int second) = names.Pair(text[..sign]);
        return add(first, second, distance);
    }
}
