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

    /// <summary>Whether it ran its course, and left a bound and an iterate short of the cutoff.</summary>
    public bool WasGivenUp => Stop is StopReason.Stalled or StopReason.IterationLimit;
}

/// <summary>A relaxer that the search can use: it knows how long a node is worth iterating on.</summary>
internal abstract class NodeRelaxer(RelaxationTuning all) : Relaxer
{
    private readonly PruningTuning tuning = all.Pruning;
    private readonly SharpeningTuning sharpening = all.Sharpening;

    /// <summary>Of the node that is loaded.</summary>
    public abstract Schedule Schedule { get; }

    /// <summary>The iteration at which the node last started afresh. The bound may dip there.</summary>
    public int RestartedAt { get; protected set; }

    /// <summary>A warm start whose bound is further below the target than this is worse than a cold one.</summary>
    public virtual double LargestWarmGap => double.PositiveInfinity;

    /// <summary>The size of the loaded node's costs, if the method knows it. Gaps are measured against it.</summary>
    public virtual double Scale => double.PositiveInfinity;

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

    /// <summary>Begins a stage of a <see cref="SharpeningRule"/>, if the method has settings to adapt.</summary>
    public virtual void RestartSharper(EstimatedIterate iterate, double gap)
    {
    }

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
        if (!first.StartedWarm || !HasDiverged(first, rule))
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
            var certifier = new Certifier(tuning, incumbent, problem.Instance.CostStep, certified);
            rule = new PruningRule(this, tuning, certifier, incumbent, problem.Instance.CostStep, deadline);
            try
            {
                Load(problem, start, (double)incumbent.Cutoff - known, deadline, incumbent.Cutoff, incumbent.Best);
                EstimatedIterate? last = Run(rule);
                StopReason stop = rule.Stop ?? StopReason.Diverged;
                return new(certifier.Best, last, stop, Iterations, rule.Checks, StartedWarm)
                {
                    WasRefined = rule.WasRefined,
                };
            }
            catch (OperationCanceledException)
            {
                return new(certifier.Best, null, StopReason.Interrupted, Iterations, rule.Checks, StartedWarm);
            }
        }
    }

    /// <summary>Iterates on by a <see cref="SharpeningRule"/>. The result stands for both runs.</summary>
    /// <param name="problem">The node that was relaxed last.</param>
    /// <param name="givenUp">What that gave.</param>
    /// <param name="incumbent">Its cutoff is the bound to reach.</param>
    /// <param name="deadline">The timestamp at which it ends in any case.</param>
    /// <param name="certified">Told of the best exact bound after each certification.</param>
    public Relaxed Sharpen(
        Subproblem problem, Relaxed givenUp, Incumbent incumbent, long deadline, Action<DualBound>? certified = null)
    {
        var certifier = new Certifier(tuning, incumbent, problem.Instance.CostStep, certified, givenUp.Bound);
        var rule = new SharpeningRule(this, sharpening, certifier, incumbent, problem, deadline);
        EstimatedIterate? last = null;
        StopReason stop;
        try
        {
            rule.BeginStage(givenUp.Iterate!);
            last = Run(rule);
            stop = last is null ? StopReason.Diverged : givenUp.Stop;
        }
        catch (OperationCanceledException)
        {
            stop = StopReason.Interrupted;
        }

        return givenUp with
        {
            Bound = certifier.Best,
            Iterate = last,
            Stop = stop,
            Iterations = Iterations,
            Checks = [.. givenUp.Checks, .. rule.Checks],
        };
    }

    private static Check Later(Check check, int iterations) => check with { Iteration = check.Iteration + iterations };

    /// <summary>Whether the floats left their range, or the node was given up after its bound fell.</summary>
    private bool HasDiverged(Relaxed result, PruningRule rule) =>
        result.WasGivenUp ? rule.HasFallen(Wobble) : result.Stop == StopReason.Diverged;
}
