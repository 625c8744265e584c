namespace QapBnB.BranchAndBound;

/// <summary>What came of the work on one node.</summary>
/// <param name="IsFinished">False if the work was cut short, or never begun.</param>
/// <param name="Seconds">What one thread takes for that work.</param>
/// <param name="Successors">The node's children, or the node itself if it is not finished.</param>
internal sealed record Expansion<TNode>(bool IsFinished, double Seconds, IReadOnlyList<TNode> Successors);

/// <summary>A tree whose nodes take time to expand, with the time and the memory for sampling it.</summary>
internal interface ISampledTree<TNode>
{
    /// <summary>The work that still fits the time limit, in seconds of one thread.</summary>
    double SecondsLeft { get; }

    /// <summary>Whether the time is up, or the caller has cancelled. It never turns false again.</summary>
    bool IsStopped { get; }

    /// <summary>How many nodes of one level the memory allows to expand.</summary>
    int LargestWidth { get; }

    /// <summary>False once the incumbent has closed the node.</summary>
    bool IsOpen(TNode node);

    /// <summary>Positive, and in proportion to the predicted work below the node, among those of its level.</summary>
    double Score(TNode node);

    /// <summary>Whether the memory allows to keep these nodes open. The same node may come twice.</summary>
    bool HasRoomFor(IEnumerable<TNode> nodes);

    /// <summary>Works on the nodes until they are finished or it is stopped. The results are in their order.</summary>
    IReadOnlyList<Expansion<TNode>> Expand(IReadOnlyList<TNode> nodes);
}
