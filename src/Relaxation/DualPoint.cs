using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>A multiplier in floats: Z = Penalty (EU' + UE' - WW').</summary>
/// <param name="Pairs">The pairs that index it.</param>
/// <param name="Penalty">The common factor.</param>
/// <param name="Factor">W, a row per pair.</param>
/// <param name="Shares">U', a row per line.</param>
internal readonly record struct DualPoint<T>(PairList Pairs, double Penalty, Block<T> Factor, Dense<T> Shares)
    where T : unmanaged
{
    public bool CutsOfLocations { get; init; }

    public ulong[] Regions { get; init; } = [];

    /// <summary>The inequalities in use, with their multipliers over the penalty.</summary>
    public List<(Triangle Triangle, float Multiplier)> Cuts { get; init; } = [];
}
