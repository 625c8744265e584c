using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>When a node's iterations end, on made-up courses of the float bound.</summary>
public class GivingUpTests
{
    private const int Most = 64;

    [Theory]
    [InlineData(80, false)]
    [InlineData(100, true)]
    public void A_node_goes_on_only_if_its_rate_reaches_the_cutoff_within_the_horizon(double horizon, bool goesOn) =>
        Assert.Equal(goesOn ? (StopReason.IterationLimit, Most) : (StopReason.Stalled, 16), Run(iteration => 100 - iteration, horizon));

    [Theory]
    [InlineData(0, 24)]
    [InlineData(18, Most)]
    public void The_dip_after_a_restart_is_not_taken_for_a_stall(int restart, int iterations) =>
        Assert.Equal(iterations, Run(iteration => (iteration > 18 ? 110 : 100) - iteration, 200, restart).Iterations);

    [Fact]
    public void A_float_bound_above_the_cutoff_prunes_nothing_by_itself() =>
        Assert.Equal((StopReason.IterationLimit, Most), Run(_ => -1000, 200));

    private static (StopReason Stop, int Iterations) Run(Func<int, double> gapAfter, double horizon, int restart = 0)
    {
        Problem problem = Generator.Make("symmetric", 7, 1);
        var incumbent = new Incumbent(problem.Instance);
        incumbent.Offer(Feasibility.Find(problem).Assignment, SolutionSource.Start);
        using var team = new Team(1, default);
        var relaxer = new Scripted(team, iteration => incumbent.Cutoff - problem.Instance.CostStep - gapAfter(iteration), horizon, restart);
        Relaxed result = relaxer.Run(Subproblem.Root(problem.Instance), null, 0, incumbent, long.MaxValue);
        return (result.Stop, result.Iterations);
    }

    /// <summary>Its exact bound is Gilmore-Lawler's, which stays below the cutoff.</summary>
    private sealed class Scripted(Team team, Func<int, double> boundAfter, double horizon, int restart) : Relaxer(team)
    {
        private int iterations;

        public override PairList Pairs => throw new NotSupportedException();

        public override double[] Marginals => throw new NotSupportedException();

        public override double[] RoundingWeights() => throw new NotSupportedException();

        public override WarmStart Save(Subproblem problem) => throw new NotSupportedException();

        public override Schedule Load(Subproblem problem, WarmStart warm, double gap, long deadline) => new(8, 8, 8, Most);

        public override void Iterate() => RestartedAt = ++iterations == restart ? restart : RestartedAt;

        public override double Estimate() => boundAfter(iterations);

        public override DualBound Certify(Subproblem problem, int bits) => new GilmoreLawlerBound(default).Evaluate(problem);

        protected override double Horizon(double gap) => horizon;
    }
}
