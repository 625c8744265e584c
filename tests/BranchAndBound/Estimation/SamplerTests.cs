using CsCheck;

namespace QapBnB.Tests;

public sealed class SamplerTests
{
    private static readonly List<SyntheticNode> Nodes = SyntheticTree.Grow(rootGap: 6, seed: 1);
    private static readonly double Seconds = Nodes.Sum(node => node.Seconds);

    [Fact]
    public void Each_item_is_drawn_as_often_as_its_chance_says() =>
        Gen.Select(Gen.Double[-3, 3].Array[1, 12], Gen.Int[1, 6]).Holds(30, draw =>
        {
            const int Offsets = 1000;
            double[] scores = Array.ConvertAll(draw.Item1, Math.Exp);
            double[] weighted = new double[scores.Length];
            for (int step = 0; step < Offsets; step++)
            {
                var sample = SystematicSample.Draw(scores, draw.Item2, (step + 0.5) / Offsets);
                Assert.Equal(Math.Min(draw.Item2, scores.Length), sample.DistinctBy(item => item.Index).Count());
                sample.ForEach(item => weighted[item.Index] += 1 / item.Chance / Offsets);
            }

            // The offsets miss an item's chance by at most one step, and no chance is below the score's part.
            Assert.All(weighted.Zip(scores), item =>
                Assert.InRange(Math.Abs(item.First - 1), 0, (scores.Sum() / item.Second / Offsets) + 1e-9));
        });

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    public void A_round_is_unbiased(int width)
    {
        List<SyntheticNode> nodes = SyntheticTree.Grow(rootGap: 3.5, seed: 2);
        var random = new Random(1);
        var estimates = new Effort[3000];
        foreach (ref Effort estimate in estimates.AsSpan())
        {
            var round = new Round<SyntheticNode>(new SyntheticTree(double.MaxValue), [[nodes[0]]], random);
            while (!round.IsOver)
            {
                Assert.InRange(round.Descend(width).Nodes, 1, width);
            }

            foreach (Draw draw in round.Draws)
            {
                estimate += draw.Multiplicity * new Effort(1, draw.Seconds);
            }
        }

        AssertMeanIs(nodes.Count, estimates.Select(each => each.Nodes), largestError: 0.03);
        AssertMeanIs(nodes.Sum(node => node.Seconds), estimates.Select(each => each.Seconds), largestError: 0.03);
    }

    [Theory]
    [InlineData(int.MaxValue)]
    [InlineData(60)]
    [InlineData(0)]
    public void A_tenth_of_the_work_predicts_the_whole_whatever_the_memory_keeps(int mostOpen)
    {
        Prediction[] all = [.. Enumerable.Range(0, 400).Select(seed =>
            new SyntheticTree(Seconds / 10) { MostOpen = mostOpen }.Sample(Nodes, seed).Predict())];
        AssertMeanIs(Seconds, all.Select(each => each.Effort.Seconds), largestError: 0.1);
        AssertMeanIs(Nodes.Count, all.Select(each => each.Effort.Nodes), largestError: 0.1);
        Assert.InRange(all.Count(each => each.Effort.Seconds / Seconds is >= 0.5 and <= 2), 380, 400);
        Assert.InRange(all.Count(each => each.LowSeconds <= Seconds && Seconds <= each.HighSeconds), 380, 400);
        Assert.InRange(all.Count(each => each.HighSeconds < 6 * each.LowSeconds), 200, 400);
    }

    [Theory]
    [InlineData(4)]
    [InlineData(6)]
    [InlineData(10)]
    [InlineData(20)]
    public void A_tiny_sample_seldom_gives_a_range_that_is_too_low(double timeLimit)
    {
        IEnumerable<Prediction> all =
            Enumerable.Range(0, 200).Select(seed => new SyntheticTree(timeLimit).Sample(Nodes, seed).Predict());
        Assert.InRange(all.Count(each => each.HighSeconds < Seconds), 0, 10);
    }

