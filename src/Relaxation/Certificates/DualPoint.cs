using System.Numerics;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>A multiplier in floats: Z = Penalty (EU' + UE' - WW'), and those of the cuts.</summary>
/// <param name="Pairs">The pairs that index it.</param>
/// <param name="Penalty">The common factor.</param>
/// <param name="Factor">W, a row per pair.</param>
/// <param name="LineMultipliers">U', a row per line.</param>
/// <param name="Scales">The units of both.</param>
internal sealed record DualPoint<T>(
    PairList Pairs, double Penalty, Block<T> Factor, Dense<T> LineMultipliers, PairScales<T> Scales)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public NodeRegions Regions { get; init; } = NodeRegions.None;

    public OddInequality[] Cuts { get; init; } = [];

    /// <summary>What U must gain to fit the cuts' plain terms; null without regions.</summary>
    public CentringShift? Shift { get; init; }

    /// <summary>By pair, what the move limit takes off the cost; empty if nothing.</summary>
    public double[] LinearTerms { get; init; } = [];

    /// <summary>The cost in floats that the point fits; null if no constants were taken out of it.</summary>
    public LiftedCost? Cost { get; init; }
}
