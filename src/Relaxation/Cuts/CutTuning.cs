namespace QapBnB.Relaxation;

/// <summary>
/// How far the cuts' products are taken to move with their multipliers. More makes the steps shorter.
/// </summary>
internal sealed record CutTuning
{
    /// <summary>
    /// The fraction of Y's entries that move; those at zero do not. Below 0.7 the sweeps may oscillate.
    /// </summary>
    public float MovingFraction { get; init; } = 0.9f;

    /// <summary>
    /// A second twin's product with another class also moves with its head's, in all this many times as far.
    /// </summary>
    public float SecondTwinResponse { get; init; } = 3;
}
