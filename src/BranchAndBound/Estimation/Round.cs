namespace QapBnB.BranchAndBound;

/// <summary>A node that a round has drawn and finished.</summary>
/// <param name="Level">Its generation; the root's is 0.</param>
/// <param name="Parent">Null if the node was open before the round began.</param>
/// <param name="Chance">Its chance to be drawn, given that its parent was.</param>
/// <param name="Seconds">What one thread takes for it.</param>
/// <param name="IsLeaf">Whether it left no open child.</param>
internal sealed record Draw(int Level, Draw? Parent, double Chance, double Seconds, bool IsLeaf)
{
    /// <summary>Keeps a variance finite. Only a tree of about a hundred unpruned levels gets there.</summary>
    public const double LargestMultiplicity = 1e140;

    /// <summary>How many nodes it stands for: the inverse of the chance of its whole path.</summary>
    public double Multiplicity { get; } = Math.Min((Parent?.Multiplicity ?? 1) / Chance, LargestMultiplicity);
}

/// <summary>
/// One pass down the open part of a tree. At each level it draws among the nodes that were open before and the
/// children of its last draws. The sum of the draws' efforts times their multiplicities is an unbiased estimate of all
/// that lies below the open nodes (Horvitz and Thompson's estimator), whatever the scores and the widths are.
/// </summary>
/// <param name="tree">What to sample.</param>
/// <param name="open">The open nodes by level. The round does not change them.</param>
/// <param name="random">Decides the draws.</param>
internal sealed class Round<TNode>(ISampledTree<TNode> tree, List<List<TNode>> open, Random random)
{
    private List<Candidate> children = [];

    /// <summary>Parents come before their children.</summary>
    public List<Draw> Draws { get; } = [];

    /// <summary>The nodes that are open after the round, by level; null if they did not fit the memory.</summary>
    public List<List<TNode>>? Open { get; private set; } = [];

    /// <summary>The first level that the round was stopped in or before; null if it was not stopped.</summary>
    public int? StoppedAt { get; private set; }

    /// <summary>The level that <see cref="Descend"/> does next.</summary>
    public int Level { get; private set; }

    public bool IsOver => Level >= open.Count && children.Count == 0;

    /// <summary>Draws and expands up to this many nodes of the next level, and returns their effort.</summary>
    public Effort Descend(int width)
    {
        IEnumerable<Candidate> old = (open.ElementAtOrDefault(Level) ?? []).Select(node => new Candidate(node, null));
        Candidate[] candidates = [.. old.Concat(children).Where(candidate => tree.IsOpen(candidate.Node))];
        children = [];
        var left = new List<Candidate>(candidates);
        Effort effort = default;
        if (candidates.Length > 0 && tree.IsStopped)
        {
            StoppedAt ??= Level;
        }
        else if (candidates.Length > 0)
        {
            double[] scores = Array.ConvertAll(candidates, each => each.Multiplicity * tree.Score(each.Node));
            List<(int Index, double Chance)> drawn = SystematicSample.Draw(scores, width, random.NextDouble());
            HashSet<int> taken = [.. drawn.Select(draw => draw.Index)];
            left = [.. candidates.Where((_, index) => !taken.Contains(index))];
            effort = Expand([.. drawn.Select(draw => (candidates[draw.Index], draw.Chance))], left);
        }

        Keep(left);
        Level++;
        return effort;
    }

    /// <summary>Adds what is not finished to <paramref name="left"/>.</summary>
    private Effort Expand(List<(Candidate Candidate, double Chance)> drawn, List<Candidate> left)
    {
        Effort effort = default;
        IReadOnlyList<Expansion<TNode>> expansions = tree.Expand(drawn.ConvertAll(draw => draw.Candidate.Node));
        foreach (((Candidate candidate, double chance), Expansion<TNode> expansion) in drawn.Zip(expansions))
        {
            TNode[] successors = [.. expansion.Successors.Where(tree.IsOpen)];
            if (expansion.IsFinished)
            {
                var draw = new Draw(Level, candidate.Parent, chance, expansion.Seconds, successors.Length == 0);
                Draws.Add(draw);
                children.AddRange(successors.Select(node => new Candidate(node, draw)));
                effort += new Effort(1, expansion.Seconds);
            }
            else
            {
                StoppedAt ??= Level;
                left.AddRange(successors.Select(node => candidate with { Node = node }));
            }
        }

        return effort;
    }

    /// <summary>The nodes that were open before stay in memory until the round is over, so they count too.</summary>
    private void Keep(List<Candidate> left)
    {
        Open?.Add(left.ConvertAll(candidate => candidate.Node));
        bool hasGrown = left.Exists(candidate => candidate.Parent is not null);
        if (Open is not null && hasGrown && !tree.HasRoomFor(open.Concat(Open).SelectMany(level => level)))
        {
            Open = null;
        }
    }

    private readonly record struct Candidate(TNode Node, Draw? Parent)
    {
        public double Multiplicity => Parent?.Multiplicity ?? 1;
    }
}
