using QapBnB.Model;

namespace QapBnB;

/// <summary>What a valid proof shows.</summary>
public enum Conclusion
{
    /// <summary>No assignment is better than the proof's.</summary>
    Optimal,

    /// <summary>Only its bound: the search stopped at a limit.</summary>
    Bound,

    /// <summary>There is no assignment.</summary>
    Infeasible,

    /// <summary>An optimum of rounded data, which leaves more than a millionth of the objective open.</summary>
    PrecisionLimit,
}

/// <summary>
/// The checker's verdict. If the proof does not hold, <see cref="AssignmentResult.Reason"/> says why.
/// </summary>
public sealed class VerifyResult : AssignmentResult
{
    internal VerifyResult(Problem problem, Solution? best)
        : base(problem, best)
    {
    }

    /// <summary>Whether the proof holds.</summary>
    public bool Valid => Proves is not null;

    /// <summary>What it shows; null if it does not hold.</summary>
    public Conclusion? Proves { get; internal init; }

    /// <summary>
    /// The assignments whose costs are proven to be the least distinct ones, the best first. It is empty unless the
    /// search looked for alternatives.
    /// </summary>
    public IReadOnlyList<Alternative> Alternatives { get; internal init; } = [];

    /// <summary>The nodes that were checked.</summary>
    public long Nodes { get; internal init; }
}
