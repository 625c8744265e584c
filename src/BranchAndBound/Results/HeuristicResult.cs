using QapBnB.Model;

namespace QapBnB;

/// <summary>Why a heuristic ended.</summary>
public enum HeuristicStatus
{
    /// <summary>It did its fixed amount of work.</summary>
    Feasible,

    /// <summary>The rules leave no assignment.</summary>
    Infeasible,

    /// <summary>It ran for the time given.</summary>
    TimeLimit,

    /// <summary>The caller cancelled.</summary>
    Interrupted,

    /// <summary>It did its fixed amount of work, but found none that keeps the rules. There may be one.</summary>
    NoneFound,
}

/// <summary>The best assignment that a heuristic found. It has no bound.</summary>
public sealed class HeuristicResult : AssignmentResult
{
    internal HeuristicResult(Problem problem, Solution? best)
        : base(problem, best)
    {
    }

    /// <summary>Why it ended.</summary>
    public HeuristicStatus Status { get; internal init; }

    /// <summary>Tabu steps, or iterations of rank-one ADMM, on all threads.</summary>
    public long Iterations { get; internal init; }

    /// <summary>The best cost that rank-one ADMM gave before local search; null for tabu search.</summary>
    public decimal? RoundedObjective { get; internal init; }
}
