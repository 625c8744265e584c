using QapBnB.Model;

namespace QapBnB;

/// <content>What an assignment costs, and how the instance's integers become the user's numbers.</content>
public sealed partial class Problem
{
    /// <summary>
    /// The cost of putting each facility i at <paramref name="assignment"/>[i], with that of its moves,
    /// whether or not the rules allow it.
    /// </summary>
    /// <exception cref="InputException">The list has the wrong length, or an unknown or repeated location.</exception>
    public decimal Evaluate(IReadOnlyList<int> assignment)
    {
        ArgumentNullException.ThrowIfNull(assignment);
        return Feasibility.WhyMalformed(this, assignment) is { } fault
            ? throw new InputException(fault)
            : Data.Cost(assignment);
    }

    /// <summary>
    /// What <see cref="Evaluate"/> adds up: each flow table, then the linear costs and the moves if they cost anything.
    /// </summary>
    /// <exception cref="InputException">The list has the wrong length, or an unknown or repeated location.</exception>
    public IReadOnlyList<CostPart> PartsOf(IReadOnlyList<int> assignment)
    {
        ArgumentNullException.ThrowIfNull(assignment);
        if (Feasibility.WhyMalformed(this, assignment) is { } fault)
        {
            throw new InputException(fault);
        }

        var parts = new List<CostPart>();
        foreach (FlowTable table in FlowTables.DefaultIfEmpty(new FlowTable("flow", given.Flow, 1)))
        {
            decimal cost = given.FlowCost(table.Flow, table.Weight, assignment);
            parts.Add(new CostPart(CostKind.Flow, table.Name, table.Weight, Decimals.Trim(cost)));
        }

        if (given.Linear is not null)
        {
            parts.Add(new CostPart(CostKind.Linear, "linear", 1, Decimals.Trim(given.LinearCost(assignment))));
        }

        if (MoveCost != 0)
        {
            parts.Add(new CostPart(CostKind.Moves, "moves", MoveCost, Decimals.Trim(MoveCost * MoveCount(assignment))));
        }

        return parts;
    }

    /// <summary>The user's cost of one of the instance's assignments.</summary>
    internal decimal ObjectiveOf(Solution solution) =>
        Data.Scaling.Error == 0 ? CostOf(solution.Cost) : Data.Cost(solution.Assignment[..FacilityCount]);

    /// <summary>An integer cost in the user's units.</summary>
    internal decimal CostOf(long cost) => Decimals.Trim((Maximizes ? -1 : 1) * Data.Scaling.Unscale(cost));

    /// <summary>What a bound on the instance proves about the user's costs, allowing for rounded data.</summary>
    internal decimal BoundOf(long bound) =>
        Decimals.Trim(CostOf(bound) + (Maximizes ? Data.Scaling.Error : -Data.Scaling.Error));

    /// <summary>A float value of the instance in the user's units.</summary>
    internal double ValueOf(double value) => (Maximizes ? -value : value) / Math.Pow(10, Data.Scaling.Places);
}
