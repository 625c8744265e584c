using QapBnB.Relaxation;

namespace QapBnB.Tests;

public class PenaltyDescentTests
{
    /// <summary>The scale is 1000, and the gaps are those at which the node stalls in turn.</summary>
    [Theory]
    [InlineData(false, 0, 50.0, 10.0)]
    [InlineData(true, 2, 50.0, 10.0)]
    [InlineData(false, 3, 5.0, 2.0, 1.0, 0.9)]
    [InlineData(true, 1, 90.0, 40.0)]
    public void The_penalty_falls_while_the_gap_is_small_and_shrinks(bool hasScales, int steps, params double[] gaps)
    {
        var descent = new PenaltyDescent(new DescentTuning(), 1000, knownGap: 1e9, hasScales);
        foreach (double gap in gaps.TakeWhile(descent.Helps))
        {
            descent.Step(gap);
        }

        Assert.Equal(steps, descent.Steps);
        Assert.Equal(Math.Pow(3, -steps), descent.Factor, 1e-12);
    }

    [Fact]
    public void A_float_bound_tells_costs_apart_that_a_double_cannot()
    {
        var bound = new FloatBound(1L << 57, 0.5);
        Assert.Equal(0.5, bound.Above(1L << 57));
        Assert.Equal(-0.5, bound.Above((1L << 57) + 1));
    }
}
