using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>What a search of one node may be predicted to take, in about nanoseconds.</summary>
/// <param name="Usual">Up to this much, a Gilmore-Lawler search beats relaxing the node.</param>
/// <param name="ByMoves">The same for a search by moves.</param>
/// <param name="Longest">A search that is worth more than this must be split into nodes of the tree.</param>
internal readonly record struct SearchAllowance(double Usual, double ByMoves, double Longest)
{
    /// <summary>
    /// A search that is predicted to take too long is tried all the same, until this fraction of its budget has passed
    /// without a better incumbent.
    /// </summary>
    public double TrialFraction { get; init; }

    /// <summary>Whether the node has too many facilities for the Gilmore-Lawler bound's tables.</summary>
    public bool IsOnlyByMoves { get; init; }

    public static SearchAllowance Of(double work) => new(work, work, work);
}

/// <summary>What came of an attempt to search a node through.</summary>
internal sealed record SearchOutcome
{
    /// <summary>Null unless the search finished.</summary>
    public Exhaustion? Exhaustion { get; init; }

    /// <summary>The bounds that were computed.</summary>
    public long Nodes { get; init; }

    /// <summary>In about nanoseconds.</summary>
    public double Work { get; init; }

    /// <summary>Whether the search was given up after it had spent its budget.</summary>
    public bool Overran { get; init; }

    /// <summary>Whether the search beats the relaxation here, and is only too long for one node.</summary>
    public bool IsWorthSplitting { get; init; }

    /// <summary>The search's own first line, where the tree's choice would not suit it.</summary>
    public Line? FirstLine { get; init; }
}
