using QapBnB.Model;

namespace QapBnB;

/// <summary>A facility and its location, each by name, or by its number from 1 if it has none.</summary>
public sealed class Placement
{
    private Placement(string facility, string location)
    {
        Facility = facility;
        Location = location;
    }

    /// <summary>The facility's name.</summary>
    public string Facility { get; }

    /// <summary>The location's name.</summary>
    public string Location { get; }

    /// <summary>Names an assignment that counts from 0. A list of names may be null.</summary>
    public static IReadOnlyList<Placement> Of(
        IReadOnlyList<int> assignment, IReadOnlyList<string>? facilityNames, IReadOnlyList<string>? locationNames) =>
        [.. assignment.Select((j, i) => new Placement(Names.Of(facilityNames, i), Names.Of(locationNames, j)))];

    /// <summary>"Facility -> location".</summary>
    public override string ToString() => $"{Facility} -> {Location}";
}

/// <summary>What every result holds: the best assignment, and what is proven about it.</summary>
public abstract class AssignmentResult
{
    private protected AssignmentResult(Problem problem, Solution? best)
    {
        Objective = best is null ? null : problem.ObjectiveOf(best);
        Tolerance = problem.Tolerance;
        Assignment = best?.Assignment[..problem.FacilityCount] ?? [];
        Placements = Placement.Of(Assignment, problem.FacilityNames, problem.LocationNames);
    }

    /// <summary>The assignment's cost; null if there is none, as for an infeasible problem.</summary>
    public decimal? Objective { get; }

    /// <summary>No assignment is better than this; null if the problem is infeasible or nothing is proven.</summary>
    public decimal? Bound { get; internal init; }

    /// <summary>|objective - bound| / |objective|: 0 when both are 0, and null when only the objective is.</summary>
    public double? Gap => GapOf(Objective, Bound);

    /// <summary>Zero, unless the data were rounded to fit 64 bits: then "optimal" holds to within this much.</summary>
    public decimal Tolerance { get; }

    /// <summary>Each facility's location, from 0; empty if there is no assignment.</summary>
    public IReadOnlyList<int> Assignment { get; }

    /// <summary>The same by name.</summary>
    public IReadOnlyList<Placement> Placements { get; }

    /// <summary>Why the problem is infeasible, a proof fails, or the result falls short; otherwise null.</summary>
    public string? Reason { get; internal init; }

    /// <summary>The time on the clock.</summary>
    public TimeSpan Elapsed { get; internal init; }

    internal static double? GapOf(decimal? objective, decimal? bound)
    {
        if (objective is not { } value || bound is not { } limit)
        {
            return null;
        }

        if (value == limit)
        {
            return 0;
        }

        return value == 0 ? null : (double)Math.Abs(value - limit) / (double)Math.Abs(value);
    }
}
