using System.Diagnostics;

namespace QapBnB.BranchAndBound;

/// <summary>Decides how far one run of the search goes.</summary>
internal interface ISearchLimits
{
    /// <summary>With more nodes than this in the frontier, the deepest go first.</summary>
    int Ample { get; }

    /// <summary>Whether the workers may have another node.</summary>
    bool AllowsNode(SearchTree tree);

    /// <summary>Why the run ends now; null if it goes on.</summary>
    SolveStatus? Verdict(SearchTree tree);
}

/// <summary>The user's limits. Time and nodes count from the start of this run, also if it continues another.</summary>
internal sealed class SearchLimits(
    Problem problem, SolveOptions options, long earlierNodes, CancellationToken cancellation) : ISearchLimits
{
    private readonly long deadline = Clock.Deadline(options.TimeLimit);
    private readonly long nodeLimit = options.NodeLimit ?? long.MaxValue;

    public int Ample => int.MaxValue;

    public bool AllowsNode(SearchTree tree) => NodesOfRun(tree) + tree.Held < nodeLimit;

    public SolveStatus? Verdict(SearchTree tree)
    {
        if (tree.IsClosed)
        {
            return SolveStatus.Optimal;
        }

        if (cancellation.IsCancellationRequested)
        {
            return SolveStatus.Interrupted;
        }

        if (IsGapReached(tree))
        {
            return SolveStatus.GapLimit;
        }

        if (Stopwatch.GetTimestamp() >= deadline)
        {
            return SolveStatus.TimeLimit;
        }

        if (NodesOfRun(tree) >= nodeLimit)
        {
            return SolveStatus.NodeLimit;
        }

        // Each run takes at least one node, so that a search resumed under the same limit still advances.
        return tree.Frontier.IsFull && NodesOfRun(tree) > 0 ? SolveStatus.MemoryLimit : null;
    }

    private long NodesOfRun(SearchTree tree) => tree.Nodes - earlierNodes;

    private bool IsGapReached(SearchTree tree) =>
        options.Gap > 0
        && tree.Best is { } best
        && AssignmentResult.GapOf(problem.ObjectiveOf(best), problem.BoundOf(tree.Bound)) <= options.Gap;
}
