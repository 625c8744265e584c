using System.Diagnostics;
using QapBnB.Model;

namespace QapBnB.Relaxation;

internal sealed record PruningTuning
{
    /// <summary>The shortest horizon. Even the cheapest branching costs several times this many iterations.</summary>
    public double LeastHorizon { get; init; } = 35;

    /// <summary>The rate is measured over at least this many iterations, since the bound wobbles.</summary>
    public int Window { get; init; } = 8;

    /// <summary>A check waits this many times as long as the last slope predicts, since the slope is falling.</summary>
    public double Overshoot { get; init; } = 1.2;

    /// <summary>
    /// A cold node is slow, so in case the search stops, its bound is certified whenever its iterations have grown
    /// by this factor.
    /// </summary>
    public double CertifyGrowth { get; init; } = 2;

    /// <summary>The fraction of a refined node's gap that may be due to rounding its witness.</summary>
    public double LargestRoundingLoss { get; init; } = 0.1;

    /// <summary>
    /// A node is not refined once its bound rules out this fraction of its pairs. Its children are then so much
    /// smaller that branching is cheaper.
    /// </summary>
    public double MostRuledOut { get; init; } = 0.7;
}

/// <summary>Ends one node's iterations once its exact bound reaches the cutoff, or its float bound will not.</summary>
internal sealed class PruningRule(
    NodeRelaxer relaxer,
    PruningTuning tuning,
    Certifier certifier,
    Incumbent incumbent,
    long costStep,
    long deadline) : IStoppingRule
{
    /// <summary>Their bounds, and the target, count from the <see cref="origin"/>.</summary>
    private readonly List<Check> checks = [];

    /// <summary>The first estimate's exact constant, beside which a double might not tell two costs apart.</summary>
    private long origin;
    private int? nextCheck;
    private int certifiedAt;
    private int refinedAt;
    private bool isLate;

    public IReadOnlyList<Check> Checks => checks.ConvertAll(check => check with { Bound = origin + check.Bound });

    /// <summary>Null until the rule has said stop.</summary>
    public StopReason? Stop { get; private set; }

    public bool WasRefined => refinedAt > 0;

    /// <summary>Any bound above this rounds up to the cutoff.</summary>
    private double Target => (double)((Int128)incumbent.Cutoff - costStep - origin);

    private double Peak => checks.Max(check => check.Bound);

    /// <summary>Whether the bound fell from its peak by more than the peak lacked, and than the wobble.</summary>
    public bool HasFallen(double wobble) => Peak - checks[^1].Bound > Math.Max(Target + costStep - Peak, wobble);

    public bool IsCheckDue(int iterations)
    {
        isLate = Stopwatch.GetTimestamp() >= deadline;
        return isLate || iterations >= (nextCheck ?? relaxer.Schedule.FirstCheck);
    }

    public bool ShouldStop(EstimatedIterate iterate, int iterations)
    {
        origin = checks.Count == 0 ? iterate.Estimate.Offset : origin;
        double target = Target;
        checks.Add(new Check(iterations, iterate.Estimate.Above(origin)));
        Stop = ReasonToGiveUp(iterate, iterations, target);

        bool isCertificateOld = !relaxer.StartedWarm && iterations >= tuning.CertifyGrowth * certifiedAt;
        if (Stop is not null || certifier.PromisesToPrune(iterate) || isCertificateOld)
        {
            certifiedAt = iterations;
            if (certifier.Certify(iterate, WasRefined).Value >= incumbent.Cutoff)
            {
                Stop = StopReason.Cutoff;
            }
        }

        nextCheck = iterations + Wait();
        return Stop is not null;
    }

    private static double Slope(Check before, Check now) =>
        (now.Bound - before.Bound) / (now.Iteration - before.Iteration);

    private StopReason? ReasonToGiveUp(EstimatedIterate iterate, int iterations, double target)
    {
        if (isLate)
        {
            return StopReason.NodeTimeLimit;
        }

        if (relaxer.StartedWarm && target - checks[^1].Bound > relaxer.LargestWarmGap)
        {
            return StopReason.Diverged;
        }

        bool hasStalled = iterations >= relaxer.Schedule.Least && HasStalled(target);
        if (!hasStalled && iterations < refinedAt + relaxer.Schedule.Most)
        {
            return null;
        }

        double gap = target + costStep - Peak;
        if (Peak < target && relaxer.IsWorthRefining(gap) && !RulesOutMost(iterate))
        {
            relaxer.Refine(gap);
            refinedAt = iterations;
            return null;
        }

        return hasStalled ? StopReason.Stalled : StopReason.IterationLimit;
    }

    /// <summary>Only at a cold node, beside whose many iterations one more certificate costs little.</summary>
    private bool RulesOutMost(EstimatedIterate iterate) =>
        !relaxer.StartedWarm
        && certifier.Certify(iterate, WasRefined).RuledOut(incumbent.Cutoff).Length
            > tuning.MostRuledOut * iterate.Pairs.Count;

    /// <summary>
    /// Whether the recent rate misses the target within the horizon. None is measured across a restart.
    /// </summary>
    private bool HasStalled(double target)
    {
        Check now = checks[^1];
        Check before = checks.FindLast(check => check.Iteration <= now.Iteration - tuning.Window);
        double horizon = relaxer.Horizon(Math.Max(0, target - now.Bound));
        return before.Iteration > relaxer.RestartedAt && now.Bound + (horizon * Slope(before, now)) < target;
    }

    /// <summary>The bound rises ever more slowly, so it cannot reach the target before its last slope would.</summary>
    private int Wait()
    {
        int usual = relaxer.Schedule.CheckEvery;
        double target = Target;
        if (checks is [.., var before, var now] && Slope(before, now) > 0 && now.Bound < target)
        {
            double predicted = Math.Ceiling(tuning.Overshoot * (target - now.Bound) / Slope(before, now));
            return (int)Math.Clamp(predicted, 1, Math.Max(tuning.Window, usual));
        }

        return usual;
    }
}
