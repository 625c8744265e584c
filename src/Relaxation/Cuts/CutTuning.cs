namespace QapBnB.Relaxation;

/// <summary>
/// How far the cuts' products are taken to move with their multipliers. More makes the steps shorter.
/// </summary>
internal sealed record CutTuning
{
    public OddCutTuning Odd { get; init; } = new();

    /// <summary>
    /// No inequality names a class of more twins than this. The mean side of so many is all but known, which leaves an
    /// inequality little to cut off.
    /// </summary>
    public int LargestClass { get; init; } = 16;

    /// <summary>
    /// The fraction of Y's entries that move; those at zero do not. At 0.7 grids gain 5%, but clustered data oscillate.
    /// </summary>
    public float MovingFraction { get; init; } = 0.9f;

    /// <summary>
    /// A second twin's product with another class also moves with its head's, in all this many times as far.
    /// </summary>
    public float SecondTwinResponse { get; init; } = 3;

    /// <summary>
    /// A mean also moves with its owner's products, which the sweeps do not follow. So it is taken to move this many
    /// times as far as its own multiplier moves it.
    /// </summary>
    public float MeanResponse { get; init; } = 3;

    /// <summary>
    /// Added to that, times (l / (1 - l))^2 for the node's lopsidedness l. The more the owners' sides are decided, the
    /// nearer the products are to sums of means. With much less, the bound oscillates on clustered data.
    /// </summary>
    public float LopsidedMeanResponse { get; init; } = 150;

    /// <summary>The floor of 1 - l, so that the inequalities with an offset still move.</summary>
    public float LeastBalance { get; init; } = 0.35f;
}
