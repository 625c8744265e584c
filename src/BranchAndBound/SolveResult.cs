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
}

/// <summary>The best assignment found, and what is proven about it.</summary>
public sealed class SolveResult
{
    internal SolveResult()
    {
    }

    /// <summary>Why the solve ended.</summary>
    public SolveStatus Status { get; internal init; }

    /// <summary>The assignment's cost; null if the problem is infeasible.</summary>
    public decimal? Objective { get; internal init; }

    /// <summary>No assignment is better than this, whatever the status; null if the problem is infeasible.</summary>
    public decimal? Bound { get; internal init; }

    /// <summary>|objective - bound| / |objective|: 0 when both are 0, and null when only the objective is.</summary>
    public double? Gap => GapOf(Objective, Bound);

    /// <summary>Zero, unless the data had too many digits and were rounded: then "optimal" holds to within this much.</summary>
    public decimal Tolerance { get; internal init; }

    /// <summary>Each facility's location, from 0; empty if the problem is infeasible.</summary>
    public IReadOnlyList<int> Assignment { get; internal init; } = [];

    /// <summary>Why the problem is infeasible; otherwise null.</summary>
    public string? Reason { get; internal init; }

    /// <summary>The nodes that were worked on.</summary>
    public long Nodes { get; internal init; }

    /// <summary>The ADMM iterations of all nodes.</summary>
    public long Iterations { get; internal init; }

    /// <summary>The time on the clock.</summary>
    public TimeSpan Elapsed { get; internal init; }

    internal static double? GapOf(decimal? objective, decimal? bound) =>
        objective is not { } value || bound is not { } limit ? null
        : value == limit ? 0
        : value == 0 ? null
        : (double)Math.Abs(value - limit) / (double)Math.Abs(value);
}

/// <summary>The state of a running solve.</summary>
public sealed class SolveProgress
{
    internal SolveProgress()
    {
    }

    /// <summary>What found a better assignment, if that is the news; otherwise null.</summary>
    public SolutionSource? Source { get; internal init; }

    /// <summary>The best cost so far; null before the first assignment.</summary>
    public decimal? Objective { get; internal init; }

    /// <summary>No assignment is better than this.</summary>
    public decimal Bound { get; internal init; }

    /// <summary>As <see cref="SolveResult.Gap"/>.</summary>
    public double? Gap => SolveResult.GapOf(Objective, Bound);

    /// <summary>The nodes that were worked on.</summary>
    public long Nodes { get; internal init; }

    /// <summary>The nodes still to do.</summary>
    public long OpenNodes { get; internal init; }

    /// <summary>An estimate of the part of the work that is done, from 0 to 1.</summary>
    public double Explored { get; internal init; }

    /// <summary>The ADMM iterations so far.</summary>
    public long Iterations { get; internal init; }

    /// <summary>The time on the clock.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>Something that the user should know, if that is the news; otherwise null.</summary>
    public string? Notice { get; internal init; }
}
