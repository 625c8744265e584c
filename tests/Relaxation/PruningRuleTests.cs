using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>When a node's iterations end, on made-up courses of the float bound.</summary>
public class PruningRuleTests
{
    private const int Most = 64;

    [Theory]
    [InlineData(80, false)]
    [InlineData(100, true)]
    public void A_node_goes_on_only_if_its_rate_reaches_the_cutoff_within_the_horizon(double horizon, bool goesOn) =>
        Assert.Equal(
            goesOn ? (StopReason.IterationLimit, Most) : (StopReason.Stalled, 16),
            Run(iteration => 100 - iteration, horizon));

    [Theory]
    [InlineData(0, 24)]
    [InlineData(18, Most)]
    public void The_dip_after_a_restart_is_not_taken_for_a_stall(int restart, int iterations) =>
        Assert.Equal(iterations, Run(iteration => (iteration > 18 ? 110 : 100) - iteration, 200, restart).Iterations);

    [Fact]
    public void A_float_bound_above_the_cutoff_prunes_nothing_by_itself() =>
        Assert.Equal((StopReason.IterationLimit, Most), Run(_ => -1000, 200));

    [Fact]
    public void A_bound_that_is_no_number_ends_the_node_as_diverged() =>
        Assert.Equal((StopReason.Diverged, 16), Run(iteration => iteration < 16 ? 100 : double.NaN, 200));

    /// <summary>Both attempts follow the same course, so the second doubles the iterations.</summary>
    [Theory]
    [InlineData(150, false, StopReason.Stalled, 16)]
    [InlineData(150, true, StopReason.Stalled, 16)]
    [InlineData(300, false, StopReason.Stalled, 16)]
    [InlineData(300, true, StopReason.Stalled, 32)]
    [InlineData(double.NaN, true, StopReason.Diverged, 32)]
    public void Only_a_warm_node_that_diverges_is_relaxed_again(double gap, bool warm, object stop, int count) =>
        Assert.Equal(((StopReason)stop, count), Run(iteration => iteration < 16 ? 100 : gap, 200, warm: warm));

    private static (StopReason Stop, int Iterations) Run(
        Func<int, double> gapAfter, double horizon, int restart = 0, bool warm = false)
    {
        Problem problem = Generator.Make("symmetric", 7, 1);
        Subproblem root = Subproblem.Root(problem.Instance);
        var incumbent = new Incumbent(problem.Instance);
        incumbent.Offer(Feasibility.Find(problem).Assignment, SolutionSource.Start);
        long target = incumbent.Cutoff - problem.Instance.CostStep;
        var relaxer = new Scripted(root, iteration => target - gapAfter(iteration), horizon, restart);
        Relaxed result = relaxer.Relax(root, warm ? new AnyStart() : null, 0, incumbent);
        Assert.Equal(result.Stop == StopReason.Diverged, result.Iterate is null);
        return (result.Stop, result.Iterations);
    }

    private sealed class AnyStart : WarmStart
    {
        public override long Bytes => 0;
    }

    private sealed class Scripted(Subproblem root, Func<int, double> boundAfter, double horizon, int restart)
        : NodeRelaxer(RelaxationTuning.Default)
    {
        public override Schedule Schedule => new(8, 8, 8, Most);

        protected override double Wobble => 1;

        public override double Horizon(double gap) => horizon;

        public override EstimatedIterate Estimate() =>
            double.IsNaN(boundAfter(Iterations)) ? null : new ScriptedIterate(root, boundAfter(Iterations));

        protected override bool Start(Subproblem problem, WarmStart warm, double gap, long deadline) =>
            warm is not null;

        protected override void Step() => RestartedAt = Iterations + 1 >= restart ? restart : 0;
    }

    /// <summary>Its exact bound is Gilmore-Lawler's, which stays below the cutoff.</summary>
    private sealed class ScriptedIterate(Subproblem root, double bound)
        : EstimatedIterate(new PairList(root), new FloatBound(0, bound), default)
    {
        public override DualBound Certify(int bits) => new GilmoreLawlerBound(default).Evaluate(root);

        public override double[] Marginals() => throw new NotSupportedException();

        public override double Primal(int a, int b) => throw new NotSupportedException();

        public override double[] RoundingWeights() => throw new NotSupportedException();

        public override WarmStart Save() => throw new NotSupportedException();
    }
}
