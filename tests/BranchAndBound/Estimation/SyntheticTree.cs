namespace QapBnB.Tests;

/// <summary>A node of a <see cref="SyntheticTree"/>. It has children if its gap is positive.</summary>
internal sealed class SyntheticNode(int level, double parentGap, double weight, double gap, double seconds)
{
    public int Level => level;

    public double ParentGap => parentGap;

    public double Weight => weight;

    public double Gap => gap;

    public double Seconds => seconds;

    public List<SyntheticNode> Children { get; } = [];
}

/// <summary>
/// A seeded tree in which each branching closes a part of the gap, light children more than heavy ones. Its time is
/// the sum of the expanded nodes' seconds, so every run repeats.
/// </summary>
internal sealed class SyntheticTree(double timeLimit) : ISampledTree<SyntheticNode>
{
    public List<SyntheticNode> Expanded { get; } = [];

    public int MostOpen { get; init; } = int.MaxValue;

    public double SecondsLeft { get; private set; } = timeLimit;

    public bool IsStopped => SecondsLeft <= 0;

    public int LargestWidth => 1024;

    /// <summary>All nodes, level by level. The larger the root's gap, the more there are.</summary>
    public static List<SyntheticNode> Grow(double rootGap, int seed)
    {
        var random = new Random(seed);
        double Noise() => Math.Exp(random.NextDouble() - 0.5);
        List<SyntheticNode> nodes = [new(0, rootGap, 1, rootGap, 2)];
        for (int index = 0; index < nodes.Count; index++)
        {
            SyntheticNode parent = nodes[index];
            int count = parent.Gap > 0 ? random.Next(3, 10) : 0;
            double[] weights = [.. Enumerable.Range(0, count).Select(_ => Math.Pow(Noise(), 3))];
            foreach (double weight in weights.Select(weight => weight / weights.Sum()))
            {
                double gap = parent.Gap - (Noise() * Math.Pow(2 * weight, -0.4));
                double seconds = Math.Pow(0.85, parent.Level) * Noise() * (gap > 0 ? 1 : 0.4);
                parent.Children.Add(new SyntheticNode(parent.Level + 1, parent.Gap, weight, gap, seconds));
            }

            nodes.AddRange(parent.Children);
        }

        return nodes;
    }

    public LevelSampler<SyntheticNode> Sample(List<SyntheticNode> nodes, int seed)
    {
        var sampler = new LevelSampler<SyntheticNode>(this, nodes[0], firstWidth: 2, new Random(seed));
        sampler.Run();
        return sampler;
    }

    public bool IsOpen(SyntheticNode node) => true;

    public double Score(SyntheticNode node) => node.Weight * node.ParentGap * node.ParentGap;

    public bool HasRoomFor(IEnumerable<SyntheticNode> nodes) => nodes.Distinct().Count() <= MostOpen;

    public IReadOnlyList<Expansion<SyntheticNode>> Expand(IReadOnlyList<SyntheticNode> nodes) =>
        [.. nodes.Select(Expand)];

    private Expansion<SyntheticNode> Expand(SyntheticNode node)
    {
        double seconds = Math.Min(node.Seconds, SecondsLeft);
        SecondsLeft -= seconds;
        if (seconds < node.Seconds)
        {
            return new(false, seconds, [node]);
        }

        Expanded.Add(node);
        return new(true, seconds, node.Children);
    }
}
