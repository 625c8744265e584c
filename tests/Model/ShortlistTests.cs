namespace QapBnB.Tests;

public class ShortlistTests
{
    /// <summary>Its costs are multiples of 2.</summary>
    private static readonly Instance Even = Generator.Make("symmetric", 6, 1).Instance;

    [Theory]
    [InlineData(new long[] { 72, 60, 72, 66 }, new long[] { 60, 66, 72 }, 72)]
    [InlineData(new long[] { 72, 60, 66, 70, 80 }, new long[] { 60, 66, 70 }, 70)]
    [InlineData(new long[] { 72, 60, 70 }, new long[] { 60, 70, 72 }, 70)]
    [InlineData(new long[] { 72, 74, 70, 68 }, new long[] { 68, 70, 72 }, 68)]
    public void It_keeps_the_least_costs_and_cuts_off_at_their_last_run(long[] offers, long[] kept, long cutoff)
    {
        var list = new Shortlist(Even, 3);
        foreach (long cost in offers)
        {
            Assert.Equal(list.IsFull, list.Cutoff <= Even.Magnitude);
            list = list.With(new Solution([], cost, SolutionSource.Leaf));
        }

        Assert.Equal(kept, list.Solutions.Select(solution => solution.Cost));
        Assert.Equal(cutoff, list.Cutoff);
    }
}
