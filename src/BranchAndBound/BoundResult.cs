namespace QapBnB.BranchAndBound;

internal enum BoundStatus
{
    Optimal,
    Infeasible,
    Converged,
    IterationLimit,
    TimeLimit,
    Interrupted,

    /// <summary>Too large to relax, or the floats left their range; the bound is the best proven before.</summary>
    NotRelaxed,
}

/// <summary>The state of the root relaxation, in the user's units; the last one is the result.</summary>
internal sealed record BoundReport(BoundStatus? Status, int Iterations, double Seconds)
{
    /// <summary>Proven.</summary>
    public decimal? Bound { get; init; }

    /// <summary>The dual value in floats, before any rounding up: g(P_Z(Z)) for the reference method.</summary>
    public double? Value { get; init; }

    public (double Primal, double Dual)? Residuals { get; init; }

    /// <summary>The numerical rank of Y.</summary>
    public int? Rank { get; init; }

    /// <summary>The cost of the assignment that LP (10) gives, before local search.</summary>
    public decimal? Rounded { get; init; }

    public decimal? Objective { get; init; }

    public IReadOnlyList<int> Assignment { get; init; } = [];

    /// <summary>
    /// By facility and location, the diagonal of Y at the last iterate whose bound was proven; null if there was none.
    /// A fixed pair has 1, and a pair that no assignment may hold has 0.
    /// </summary>
    public double[,]? Marginals { get; init; }

    /// <summary>All of Y at the same iterate, if <see cref="BoundOptions.KeepY"/> asked for it.</summary>
    public LiftedSolution? Y { get; init; }

    /// <summary>Why the problem is infeasible, or was not relaxed.</summary>
    public string? Reason { get; init; }
}
