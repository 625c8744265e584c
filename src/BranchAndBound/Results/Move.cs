using QapBnB.Model;

namespace QapBnB;

/// <summary>A facility that changes its location. All three are names, or numbers from 1 if there are none.</summary>
public sealed class Move
{
    private Move(string facility, string from, string to)
    {
        Facility = facility;
        From = from;
        To = to;
    }

    /// <summary>The facility.</summary>
    public string Facility { get; }

    /// <summary>The location that it leaves.</summary>
    public string From { get; }

    /// <summary>The location that it takes.</summary>
    public string To { get; }

    /// <summary>"Facility: from -> to".</summary>
    public override string ToString() => $"{Facility}: {From} -> {To}";

    /// <summary>A facility whose location before is negative is new, and makes no move.</summary>
    internal static List<Move> Between(Problem problem, IReadOnlyList<int> before, IReadOnlyList<int> after)
    {
        var moves = new List<Move>();
        for (int facility = 0; facility < after.Count; facility++)
        {
            if (before[facility] >= 0 && before[facility] != after[facility])
            {
                moves.Add(new Move(
                    Names.Of(problem.FacilityNames, facility),
                    Names.Of(problem.LocationNames, before[facility]),
                    Names.Of(problem.LocationNames, after[facility])));
            }
        }

        return moves;
    }
}
