using CsCheck;

namespace QapBnB.Tests;

public sealed class TimeLeftTests
{
    [Fact]
    public void A_regular_tree_is_predicted_exactly()
    {
        // Each node takes a second, and each branching has three children that close a quarter of the root's gap.
        var model = new WorkModel(largestGap: 4);
        foreach (double gap in new double[] { 4, 3, 2, 1 })
        {
            for (int repeat = 0; repeat < 4; repeat++)
            {
                model.AddBranching(gap, [1.0 / 3, 1.0 / 3, 1.0 / 3]);
                model.AddNode(gap, 1.0 / 3, seconds: 1, gapLeft: gap > 1 ? gap - 1 : null);
            }
        }

        Assert.Equal(1 + 3 + 9 + 27, model.SecondsBelow([(4, 1.0 / 3)]), 1e-9);
        Assert.Equal(4 + 1, model.SecondsBelow([(2, 1.0 / 3), (1, 1.0 / 3)]), 1e-9);
    }

    [Theory]
    [InlineData(0.1, false)]
    [InlineData(0.5, false)]
    [InlineData(0.1, true)]
    public void The_rest_of_a_search_is_predicted_within_a_factor_of_three(double part, bool isDepthFirst) =>
        Gen.Int[0, 9999].Holds(5, seed =>
        {
            List<SyntheticNode> nodes = SyntheticTree.Grow(rootGap: 6, seed);
            double total = nodes.Sum(node => node.Seconds);
            var model = new WorkModel(nodes[0].Gap);
            var open = new PriorityQueue<SyntheticNode, double>([(nodes[0], 0)]);
            double done = 0;
            while (done < part * total)
            {
                SyntheticNode node = open.Dequeue();
                done += node.Seconds;
                model.AddNode(node.ParentGap, node.Weight, node.Seconds, node.Gap > 0 ? node.Gap : null);
                if (node.Gap > 0)
                {
                    model.AddBranching(node.Gap, node.Children.Select(child => child.Weight));
                    open.EnqueueRange(node.Children, isDepthFirst ? -node.Level : -node.Gap);
                }
            }

            double left = model.SecondsBelow(
                open.UnorderedItems.Select(item => (item.Element.ParentGap, item.Element.Weight)));
            Assert.InRange(left / (total - done), 1.0 / 3, 3);
        });

    [Fact]
    public void Branchings_that_close_nothing_still_give_a_finite_figure()
    {
        var model = new WorkModel(largestGap: 100);
        model.AddBranching(100, Enumerable.Repeat(0.01, 100));
        Assert.False(model.IsReady);
        for (int node = 0; node < 10; node++)
        {
            model.AddNode(100, 0.01, seconds: 1, gapLeft: 100);
        }

        Assert.InRange(model.SecondsBelow([(100, 0.01)]), 100, double.MaxValue);
    }

    [Fact]
    public void A_group_counts_as_a_child()
    {
        // Each node's only child is a group, which closes a tenth of the root's gap.
        var timeLeft = new TimeLeft(start: 0);
        Node node = Node.Root(Generator.Make("symmetric", 4, 1).Instance);
        for (long bound = 0; bound < 90; bound += 10)
        {
            var report = new NodeReport([], NodeOutcome.Branched, default, bound)
            {
                Group = new GroupBranch(null, bound, Weight: 1),
                Times = new PhaseTimes(1, 0, 0, 0),
            };
            timeLeft.Add(node, report, cutoff: 100, now: 0);
            node = node with { Id = node.Id + 1, Parent = node.Id, Bound = bound };
        }

        Assert.InRange(timeLeft.Seconds([node], cutoff: 100, now: 8).Value, 0.5, 4);
    }

    [Fact]
    public void A_search_s_time_left_is_its_work_left_at_the_rate_so_far()
    {
        SearchSettings settings = Recording.OneThread with { GilmoreLawler = false, Relaxation = false };
        var recording = new Recording(Generator.Make("symmetric", 6, 1), settings);
        long cutoff = recording.End.Best.Cost;
        int half = recording.Nodes.Count / 2;
        Node[] open = [.. recording.Nodes[half..].Select(each => each.Node)];

        // The first half of a real tree is replayed on a clock on which each node takes a worker one second.
        double LeftWith(int workers, double rootSeconds)
        {
            var timeLeft = new TimeLeft(start: 0);
            Assert.Null(timeLeft.Seconds(open, cutoff, now: 1));
            foreach ((Node node, NodeReport report) in recording.Nodes[..half])
            {
                timeLeft.Add(node, report with { Times = new PhaseTimes(1, 0, 0, 0) }, cutoff, now: rootSeconds);
            }

            return timeLeft.Seconds(open, cutoff, now: rootSeconds + ((half - 1.0) / workers)).Value;
        }

        Assert.InRange(LeftWith(workers: 1, rootSeconds: 1), 1, double.MaxValue);
        Assert.Equal(LeftWith(workers: 1, rootSeconds: 1) / 4, LeftWith(workers: 4, rootSeconds: 50), 1e-6);
    }
}
