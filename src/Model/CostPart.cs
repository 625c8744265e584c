namespace QapBnB;

/// <summary>Where a part of the cost comes from.</summary>
public enum CostKind
{
    /// <summary>A table of flows, times the distances.</summary>
    Flow,

    /// <summary>The linear costs.</summary>
    Linear,

    /// <summary>The cost of each move.</summary>
    Moves,
}

/// <summary>One term of an assignment's cost. The parts add up to it.</summary>
public sealed class CostPart
{
    internal CostPart(CostKind kind, string name, decimal weight, decimal cost)
    {
        Kind = kind;
        Name = name;
        Weight = weight;
        Cost = cost;
    }

    /// <summary>Where it comes from.</summary>
    public CostKind Kind { get; }

    /// <summary>The flow table's name, or else "flow", "linear" or "moves".</summary>
    public string Name { get; }

    /// <summary>The flow table's weight, the cost of one move, or else 1.</summary>
    public decimal Weight { get; }

    /// <summary>What it adds to the objective, weight included.</summary>
    public decimal Cost { get; }
}
