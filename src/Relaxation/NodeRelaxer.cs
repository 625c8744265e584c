using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>When a node's bound is estimated, and how long it is iterated on. All four count iterations.</summary>
/// <param name="FirstCheck">The first estimate.</param>
/// <param name="CheckEvery">The wait between estimates, where the bound's slope suggests no other.</param>
/// <param name="Least">No node is given up as stalled before this.</param>
/// <param name="Most">Every node is given up here.</param>
internal sealed record Schedule(int FirstCheck, int CheckEvery, int Least, int Most);

/// <summary>What relaxing a node gave.</summary>
/// <param name="Bound">Null if none was certified before the iteration diverged or was interrupted.</param>
/// <param name="Iterate">To round, branch on and save; null if the iteration diverged or was interrupted.</param>
/// <param name="Stop">Why it ended.</param>
/// <param name="Iterations">How many it took.</param>
/// <param name="Checks">The course of the float bound.</param>
/// <param name="StartedWarm">Whether the warm start served.</param>
internal sealed record Relaxed(
    DualBound? Bound,
    EstimatedIterate? Iterate,
    StopReason Stop,
    int Iterations,
    IReadOnlyList<Check> Checks,
    bool StartedWarm)
{
    /// <summary>Whether it stalled, and went on at a finer scale. That takes several times the usual work.</summary>
    public bool WasRefined { get; init; }
}

/// <summary>A relaxer that the search can use: it knows how long a node is worth iterating on.</summary>
internal abstract class NodeRelaxer(PruningTuning tuning) : Relaxer
{
    /// <summary>Of the node that is loaded.</summary>
    public abstract Schedule Schedule { get; }

    /// <summary>The iteration at which the node last started afresh. The bound may dip there.</summary>
    public int RestartedAt { get; protected set; }

    /// <summary>A warm start whose bound is further below the target than this is worse than a cold one.</summary>
    public virtual double LargestWarmGap => double.PositiveInfinity;

    /// <summary>How far the loaded node's bound may fall while the iteration is sound.</summary>
    protected virtual double Wobble => double.PositiveInfinity;

    /// <summary>
    /// A node this far below its target gets so many more iterations, at its recent rate, to reach it.
    /// </summary>
    public virtual double Horizon(double gap) => tuning.LeastHorizon;

    /// <summary>Whether a finer scale promises to help a node that has stalled this far below the cutoff.</summary>
    public virtual bool IsWorthRefining(double gap) => false;

    /// <summary>The next iteration restarts on a finer scale. Only where <see cref="IsWorthRefining"/>.</summary>
    public virtual void Refine(double gap) => throw new NotSupportedException();

    /// <summary>Iterates on a node while that promises to prune it; cold again if a warm start fails.</summary>
    /// <param name="problem">The node's.</param>
    /// <param name="warm">An ancestor's iterate, if there is one.</param>
    /// <param name="known">The node's bound so far.</param>
    /// <param name="incumbent">Its cutoff is the bound to reach.</param>
    /// <param name="deadline">The timestamp at which the node's time is up.</param>
    /// <param name="certified">Told of the best exact bound after each certification.</param>
    public Relaxed Relax(
        Subproblem problem,
        WarmStart? warm,
        long known,
        Incumbent incumbent,
        long deadline = long.MaxValue,
        Action<DualBound>? certified = null)
    {
        PruningRule rule;
        Relaxed first = Attempt(warm);
        if (!first.StartedWarm || !HasDiverged(first.Stop, rule))
        {
            return first;
        }

        // Its children would start from the same iterate, and so would theirs: a whole subtree without a bound.
        Relaxed second = Attempt(null);
        return second with
        {
            Bound = second.Bound is null ? first.Bound : DualBound.Better(first.Bound, second.Bound),
            Iterations = first.Iterations + second.Iterations,
            Checks = [.. first.Checks, .. second.Checks.Select(check => Later(check, first.Iterations))],
        };

        Relaxed Attempt(WarmStart? start)
        {
            rule = new PruningRule(this, tuning, incumbent, problem.Instance.CostStep, deadline, certified);
            try
            {
                Load(problem, start, (double)incumbent.Cutoff - known, deadline, incumbent.Cutoff, incumbent.Best);
                EstimatedIterate? last = Run(rule);
                return new(rule.Best, last, rule.Stop ?? StopReason.Diverged, Iterations, rule.Checks, StartedWarm)
                {
                    WasRefined = rule.WasRefined,
                };
            }
            catch (OperationCanceledException)
            {
                return new(rule.Best, null, StopReason.Interrupted, Iterations, rule.Checks, StartedWarm);
            }
        }
    }

    private static Check Later(Check check, int iterations) => check with { Iteration = check.Iteration + iterations };

    /// <summary>Whether the floats left their range, or the node was given up after its bound fell.</summary>
    private bool HasDiverged(StopReason stop, PruningRule rule) =>
        stop is StopReason.Stalled or StopReason.IterationLimit ? rule.HasFallen(Wobble) : stop == StopReason.Diverged;
}
