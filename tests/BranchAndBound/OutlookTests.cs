using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>What a search does for a user who will stop it before its end.</summary>
public class OutlookTests
{
    private static readonly Problem Small = Generator.Make("symmetric", 6, 1);

    [Theory]
    [InlineData(null, 1e9, false)]
    [InlineData(1000.0, 1500.0, false)]
    [InlineData(1000.0, 1e4, true)]
    [InlineData(1000.0, null, false)]
    [InlineData(0.0, null, true)]
    public void The_end_is_out_of_reach_only_far_beyond_a_time_limit(double? limit, double? needed, bool expected)
    {
        var options = new SolveOptions { TimeLimit = limit is { } seconds ? TimeSpan.FromSeconds(seconds) : null };
        Assert.Equal(expected, new SearchLimits(Small, options, 0, default).IsOutOfReach(needed));
    }

    [Theory]
    [InlineData(false, new long[] { 4, 3, 2, 1 }, 4)]
    [InlineData(true, new long[] { 1, 2, 3, 4 }, 2)]
    public void Then_the_least_bounds_go_first_and_keep_their_warm_starts(bool isOutOfReach, long[] order, int warm)
    {
        var frontier = new Frontier(long.MaxValue, new Outlook { IsEndOutOfReach = isOutOfReach });
        for (int id = 1; id <= 4; id++)
        {
            frontier.Add(Node.Root(Small.Instance) with { Id = id, Depth = id, Bound = id, Warm = new Heavy() });
        }

        frontier.Shrink();
        Node[] taken = [.. order.Select(_ => frontier.Take(int.MaxValue))];
        Assert.Equal(order, taken.Select(node => node.Id));
        Assert.Equal(warm, taken.TakeWhile(node => node.Warm is not null).Count());
        Assert.False(frontier.HasDroppedWarmStarts);
    }

    [Fact]
    public void Without_that_outlook_a_pile_of_nodes_is_worked_off_from_its_deep_end()
    {
        var frontier = new Frontier(long.MaxValue);
        Node root = Node.Root(Small.Instance);
        for (int id = 0; id <= Frontier.AmpleNodes; id++)
        {
            frontier.Add(root with { Id = id, Depth = id, Bound = id });
        }

        Assert.Equal([Frontier.AmpleNodes, 0], [frontier.Take(int.MaxValue).Id, frontier.Take(int.MaxValue).Id]);
    }

    [Fact]
    public void A_bound_that_the_root_has_announced_counts_for_the_gap()
    {
        Instance instance = Small.Instance;
        var tree = new SearchTree(new Shortlist(instance, 1), SearchState.AtRoot(instance), new Frontier(1 << 20));
        var limits = new SearchLimits(Small, new SolveOptions { Gap = 0.1 }, 0, default);
        tree.Take(int.MaxValue);
        tree.Improve(new Solution([0, 1, 2, 3, 4, 5], 500, SolutionSource.Start));
        Assert.Null(limits.Verdict(tree));
        tree.Announce(460);
        Assert.Equal((460, SolveStatus.GapLimit), (tree.Bound, limits.Verdict(tree)));
    }

    private sealed class Heavy : WarmStart
    {
        public override long Bytes => 300L << 20;
    }
}