    [Fact]
    public void A_sample_of_the_whole_tree_is_exact_and_expands_each_node_once() =>
        Gen.Select(Gen.Double[0, 4], Gen.Int[0, 9999]).Holds(20, made =>
        {
            List<SyntheticNode> nodes = SyntheticTree.Grow(made.Item1, made.Item2);
            double seconds = nodes.Sum(node => node.Seconds);
            var tree = new SyntheticTree(seconds + 1e-6);
            LevelSampler<SyntheticNode> sampler = tree.Sample(nodes, made.Item2);
            Prediction prediction = sampler.Predict();
            Assert.Empty(sampler.OpenNodes);
            Assert.Equal((nodes.Count, nodes.Count), (tree.Expanded.Count, prediction.Effort.Nodes));
            Assert.Equal(seconds, prediction.Effort.Seconds, 1e-6);
            Assert.Equal(prediction.LowSeconds, prediction.HighSeconds);
        });

    [Fact]
    public void No_node_is_lost_wherever_the_sampling_stops() =>
        Gen.Select(Gen.Double[0, 60], Gen.Int[0, 300], Gen.Int[0, 9999]).Holds(100, run =>
        {
            static int SizeOf(SyntheticNode node) => 1 + node.Children.Sum(SizeOf);
            static IEnumerable<SyntheticNode> Above(SyntheticNode node, HashSet<SyntheticNode> open) =>
                open.Contains(node) ? [] : node.Children.SelectMany(child => Above(child, open)).Append(node);

            var tree = new SyntheticTree(run.Item1) { MostOpen = run.Item2 };
            SyntheticNode[] open = [.. tree.Sample(Nodes, run.Item3).OpenNodes];
            HashSet<SyntheticNode> done = [.. Above(Nodes[0], [.. open])];
            Assert.Subset(tree.Expanded.ToHashSet(), done);
            Assert.Equal(Nodes.Count, done.Count + open.Sum(SizeOf));
            Assert.InRange(open.Length, 1, Math.Max(run.Item2, Nodes[0].Children.Count));
        });

    [Fact]
    public void A_sample_without_leaves_gives_no_upper_end()
    {
        var tree = new SyntheticTree(timeLimit: 3.5);
        Prediction prediction = tree.Sample(Nodes, seed: 1).Predict();
        Assert.All(tree.Expanded, node => Assert.NotEmpty(node.Children));
        Assert.Null(prediction.HighSeconds);
        Assert.InRange(prediction.LowSeconds, tree.Expanded.Sum(node => node.Seconds) - 1e-9, Seconds);
    }

    [Fact]
    public void An_astronomical_tree_gives_finite_figures_and_no_upper_end()
    {
        List<Draw> path = [];
        for (int level = 0; level < 250; level++)
        {
            path.Add(new Draw(level, path.LastOrDefault(), Chance: 0.005, Seconds: 1, IsLeaf: level > 240));
        }

        var tally = new Tally();
        tally.AddRound(path, weight: 1024, stoppedAt: null);
        Prediction prediction = tally.Predict(firstOpenLevel: 0);
        Assert.InRange(prediction.Effort.Seconds, 1e100, double.MaxValue);
        Assert.InRange(prediction.LowSeconds, 1e100, prediction.Effort.Seconds);
        Assert.Null(prediction.HighSeconds);
    }

    /// <summary>To within three standard errors, which must be small enough for that to mean something.</summary>
    private static void AssertMeanIs(double truth, IEnumerable<double> estimates, double largestError)
    {
        double[] ratios = [.. estimates.Select(estimate => estimate / truth)];
        double mean = ratios.Average();
        double error = Math.Sqrt(ratios.Sum(ratio => Math.Pow(ratio - mean, 2))) / ratios.Length;
        Assert.InRange(error, 1e-9, largestError);
        Assert.InRange(mean, 1 - (3 * error), 1 + (3 * error));
    }
}
