using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>What a record does to its node.</summary>
/// <param name="LeastClosed">The least bound of what it closes, but for the leaves.</param>
/// <param name="LeafCosts">The costs of the single assignments that it closes.</param>
/// <param name="Opened">The nodes that it leaves open.</param>
internal sealed record NodeEffect(long LeastClosed, IEnumerable<long> LeafCosts, UnprovenNode[] Opened);

/// <summary>Checks one node's record: its bound steps in order, then its ending.</summary>
internal sealed class NodeCheck
{
    private readonly Reduced node;
    private readonly NodeRecord record;
    private readonly int threads;
    private readonly List<CheckedBound> stepBounds = [];
    private UnprovenNode state;
    private long leastDiscarded = CheckedBound.Infinite;

    private NodeCheck(Instance instance, UnprovenNode state, NodeRecord record, int threads)
    {
        this.record = record;
        this.threads = threads;
        node = new Reduced(instance, state.Path, state.Discarded);
        this.state = node.Rules.IsContradictory ? state with { Bound = CheckedBound.Infinite } : state;
    }

    /// <summary>The nodes that it opens keep the <see cref="UnprovenNode.Record"/> of the one given.</summary>
    public static NodeEffect Run(Instance instance, UnprovenNode state, NodeRecord record, int threads)
    {
        Limits.Check(instance, record);
        var check = new NodeCheck(instance, state, record, threads);
        foreach (BoundStep step in record.Evidence.Steps)
        {
            check.Apply(step);
        }

        return check.End();
    }

    private void Apply(BoundStep step)
    {
        Leaders leaders = step switch
        {
            { Witness: { } witness } => WitnessLeaders.Of(node, witness, Enough(step), threads),
            { Spectra: { } spectra } => EigenvalueLeaders.Of(node, spectra),
            _ => Leaders.GilmoreLawler(node),
        };
        var proven = new CheckedBound(node, leaders, step);
        stepBounds.Add(proven);
        state = state with
        {
            Bound = Math.Max(state.Bound, proven.Value),
            Discarded = state.Discarded.With(Array.ConvertAll(step.Discards, node.Global)),
        };
        foreach (Pair pair in step.Discards)
        {
            leastDiscarded = Math.Min(leastDiscarded, proven.With(pair));
            node.Open[node.Cell(pair)] = false;
        }
    }

    /// <summary>
    /// By pair, a leader that is as good as any higher. It need only reach its duals, unless the pair's bound is used.
    /// </summary>
    private long[] Enough(BoundStep step)
    {
        int m = node.Size;
        var enough = new long[m * m];
        for (int cell = 0; cell < enough.Length; cell++)
        {
            enough[cell] = long.CreateSaturating(CheckedBound.LeastLeader(node, step, cell / m, cell % m));
        }

        IEnumerable<Pair> ofSplit =
            record.Evidence.Split is { } split ? Enumerable.Range(0, m).Select(split.Line.At) : [];
        foreach (Pair pair in step.Discards.Concat(ofSplit))
        {
            enough[node.Cell(pair)] = long.MaxValue;
        }

        return enough;
    }

    private NodeEffect End()
    {
        if (record.Evidence.Exhaustion is { } exhaustion)
        {
            IEnumerable<long> leafCosts = Script.Check(node, exhaustion);
            return Close(Math.Max(state.Bound, exhaustion.Threshold), leafCosts);
        }

        if (record.Evidence.Split is { } split)
        {
            CheckCover(split);
            UnprovenNode[] children = [.. split.Children.Select(split.Line.At).Select(Child)];
            return new NodeEffect(
                leastDiscarded, [], split.Group is { } group ? [.. children, Grouped(split.Line, group)] : children);
        }

        if (!record.Closed)
        {
            return new NodeEffect(leastDiscarded, [], [state]);
        }

        bool isLeaf = node.Real == 0 && state.Bound <= node.Constant;
        return isLeaf ? Close(CheckedBound.Infinite, [node.Constant]) : Close(state.Bound, []);
    }

    private NodeEffect Close(long bound, IEnumerable<long> leafCosts) =>
        new(Math.Min(leastDiscarded, bound), leafCosts, []);

    private long BoundOf(Pair pair) => node.Rules.Allowed[node.Cell(pair)]
        ? stepBounds.Aggregate(state.Bound, (most, proven) => Math.Max(most, proven.With(pair)))
        : CheckedBound.Infinite;

    private UnprovenNode Child(Pair pair) =>
        state with { Path = [.. state.Path, node.Global(pair)], Bound = BoundOf(pair) };

    /// <summary>
    /// An assignment with a pair that the group loses has an image with that other index on the split's line, which
    /// <see cref="CheckCover"/> has found to be covered without the group.
    /// </summary>
    private UnprovenNode Grouped(Line line, ChildGroup group)
    {
        (int[] members, IReadOnlyList<int[]> symmetries) = group;
        IEnumerable<Pair> lost =
            from index in Orbits([line.Index], symmetries, line.IsLocation)
            from other in Enumerable.Range(0, node.Size).Except(members)
            select node.Global(new Line(line.IsLocation, index).At(other));
        return state with
        {
            Discarded = state.Discarded.With([.. lost]),
            Bound = members.Min(member => BoundOf(line.At(member))),
        };
    }

    /// <summary>
    /// Every pair of the line must be a member of the group, or lie in the orbit of a child or of a pair that is not
    /// open. A member does not cover its orbit: the group's own symmetries could lead back to the pairs that it lost.
    /// </summary>
    private void CheckCover(Split split)
    {
        IEnumerable<int> all = Enumerable.Range(0, node.Size);
        IEnumerable<int> closed = all.Where(other => !node.Open[node.Cell(split.Line.At(other))]);
        HashSet<int> covered = Orbits([.. split.Children, .. closed], split.Symmetries, !split.Line.IsLocation);
        int[] left = [.. all.Except(covered).Except(split.Group?.Members ?? [])];
        if (left.Length > 0)
        {
            // A symmetry takes twins to twins, so adding them last gives whole orbits.
            int[] first = new Symmetries(node, !split.Line.IsLocation).FirstTwins();
            HashSet<int> classes = [.. covered.Select(other => first[other])];
            Fault.Unless(
                left.All(other => classes.Contains(first[other])),
                "the children do not cover all assignments of the node");
        }
    }

    /// <summary>Checks the symmetries, and returns all that their products take these elements to.</summary>
    private HashSet<int> Orbits(HashSet<int> reached, IReadOnlyList<int[]> symmetries, bool ofLocations)
    {
        var side = new Symmetries(node, ofLocations);
        foreach (int[] symmetry in symmetries)
        {
            Fault.Unless(
                symmetry.Order().SequenceEqual(Enumerable.Range(0, node.Size)), "a symmetry is not a permutation");
            Fault.Unless(side.Holds(symmetry), "a stated symmetry is false: it changes a cost or a rule");
        }

        // A permutation's inverse is one of its powers, so following images reaches whole orbits.
        for (var fresh = new Stack<int>(reached); fresh.TryPop(out int element);)
        {
            foreach (int[] symmetry in symmetries)
            {
                if (reached.Add(symmetry[element]))
                {
                    fresh.Push(symmetry[element]);
                }
            }
        }

        return reached;
    }
}
