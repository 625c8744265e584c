using QapBnB.Model;

namespace QapBnB;

/// <summary>Why a solve ended.</summary>
public enum SolveStatus
{
    /// <summary>No assignment is better, and that is proven.</summary>
    Optimal,

    /// <summary>The fixed and forbidden pairs leave no assignment.</summary>
    Infeasible,

    /// <summary>The gap asked for was reached.</summary>
    GapLimit,

    /// <summary>The time ran out.</summary>
    TimeLimit,

    /// <summary>The number of nodes allowed was reached.</summary>
    NodeLimit,

    /// <summary>The open nodes no longer fit the memory allowed.</summary>
    MemoryLimit,

    /// <summary>The caller cancelled.</summary>
    Interrupted,

    /// <summary>The search ended, but rounding the data leaves more than a millionth of the objective open.</summary>
    PrecisionLimit,
}

/// <summary>The best assignment that a solve found, and what is proven about it.</summary>
public sealed class SolveResult : AssignmentResult
{
    internal SolveResult(Problem problem, Solution? best)
        : base(problem, best)
    {
    }

    /// <summary>Why the solve ended. The bound holds whatever this is.</summary>
    public SolveStatus Status { get; internal init; }

    /// <summary>The nodes that were worked on.</summary>
    public long Nodes { get; internal init; }

    /// <summary>The ADMM iterations of all nodes.</summary>
    public long Iterations { get; internal init; }

    /// <summary>Every <see cref="SolveProgress.Notice"/> of the solve.</summary>
    public IReadOnlyList<string> Notes { get; internal set; } = [];

    /// <summary>Why a proof, a log or a checkpoint could not be written. That never ends a solve.</summary>
    public IReadOnlyList<string> WriteErrors { get; internal set; } = [];
}
