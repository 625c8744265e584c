using System.Diagnostics;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>Why the work on a node's bound ended.</summary>
internal enum StopReason
{
    /// <summary>The bound reached the cutoff.</summary>
    Cutoff,

    /// <summary>The bound's trend will not reach the cutoff.</summary>
    Stalled,

    IterationLimit,

    NodeTimeLimit,

    /// <summary>The floats left their range.</summary>
    Diverged,

    /// <summary>The whole search was stopped.</summary>
    Interrupted,

    /// <summary>The Gilmore-Lawler search finished.</summary>
    Exhausted,

    /// <summary>The node is too large or too small to relax, or a line has one open pair.</summary>
    NotRelaxed,
}

/// <summary>The float bound after some iterations.</summary>
internal readonly record struct Check(int Iteration, double Bound);

/// <summary>What relaxing a node gave. The bound is null if none was certified before the iteration diverged or was interrupted.</summary>
internal sealed record Relaxed(DualBound? Bound, StopReason Stop, int Iterations, IReadOnlyList<Check> Checks, bool StartedWarm)
{
    /// <summary>Whether the relaxer holds an iterate that can be rounded, branched on and saved.</summary>
    public bool HasIterate => Stop is not (StopReason.Diverged or StopReason.Interrupted);
}

/// <summary>A node's last iterate, from which its descendants start. Immutable, so siblings share one.</summary>
internal abstract class WarmStart
{
    public abstract long Bytes { get; }
}

/// <summary>Iterates on a node's relaxation for as long as that promises to prune it.</summary>
internal abstract class Relaxer(Team team)
{
    /// <summary>The most free facilities that are relaxed; the overflow argument of the exact bound rests on it.</summary>
    public const int LargestSize = 64;

    /// <summary>Even the cheapest branching costs several times this many iterations.</summary>
    protected const double LeastHorizon = 35;

    /// <summary>The rate is measured over at least this many iterations, since the bound wobbles.</summary>
    private const int Window = 8;

    /// <summary>A check is set this much past the crossing that the last slope predicts, since the slope is falling.</summary>
    private const double Overshoot = 1.2;

    /// <summary>A cold node is slow, so its bound is certified whenever the iterations have grown by this factor, in case the search stops.</summary>
    private const double CertifyGrowth = 2;

    public abstract PairList Pairs { get; }

    /// <summary>The diagonal of Y, by open pair.</summary>
    public abstract double[] Marginals { get; }

    protected ExactBound Exact { get; } = new(team);

    /// <summary>The iteration at which this node last started afresh. The bound may dip there, so no rate is measured across it.</summary>
    protected int RestartedAt { get; set; }

    /// <summary>About how many nanoseconds a warm node takes. Counted work, unlike time, makes runs repeat.</summary>
    public static double Work(Subproblem problem, Twins twins)
    {
        // The assignment problems behind each merged pair's bound keep their full size.
        double whole = problem.Open.AsSpan().Count(true), pairs = PairList.MergedCells(problem, twins.Within(problem)).AsSpan().Count(true);
        return 80_000 + (pairs * ((20 * whole) + (0.26 * pairs * pairs)));
    }

    /// <summary>About how much memory one worker's matrices take.</summary>
    public static long Bytes(int pairs) => 44L * pairs * pairs;

    public Relaxed Run(Subproblem problem, WarmStart? warm, long known, Incumbent incumbent, long deadline, Action<DualBound>? certified = null)
    {
        var checks = new List<Check>();
        (DualBound? best, int iteration, int certifiedAt) = (null, 0, 0);
        Schedule schedule = default;
        try
        {
            schedule = Load(problem, warm, (double)incumbent.Cutoff - known, deadline);
            for (int nextCheck = schedule.FirstCheck; ; nextCheck = iteration + Wait(checks, incumbent.Cutoff - problem.Instance.CostStep, schedule.CheckEvery))
            {
                bool late;
                do
                {
                    Iterate();
                    late = Stopwatch.GetTimestamp() >= deadline;
                }
                while (++iteration < nextCheck && !late);

                double bound = Estimate(), target = incumbent.Cutoff - problem.Instance.CostStep;
                if (double.IsNaN(bound))
                {
                    return new Relaxed(best, StopReason.Diverged, iteration, checks, schedule.IsWarm);
                }

                checks.Add(new Check(iteration, bound));
                StopReason? stop = late ? StopReason.NodeTimeLimit
                    : iteration >= schedule.Least && Stalled(checks, target) ? StopReason.Stalled
                    : iteration >= schedule.Most ? StopReason.IterationLimit
                    : null;
                if (stop is not null || bound > target || (!schedule.IsWarm && iteration >= CertifyGrowth * certifiedAt))
                {
                    (best, certifiedAt) = (DualBound.Better(best, Certify(problem, ExactBound.CoarseBits)), iteration);
                    if (bound > target && best.Value < incumbent.Cutoff)
                    {
                        best = DualBound.Better(best, Certify(problem, ExactBound.FineBits));
                    }

                    certified?.Invoke(best);
                    stop = best.Value >= incumbent.Cutoff ? StopReason.Cutoff : stop;
                }

                if (stop is { } reason)
                {
                    return new Relaxed(best, reason, iteration, checks, schedule.IsWarm);
                }
            }
        }
        catch (OperationCanceledException)
        {
            return new Relaxed(best, StopReason.Interrupted, iteration, checks, schedule.IsWarm);
        }
    }

    /// <summary>By open pair, about how much fixing it would raise the bound at once; zeros if the method cannot tell.</summary>
    public virtual double[] Resistances() => new double[Pairs.Count];

    /// <summary>By open pair, the diagonal of the multiplier's semidefinite part WW'; null if the method does not keep it.</summary>
    public virtual double[]? Curvatures() => null;

    /// <summary>The weights of the paper's LP (10), by open pair.</summary>
    public abstract double[] RoundingWeights();

    public abstract WarmStart Save(Subproblem problem);

    /// <summary>The gap, from the node's bound so far to the cutoff, tells a warm start how fine it must be.</summary>
    public abstract Schedule Load(Subproblem problem, WarmStart? warm, double gap, long deadline);

    public abstract void Iterate();

    /// <summary>The bound in floats, or NaN if the iteration has diverged.</summary>
    public abstract double Estimate();

    public abstract DualBound Certify(Subproblem problem, int bits);

    /// <summary>A node this far below the target is given up if so many more iterations at its recent rate would not prune it.</summary>
    protected virtual double Horizon(double gap) => LeastHorizon;

    private bool Stalled(List<Check> checks, double target)
    {
        Check now = checks[^1], before = checks.FindLast(check => check.Iteration <= now.Iteration - Window);
        return before.Iteration > RestartedAt && now.Bound + (Horizon(Math.Max(0, target - now.Bound)) * Slope(before, now)) < target;
    }

    private static double Slope(Check before, Check now) => (now.Bound - before.Bound) / (now.Iteration - before.Iteration);

    /// <summary>The bound rises ever more slowly, so it cannot reach the target before its last slope would.</summary>
    private static int Wait(List<Check> checks, double target, int usual) =>
        checks is [.., var before, var now] && Slope(before, now) > 0 && now.Bound < target
            ? (int)Math.Clamp(Math.Ceiling(Overshoot * (target - now.Bound) / Slope(before, now)), 1, Math.Max(Window, usual))
            : usual;

    /// <summary>When to estimate the bound, and the least and the most iterations before a node is given up.</summary>
    public readonly record struct Schedule(int FirstCheck, int CheckEvery, int Least, int Most, bool IsWarm = false);
}
