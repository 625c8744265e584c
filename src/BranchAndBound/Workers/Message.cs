using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>What workers tell the search.</summary>
internal abstract record Message
{
    public sealed record Improved(Solution Solution, double Seconds) : Message;

    /// <summary>
    /// The reports on a node and on any of its descendants, parents first. What they leave open returns to the
    /// frontier.
    /// </summary>
    public sealed record Done(Node Node, IReadOnlyList<NodeReport> Reports) : Message
    {
        /// <summary>How much longer a local worker would have taken without helpers inside its kernels.</summary>
        public double SavedSeconds { get; init; }
    }

    /// <summary>A proven bound of the root while it is still being worked on, for the progress display.</summary>
    public sealed record RootBounded(long Bound) : Message;

    public sealed record Notice(string Text) : Message;

    public sealed record Failed(Exception Error) : Message;
}
