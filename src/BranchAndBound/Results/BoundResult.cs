using QapBnB.Model;

namespace QapBnB;

/// <summary>Why the root's relaxation ended.</summary>
public enum BoundStatus
{
    /// <summary>The bound meets the assignment.</summary>
    Optimal,

    /// <summary>The rules leave no assignment.</summary>
    Infeasible,

    /// <summary>The residuals are small enough, or the bound has settled.</summary>
    Converged,

    /// <summary>The number of iterations allowed was reached.</summary>
    IterationLimit,

    /// <summary>The time ran out.</summary>
    TimeLimit,

    /// <summary>The caller cancelled.</summary>
    Interrupted,

    /// <summary>Too large to relax, or the floats left their range; the bound is the best proven before.</summary>
    NotRelaxed,

    /// <summary>Optimal for the rounded data, which leaves more than a millionth of the objective open.</summary>
    PrecisionLimit,

    /// <summary>It has not ended: this is a report of progress.</summary>
    Running,
}

/// <summary>The root relaxation's proven bound, its iterate, and the assignment that it rounds to.</summary>
public sealed class BoundResult : AssignmentResult
{
    internal BoundResult(Problem problem, Solution? best)
        : base(problem, best)
    {
    }

    /// <summary>Why it ended. The bound holds whatever this is.</summary>
    public BoundStatus Status { get; internal init; }

    /// <summary>The ADMM's iterations.</summary>
    public int Iterations { get; internal init; }

    /// <summary>The dual value in floating point, not proven: g(P_Z(Z)) for the reference method.</summary>
    public double? DualValue { get; internal init; }

    /// <summary>How far Y is from the semidefinite cone on its face, relative to its size.</summary>
    public double? PrimalResidual { get; internal init; }

    /// <summary>How far the two steps' multipliers are apart.</summary>
    public double? DualResidual { get; internal init; }

    /// <summary>The numerical rank of Y, with any twins merged; null unless the iteration ended by itself.</summary>
    public int? Rank { get; internal init; }

    /// <summary>The cost of the assignment that LP (10) gives, before local search; null if it breaks a rule.</summary>
    public decimal? RoundedObjective { get; internal init; }

    /// <summary>
    /// By facility and location, the diagonal of Y at the last iterate whose bound was proven; null if there was none.
    /// A fixed pair has 1, and a forbidden pair 0.
    /// </summary>
    public double[,]? Marginals { get; internal init; }

    /// <summary>All of Y at the same iterate, if <see cref="BoundOptions.KeepY"/> asked for it.</summary>
    public LiftedSolution? Y { get; internal init; }
}
