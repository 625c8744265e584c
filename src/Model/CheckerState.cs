namespace QapBnB.Model;

/// <summary>A bound or a cost, and the number of the proof's record that gave it.</summary>
internal readonly record struct SourcedBound(long Bound, long Record);

/// <summary>A node that a proof has opened and not yet closed.</summary>
/// <param name="Path">The fixed pairs.</param>
/// <param name="Discarded">The pairs discarded or left to siblings, here or above. Siblings share one set.</param>
/// <param name="Bound">No assignment of the node that avoids those pairs costs less.</param>
/// <param name="Record">The number of the record that opened it.</param>
internal sealed record UnprovenNode(Pair[] Path, PairSet Discarded, long Bound, long Record);

/// <summary>All that a checker knows between two records. One that starts from it trusts it.</summary>
/// <param name="Records">How many nodes' records were confirmed.</param>
/// <param name="Closed">The least bound of anything closed, but for the leaves.</param>
/// <param name="Leaves">The different costs below that of the single assignments that were closed.</param>
/// <param name="Open">The open nodes.</param>
internal sealed record CheckerState(
    long Records, SourcedBound Closed, IReadOnlyList<SourcedBound> Leaves, IReadOnlyList<UnprovenNode> Open);
