using QapBnB.Model;

namespace QapBnB;

/// <summary>Why a solve ended.</summary>
public enum SolveStatus
{
    /// <summary>No assignment is better, and that is proven.</summary>
    Optimal,

    /// <summary>The rules leave no assignment, and that is proven.</summary>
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

    /// <summary>
    /// With <see cref="SolveOptions.Alternatives"/>, the best assignments of distinct costs, the best first; otherwise
    /// empty. If the status is optimal, no other cost comes before the last, and a short list holds every cost.
    /// </summary>
    public IReadOnlyList<Alternative> Alternatives { get; internal init; } = [];

    /// <summary>With <see cref="SolveOptions.Verify"/>, whether the checker confirmed it; otherwise null.</summary>
    public bool? Verified { get; internal set; }

    /// <summary>Every <see cref="SolveProgress.Notice"/> of the solve.</summary>
    public IReadOnlyList<string> Notes { get; internal set; } = [];

    /// <summary>Why a proof, a log or a checkpoint could not be written. That never ends a solve.</summary>
    public IReadOnlyList<string> WriteErrors { get; internal set; } = [];
}
