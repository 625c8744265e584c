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
        bool hasParts = best is not null && (problem.FlowTables.Count > 0 || problem.MoveCost != 0);
        Parts = hasParts ? problem.PartsOf(Assignment) : [];
        if (problem.Current is { } current)
        {
            CurrentObjective = problem.Data.Cost(current);
            CurrentBreaks = problem.RulesBrokenBy(current);
            Moves = Move.Between(problem, current, Assignment);
            if (Objective is { } objective && !current.Contains(-1))
            {
                Saving = Decimals.Trim((problem.Maximizes ? -1 : 1) * (CurrentObjective.Value - objective));
            }
        }
    }

    /// <summary>The assignment's cost; null if the problem is infeasible, or none was found in time.</summary>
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

    /// <summary>The terms of the objective, if the problem has flow tables or a cost of moves; else empty.</summary>
    public IReadOnlyList<CostPart> Parts { get; }

    /// <summary>The cost of <see cref="Problem.Current"/>, without new facilities; null if there is none.</summary>
    public decimal? CurrentObjective { get; }

    /// <summary>
    /// How much better the assignment is than the current layout; negative if it is worse. Null without either, and if
    /// there are new facilities, since the two costs then cover different things.
    /// </summary>
    public decimal? Saving { get; }

    /// <summary>The facilities that leave their current locations. A new facility is not among them.</summary>
    public IReadOnlyList<Move> Moves { get; } = [];

    /// <summary>Those of <see cref="Problem.Rules"/> that the current layout breaks.</summary>
    public IReadOnlyList<string> CurrentBreaks { get; } = [];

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
