namespace QapBnB.BranchAndBound;

/// <summary>The predicted effort of a whole tree, and a range for its seconds.</summary>
/// <param name="Effort">If <paramref name="HighSeconds"/> is null, only that of the levels that were reached.</param>
/// <param name="LowSeconds">At least the seconds of the nodes that are done.</param>
/// <param name="HighSeconds">Null if too few leaves were reached to say.</param>
internal readonly record struct Prediction(Effort Effort, double LowSeconds, double? HighSeconds);

/// <summary>
/// Pools the rounds of a sample. A round's estimate of a level is what was done there before it, plus its weighted
/// draws. The prediction is the rounds' weighted mean, level by level, so a round that was stopped still counts for the
/// levels that it finished.
/// </summary>
internal sealed class Tally
{
    /// <summary>With fewer leaves, the paths may all have ended by chance, far above the bulk of the tree.</summary>
    private const int LeastLeaves = 3;

    /// <summary>The range goes this many relative standard errors down, on a logarithmic scale.</summary>
    private const double ErrorsBelow = 1;

    /// <summary>And this many up. A sample that misses a heavy subtree is too low, and so is its error.</summary>
    private const double ErrorsAbove = 2;

    /// <summary>Each end moves by this factor too: the same nodes take different times in different runs.</summary>
    private const double TimingNoise = 1.2;

    private readonly List<Level> levels = [];

    /// <summary>The weight of the rounds that were not stopped.</summary>
    private double completeWeight;

    /// <summary>The leaves that those rounds drew.</summary>
    private long leaves;

    public bool HasReachedLeaves => leaves >= LeastLeaves;

    /// <summary>Counts a node that is no longer open.</summary>
    public void AddDone(int level, double seconds) => At(level).Done += new Effort(1, seconds);

    /// <summary>Takes a round, before its draws count as done. Only the last round may have been stopped.</summary>
    public void AddRound(List<Draw> draws, double weight, int? stoppedAt)
    {
        // The variance is that of independent draws: the sum of (1 - chance) times the squared estimate of the draw's
        // subtree. Systematic draws vary less, so it errs on the wide side.
        var below = new Dictionary<Draw, double>(ReferenceEqualityComparer.Instance);
        foreach (Draw draw in Enumerable.Reverse(draws).Where(draw => !(draw.Level >= stoppedAt)))
        {
            double subtree = below.GetValueOrDefault(draw) + (draw.Multiplicity * draw.Seconds);
            if (draw.Parent is { } parent)
            {
                below[parent] = below.GetValueOrDefault(parent) + subtree;
            }

            Level level = At(draw.Level);
            level.Weighted += weight * draw.Multiplicity * new Effort(1, draw.Seconds);
            level.Variance += (1 - draw.Chance) * Math.Pow(weight * subtree, 2);
        }

        foreach (Level level in levels.Take(stoppedAt ?? levels.Count))
        {
            level.Weighted += weight * level.Done;
            level.StoppedWeight = stoppedAt is null ? 0 : weight;
        }

        if (stoppedAt is null)
        {
            completeWeight += weight;
            leaves += draws.Count(draw => draw.IsLeaf);
        }
    }

    /// <param name="firstOpenLevel">The levels above it are all done. Null if the whole tree is.</param>
    public Prediction Predict(int? firstOpenLevel)
    {
        Effort done = default;
        Effort total = default;
        double variance = 0;
        foreach ((int index, Level level) in levels.Index())
        {
            double weight = completeWeight + level.StoppedWeight;
            bool isSampled = index >= firstOpenLevel && weight > 0;
            done += level.Done;
            total += isSampled ? Effort.Max(level.Done, 1 / weight * level.Weighted) : level.Done;
            variance += isSampled ? level.Variance / (weight * weight) : 0;
        }

        if (firstOpenLevel is null)
        {
            return new Prediction(done, done.Seconds, done.Seconds);
        }

        double error = variance > 0 ? Math.Sqrt(variance) / total.Seconds : 0;
        double low = Math.Max(done.Seconds, total.Seconds * Math.Exp(-ErrorsBelow * error) / TimingNoise);
        double high = total.Seconds * Math.Exp(ErrorsAbove * error) * TimingNoise;
        bool isBounded = HasReachedLeaves && total.Nodes < Draw.LargestMultiplicity;
        return new Prediction(total, low, isBounded ? high : null);
    }

    private Level At(int level)
    {
        while (levels.Count <= level)
        {
            levels.Add(new Level());
        }

        return levels[level];
    }

    private sealed class Level
    {
        public Effort Done { get; set; }

        /// <summary>The sum over the rounds of weight times estimate.</summary>
        public Effort Weighted { get; set; }

        /// <summary>What this level's draws add to the variance of the weighted seconds, here and below.</summary>
        public double Variance { get; set; }

        /// <summary>The weight of the round that was stopped, if it finished this level.</summary>
        public double StoppedWeight { get; set; }
    }
}
