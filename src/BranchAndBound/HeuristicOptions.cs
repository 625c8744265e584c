using QapBnB.BranchAndBound;

namespace QapBnB;

/// <summary>How to look for a good assignment without proof.</summary>
public enum HeuristicMethod
{
    /// <summary>Tabu search, with restarts from crossed solutions.</summary>
    Tabu,

    /// <summary>The paper's rank-one ADMM with local search, for up to 64 free locations.</summary>
    RankOne,
}

/// <summary>Settings of a search for a good assignment without proof.</summary>
public sealed record HeuristicOptions
{
    /// <summary>Tabu search by default.</summary>
    public HeuristicMethod Method { get; init; }

    /// <summary>Run for this long. Without it the run does a fixed amount of work.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>From 1 to 1024; by default one per core.</summary>
    public int? Threads { get; init; }

    /// <summary>Seeds the random choices.</summary>
    public int Seed { get; init; }

    /// <summary>An assignment to start from: each facility's location, from 0.</summary>
    public IReadOnlyList<int>? Start { get; init; }

    internal HeuristicTuning Tuning { get; init; } = new();
}
