namespace QapBnB.BranchAndBound;

/// <summary>
/// Samples a tree in rounds until it is stopped or no node is open. The first round is narrow, so that it reaches the
/// leaves, and each next one is twice as wide while the time allows. What a round has expanded stays done, so no round
/// pays for the top again, and the rounds together are a search of the tree. Only a round whose open nodes do not fit
/// the memory is forgotten once it is counted.
/// </summary>
/// <param name="tree">What to sample.</param>
/// <param name="root">Where to begin.</param>
/// <param name="firstWidth">The most nodes per level in the first round.</param>
/// <param name="random">Decides the draws.</param>
internal sealed class LevelSampler<TNode>(ISampledTree<TNode> tree, TNode root, int firstWidth, Random random)
{
    /// <summary>With faster growth, the last round is often cut short, and the one before it is too narrow.</summary>
    private const int Growth = 2;

    /// <summary>
    /// Until the leaves are reached, a round saves time for this many levels below the deepest, at that level's cost.
    /// That is enough for many more, since nodes get cheaper with depth. Afterwards it saves time for one.
    /// </summary>
    private const int UnseenLevels = 3;

    private readonly Tally tally = new();

    /// <summary>By level, all nodes that were finished, also those of forgotten rounds.</summary>
    private readonly List<Effort> spent = [];
    private List<List<TNode>> open = [[root]];

    /// <summary>The nodes that are open, as of the last round's end.</summary>
    public IEnumerable<TNode> OpenNodes => open.SelectMany(level => level).Where(tree.IsOpen);

    public Prediction Predict()
    {
        int first = open.FindIndex(level => level.Exists(tree.IsOpen));
        return tally.Predict(first < 0 ? null : first);
    }

    public void Run()
    {
        if (!tree.IsStopped)
        {
            ExpandRoot();
        }

        int widest = firstWidth;
        while (!tree.IsStopped && open.FindIndex(level => level.Exists(tree.IsOpen)) is >= 0 and int first)
        {
            int planned = Width(first, widest);
            RunRound(widest, weight: planned);
            widest = planned == widest ? Growth * widest : widest;
        }
    }

    /// <summary>The root is not part of a round, so that it is never forgotten.</summary>
    private void ExpandRoot()
    {
        Expansion<TNode> expansion = tree.Expand(open[0])[0];
        List<TNode> successors = [.. expansion.Successors];
        open = expansion.IsFinished ? [[], successors] : [successors];
        spent.Add(new Effort(1, expansion.Seconds));
        tally.AddDone(0, expansion.Seconds);
    }

    private void RunRound(int widest, double weight)
    {
        var round = new Round<TNode>(tree, open, random);
        while (!round.IsOver)
        {
            int level = round.Level;
            Effort effort = round.Descend(Width(level, widest));
            if (level < spent.Count)
            {
                spent[level] += effort;
            }
            else if (effort.Nodes > 0)
            {
                spent.Add(effort);
            }
        }

        tally.AddRound(round.Draws, weight, round.StoppedAt);
        if (round.Open is { } kept)
        {
            open = kept;
            round.Draws.ForEach(draw => tally.AddDone(draw.Level, draw.Seconds));
        }
    }

    /// <summary>As many nodes as the time allows at this level and at each below it.</summary>
    private int Width(int level, int widest)
    {
        double seenBelow = spent.Skip(level).Sum(SecondsPerNode);
        double unseenBelow = (tally.HasReachedLeaves ? 1 : UnseenLevels) * SecondsPerNode(spent[^1]);
        double affordable = tree.SecondsLeft / Math.Max(seenBelow + unseenBelow, double.Epsilon);
        return (int)Math.Clamp(affordable, 1, Math.Min(widest, Math.Max(firstWidth, tree.LargestWidth)));

        static double SecondsPerNode(Effort effort) => effort.Seconds / effort.Nodes;
    }
}
