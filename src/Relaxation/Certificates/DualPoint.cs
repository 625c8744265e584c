using System.Numerics;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>A triangle inequality in use, with its multiplier over the penalty.</summary>
internal readonly record struct Inequality(Triangle Triangle, float Multiplier);

/// <summary>A multiplier in floats: Z = Penalty (EU' + UE' - WW').</summary>
/// <param name="Pairs">The pairs that index it.</param>
/// <param name="Penalty">The common factor.</param>
/// <param name="Factor">W, a row per pair.</param>
/// <param name="Shares">U', a row per line.</param>
/// <param name="Scales">The units of both.</param>
internal readonly record struct DualPoint<T>(PairList Pairs, double Penalty, Block<T> Factor, Dense<T> Shares, PairScales<T> Scales)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    public bool CutsOfLocations { get; init; }

    public ulong[] Regions { get; init; } = [];

    public Inequality[] Cuts { get; init; } = [];
}
