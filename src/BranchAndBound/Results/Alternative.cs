using QapBnB.Model;

namespace QapBnB;

/// <summary>One of the best distinct costs, with an assignment that has it.</summary>
public sealed class Alternative
{
    private Alternative(Problem problem, Solution solution, Solution best)
    {
        Objective = problem.ObjectiveOf(solution);
        Assignment = solution.Assignment[..problem.FacilityCount];
        Placements = Placement.Of(Assignment, problem.FacilityNames, problem.LocationNames);
        Differences = Move.Between(problem, best.Assignment, Assignment);
    }

    /// <summary>The cost.</summary>
    public decimal Objective { get; }

    /// <summary>Each facility's location, from 0.</summary>
    public IReadOnlyList<int> Assignment { get; }

    /// <summary>The same by name.</summary>
    public IReadOnlyList<Placement> Placements { get; }

    /// <summary>The moves that lead from the best assignment to this one.</summary>
    public IReadOnlyList<Move> Differences { get; }

    /// <summary>The solutions must come cheapest first.</summary>
    internal static List<Alternative> Of(Problem problem, IReadOnlyList<Solution> solutions) =>
        [.. solutions.Select(solution => new Alternative(problem, solution, solutions[0]))];
}
