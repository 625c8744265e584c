using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>Everything needed to go on with a search. The open nodes include those that workers hold.</summary>
internal sealed record SearchState(
    Solution? Best, IReadOnlyList<Node> Open, long NextId, long Nodes, long Iterations, double Seconds)
{
    public static SearchState Empty { get; } = new(null, [], NextId: 1, 0, 0, 0);

    /// <summary>How many distinct costs the search looks for. It has discarded what only more would need.</summary>
    public int Wanted { get; init; } = 1;

    /// <summary>The solutions kept after <see cref="Best"/>, with rising costs.</summary>
    public IReadOnlyList<Solution> RunnersUp { get; init; } = [];

    /// <summary>The best solution, and then the runners-up.</summary>
    public IReadOnlyList<Solution> Kept => Best is null ? [] : [Best, .. RunnersUp];

    public static SearchState AtRoot(Instance instance, int wanted = 1) =>
        Empty with { Open = [Node.Root(instance)], NextId = 2, Wanted = wanted };

    /// <summary>The <see cref="Shortlist.Cutoff"/> of what is kept.</summary>
    public long Cutoff(Instance instance) => new Shortlist(instance, Wanted, [.. Kept.Take(Wanted)]).Cutoff;

    /// <summary>Every assignment that costs less than this has the cost of one that is kept.</summary>
    public long RankingBound(Instance instance) => Open.Select(node => node.Bound).Append(Cutoff(instance)).Min();

    /// <summary>No assignment of the instance costs less than this.</summary>
    public long Bound(Instance instance) => Math.Min(SearchTree.CutoffOf(Best, instance), RankingBound(instance));
}
