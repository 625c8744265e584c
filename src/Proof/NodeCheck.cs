using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>No assignment of the node that avoids the discarded pairs costs less than the bound.</summary>
/// <param name="Path">The fixed pairs.</param>
/// <param name="Discarded">The pairs discarded or left to siblings, here or above, in the instance's numbers.</param>
/// <param name="Bound">The bound, or <see cref="CheckedBound.Infinite"/>.</param>
internal sealed record OpenNode(Pair[] Path, PairSet Discarded, long Bound);

/// <summary>
/// What a record does to its node: the least bound of what it closes, and the nodes that it leaves open.
/// </summary>
internal sealed record NodeEffect(long LeastClosed, OpenNode[] Opened);

/// <summary>Checks one node's record: its bound steps in order, then its ending.</summary>
internal sealed class NodeCheck
{
    private readonly Instance instance;
    private readonly Reduced node;
    private readonly List<CheckedBound> stepBounds = [];
    private OpenNode state;
    private long leastDiscarded = CheckedBound.Infinite;

    private NodeCheck(Instance instance, Reduced whole, OpenNode state)
    {
        this.instance = instance;
        this.state = state;
        node = whole.Fix(state.Path);
        for (int cell = 0; cell < node.Open.Length; cell++)
        {
            (int i, int j) = Math.DivRem(cell, node.Size);
            node.Open[cell] &= !state.Discarded.Contains(node.Facilities[i], node.Locations[j]);
        }
    }

    public static NodeEffect Run(Instance instance, Reduced whole, OpenNode state, NodeRecord record)
    {
        Limits.Check(instance, record);
        var check = new NodeCheck(instance, whole, state);
        foreach (BoundStep step in record.Evidence.Steps)
        {
            check.Apply(step);
        }

        return check.End(record);
    }

    private void Apply(BoundStep step)
    {
        Leaders leaders = step.Witness is null ? Leaders.GilmoreLawler(node) : Leaders.Of(node, step.Witness);
        var proven = new CheckedBound(instance, node, leaders, step.Duals);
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

    private NodeEffect End(NodeRecord record)
    {
        if (record.Evidence.Exhaustion is { } exhaustion)
        {
            new SearchReplay(instance, node, exhaustion).Check();
            return Close(Math.Max(state.Bound, exhaustion.Threshold));
        }

        if (record.Evidence.Split is { } split)
        {
            CheckCover(split);
            OpenNode[] children = [.. split.Children.Select(split.Line.At).Select(Child)];
            return new NodeEffect(
                leastDiscarded, split.Group is { } group ? [.. children, Grouped(split.Line, group)] : children);
        }

        return record.Closed ? Close(state.Bound) : new NodeEffect(leastDiscarded, [state]);
    }

    private NodeEffect Close(long bound) => new(Math.Min(leastDiscarded, bound), []);

    private long BoundOf(Pair pair) =>
        stepBounds.Aggregate(state.Bound, (most, proven) => Math.Max(most, proven.With(pair)));

    private OpenNode Child(Pair pair) =>
        state with { Path = [.. state.Path, node.Global(pair)], Bound = BoundOf(pair) };

    /// <summary>
    /// An assignment with a pair that the group loses has an image with that other index on the split's line, which
    /// <see cref="CheckCover"/> has found to be covered without the group.
    /// </summary>
    private OpenNode Grouped(Line line, ChildGroup group)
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
        IEnumerable<int> closed =
            Enumerable.Range(0, node.Size).Where(other => !node.Open[node.Cell(split.Line.At(other))]);
        HashSet<int> covered = Orbits([.. split.Children, .. closed], split.Symmetries, !split.Line.IsLocation);
        covered.UnionWith(split.Group?.Members ?? []);
        Fault.Unless(covered.Count == node.Size, "the children do not cover all assignments of the node");
    }

    /// <summary>Checks the symmetries, and returns all that their products take these elements to.</summary>
    private HashSet<int> Orbits(HashSet<int> reached, IReadOnlyList<int[]> symmetries, bool ofLocations)
    {
        foreach (int[] symmetry in symmetries)
        {
            Fault.Unless(
                symmetry.Order().SequenceEqual(Enumerable.Range(0, node.Size)), "a symmetry is not a permutation");
            Fault.Unless(
                node.IsSymmetry(symmetry, ofLocations),
                "a stated symmetry is false: it changes a cost or a forbidden pair");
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
