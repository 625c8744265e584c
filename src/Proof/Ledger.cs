using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// What the records so far have shown: every feasible assignment costs at least the least bound of anything closed, or
/// the same as a leaf, or the same as an assignment of open pairs in an open node. See docs/proof.md.
/// </summary>
internal sealed class Ledger
{
    private readonly Instance instance;
    private readonly Dictionary<Pair[], UnprovenNode> open = new(PathComparer.Instance);

    /// <summary>The costs of the leaves below <see cref="closed"/>, each with the first record that gave it.</summary>
    private readonly SortedList<long, long> leaves = [];
    private SourcedBound closed;

    public Ledger(Instance instance, CheckerState state)
    {
        this.instance = instance;
        closed = state.Closed;
        foreach ((long cost, long record) in state.Leaves)
        {
            leaves[cost] = record;
        }

        foreach (UnprovenNode node in state.Open)
        {
            open[node.Path] = node;
        }
    }

    /// <summary>Only the root is open. If the forbidden pairs alone leave no assignment, not even that is.</summary>
    public static CheckerState Start(Instance instance)
    {
        UnprovenNode[] open = HasAssignment(instance)
            ? [new UnprovenNode(instance.Fixed, PairSet.Empty(instance.Size), instance.TrivialBound(), 0)]
            : [];
        return new CheckerState(0, new SourcedBound(CheckedBound.Infinite, 0), [], open);
    }

    public CheckerState Export(long records) =>
        new(records, closed, [.. leaves.Select(leaf => new SourcedBound(leaf.Key, leaf.Value))], [.. open.Values]);

    /// <summary>Takes out the open node with these fixed pairs, if there is one.</summary>
    public UnprovenNode? Remove(Pair[] path) => open.Remove(path, out UnprovenNode? node) ? node : null;

    /// <summary>Records come in order, so of equal bounds the earliest is kept.</summary>
    public void Apply(NodeEffect effect, long record)
    {
        closed = effect.LeastClosed < closed.Bound ? new SourcedBound(effect.LeastClosed, record) : closed;
        foreach (long cost in effect.LeafCosts.Where(cost => cost < closed.Bound))
        {
            leaves.TryAdd(cost, record);
        }

        while (leaves.Count > 0 && leaves.Keys[^1] >= closed.Bound)
        {
            leaves.RemoveAt(leaves.Count - 1);
        }

        foreach (UnprovenNode node in effect.Opened)
        {
            Fault.Unless(open.TryAdd(node.Path, node with { Record = record }), "a child is listed twice");
        }
    }

    public void Check(Claim claim)
    {
        Limits.Check(instance, claim);
        List<long> listed = [];
        (int[], long)[] best = claim.Assignment.Length > 0 ? [(claim.Assignment, claim.Cost)] : [];
        foreach ((int[] assignment, long cost) in best.Concat(claim.Ranking?.Alternatives ?? []))
        {
            Fault.Unless(instance.IsFeasible(assignment), "the assignment is not feasible");
            Fault.Unless(instance.Cost(assignment) == cost, "the assignment does not have the cost claimed");
            Fault.Unless(listed.Count == 0 || cost > listed[^1], "the alternatives' costs do not rise");
            listed.Add(cost);
        }

        Reach(claim.Bound, [], "the claimed bound is not reached");
        if (claim.Ranking is { } ranking)
        {
            Reach(ranking.Bound, [.. listed], "the alternatives may leave out a cost");
        }
    }

    private static bool HasAssignment(Instance instance)
    {
        int size = instance.Size;
        var matching = new Matching<int>(size, size);
        for (int i = 0; i < size; i++)
        {
            Span<int> row = matching.Row(i);
            for (int j = 0; j < row.Length; j++)
            {
                row[j] = j < size && !instance.Forbidden.Contains(i, j) ? 0 : Matching<int>.None;
            }
        }

        return matching.Solve() is not null;
    }

    /// <summary>No assignment costs more than the magnitude, so a bound above it reaches any other.</summary>
    private void Reach(long bound, HashSet<long> excused, string fault)
    {
        (long least, long record) = open.Values.Select(node => (node.Bound, node.Record))
            .Concat(leaves.Where(leaf => !excused.Contains(leaf.Key)).Select(leaf => (leaf.Key, leaf.Value)))
            .Append((closed.Bound, closed.Record))
            .Min();
        Fault.Unless(
            least >= bound || least > instance.Magnitude,
            $"{fault}: a leaf from record {record} is proven only to {least}, not {bound}");
    }
}
