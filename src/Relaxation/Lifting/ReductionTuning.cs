namespace QapBnB.Relaxation;

/// <summary>Where <see cref="CostReduction"/> caps the costs, and when its result is used.</summary>
internal sealed record ReductionTuning
{
    /// <summary>The least cap on an entry of L, over the gap per facility. 0.4 and 4 both take more nodes.</summary>
    public double CapOverGap { get; init; } = 1;

    /// <summary>The same over the largest entry that the incumbent pays, which is evidently no barrier.</summary>
    public double CapOverPaid { get; init; } = 1.5;

    /// <summary>
    /// If the capped entries still make up more than this fraction of the squares, the gap is huge too: they cannot all
    /// be avoided, as with three facilities that should all be neighbours. The cap is then the whole gap.
    /// </summary>
    public double LargestCappedShare { get; init; } = 0.85;

    /// <summary>
    /// The reduced cost serves if its norm is below this fraction of the plain one. Uneven flows alone can reach 0.3.
    /// </summary>
    public double LargestFraction { get; init; } = 0.2;

    /// <summary>Below a parent without it, it is tried only where the gap is at most this times the scale.</summary>
    public double LargestGap { get; init; } = 0.03;

    /// <summary>The norm on the face over the one measured within blocks. On grids it is 0.6 to 0.7.</summary>
    public double NormFactor { get; init; } = 0.6;
}
