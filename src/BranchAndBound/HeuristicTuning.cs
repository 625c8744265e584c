using QapBnB.Heuristics;

namespace QapBnB.BranchAndBound;

/// <summary>The constants of <see cref="HeuristicRun"/>.</summary>
internal sealed record HeuristicTuning
{
    /// <summary>
    /// Without a time limit, each thread's tabu search takes this many steps per free pair. A count, unlike a time,
    /// makes the run repeat, and it grows as the number of swaps does.
    /// </summary>
    public int TabuStepsFactor { get; init; } = 500;

    /// <summary>
    /// But no more than this many nanoseconds of counted work, so that a large problem ends soon too.
    /// </summary>
    public double TabuWorkLimit { get; init; } = 3e9;

    /// <summary>Rank-one ADMM seldom improves after this many iterations, and then restarts if there is time.</summary>
    public int RankOneIterations { get; init; } = 400;

    /// <summary>
    /// For the exact search of the rules that comes first. It settles most sets of rules at once, and tabu search is
    /// the better way to an assignment for the rest.
    /// </summary>
    public long RuleSearchWorkLimit { get; init; } = 10_000_000;

    public MemeticTuning Memetic { get; init; } = new();
}
