using System.Diagnostics;
using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>How a node that was given up goes on for the sake of its bound alone.</summary>
internal sealed record SharpeningTuning
{
    /// <summary>
    /// Each stage lasts until the node's iterations have grown by this factor. It must be below
    /// <see cref="FastRelaxerTuning.RestartGrowth"/>, or a cold node's own restart would undo the stage's settings.
    /// </summary>
    public double StageGrowth { get; init; } = 1.6;

    /// <summary>
    /// A stage is the last if m^2 iterations at its rate would close less than this fraction of the gap. That is about
    /// what the next level of the tree gains with the same work.
    /// </summary>
    public double LeastGain { get; init; } = 0.3;

    /// <summary>The multiplier has no further to go than the gap, and a penalty of about that size suits it.</summary>
    public double PenaltyOverGap { get; init; } = 0.6;

    /// <summary>Over the cost's scale. With less, the bound rises more slowly however small the gap.</summary>
    public double LeastPenalty { get; init; } = 0.15;

    /// <summary>The eigenvalues above this times the penalty matter.</summary>
    public double EigenvalueOverPenalty { get; init; } = 0.07;

    /// <summary>A stage follows this many times as many, since those that were left out hold the bound down.</summary>
    public double RankFactor { get; init; } = 2;
}

/// <summary>
/// Iterates on in stages, each after a restart, for as long as they close a good part of the gap. That will hardly
/// prune the node, but its bound is what the user gets if the search is stopped.
/// </summary>
/// <param name="relaxer">It has just given the node up.</param>
/// <param name="tuning">The stages.</param>
/// <param name="certifier">The node's, which holds a bound.</param>
/// <param name="incumbent">Its cutoff is the bound to reach.</param>
/// <param name="problem">The node.</param>
/// <param name="deadline">The timestamp at which a stage is cut short, and is the last.</param>
internal sealed class SharpeningRule(
    NodeRelaxer relaxer,
    SharpeningTuning tuning,
    Certifier certifier,
    Incumbent incumbent,
    Subproblem problem,
    long deadline) : IStoppingRule
{
    private readonly List<Check> checks = [];
    private long boundBeforeStage;
    private int stageStart;
    private bool isLate;

    public IReadOnlyList<Check> Checks => checks;

    private long Bound => certifier.Best!.Value;

    private double Gap => (double)incumbent.Cutoff - Bound;

    /// <summary>Restarts the relaxer from its present iterate.</summary>
    public void BeginStage(EstimatedIterate iterate)
    {
        boundBeforeStage = Bound;
        stageStart = relaxer.Iterations;
        relaxer.RestartSharper(iterate, Gap);
    }

    public bool IsCheckDue(int iterations)
    {
        isLate = Stopwatch.GetTimestamp() >= deadline;
        return isLate || iterations >= tuning.StageGrowth * stageStart;
    }

    public bool ShouldStop(EstimatedIterate iterate, int iterations)
    {
        checks.Add(new Check(iterations, iterate.Bound));
        certifier.Certify(iterate, isPenaltyLowered: true);
        double rate = ((double)Bound - boundBeforeStage) / (iterations - stageStart);
        if (isLate || Gap <= 0 || rate * Math.Pow(problem.Size, 2) < tuning.LeastGain * Gap)
        {
            return true;
        }

        BeginStage(iterate);
        return false;
    }
}
