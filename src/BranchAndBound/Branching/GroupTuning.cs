namespace QapBnB.BranchAndBound;

/// <summary>
/// Which children of a line become one node. Most light children are pruned in a few iterations, but each pays for a
/// start and a certificate, and a group pays once.
/// </summary>
internal sealed record GroupTuning
{
    /// <summary>
    /// The lightest children are joined up to this fraction of the line's weight; 0 turns groups off. A heavier group
    /// is seldom pruned, and is then branched with as many free facilities as its parent.
    /// </summary>
    public double WeightFraction { get; init; } = 0.4;

    /// <summary>A group is larger and harder than any of its members, so it must replace at least this many.</summary>
    public int LeastMembers { get; init; } = 3;

    /// <summary>
    /// A line is split by floors or buildings if this share of its marginals lies outside its likeliest one. The
    /// marginals' noise is a few hundredths.
    /// </summary>
    public double LeastDoubt { get; init; } = 0.1;

    /// <summary>Whether the root may make a group. With the widest gap, even its light children are hard.</summary>
    public bool AtRoot { get; init; }
}
