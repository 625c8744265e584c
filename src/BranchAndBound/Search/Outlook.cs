namespace QapBnB.BranchAndBound;

/// <summary>What the search's thread expects of the run, for the frontier and the workers to read.</summary>
internal sealed class Outlook
{
    private volatile bool isEndOutOfReach;

    /// <summary>
    /// Whether the time limit is expected to come long before the tree is closed. Then the user gets the incumbent and
    /// the least bound, and work that only shortens the whole search is wasted. Never set without a time limit.
    /// </summary>
    public bool IsEndOutOfReach
    {
        get => isEndOutOfReach;
        set => isEndOutOfReach = value;
    }

    /// <summary>
    /// The timestamp until which a large root may work on its bound alone. It is set before the root is handed out,
    /// and has long passed unless the user gave a time limit.
    /// </summary>
    public long SharpensUntil { get; set; } = long.MinValue;
}
