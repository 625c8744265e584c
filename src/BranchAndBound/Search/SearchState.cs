using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>Everything needed to go on with a search. The open nodes include those that workers hold.</summary>
internal sealed record SearchState(
    Solution? Best, IReadOnlyList<Node> Open, long NextId, long Nodes, long Iterations, double Seconds)
{
    public static SearchState Empty { get; } = new(null, [], NextId: 1, 0, 0, 0);

    public static SearchState AtRoot(Instance instance) => Empty with { Open = [Node.Root(instance)], NextId = 2 };

    /// <summary>No assignment of the instance costs less than this.</summary>
    public long Bound(Instance instance) =>
        Open.Select(node => node.Bound).Append(SearchTree.CutoffOf(Best, instance)).Min();
}
