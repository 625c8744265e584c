namespace QapBnB.Relaxation;

/// <summary>How the odd inequalities are found and kept. All this work takes about 3% of an iteration.</summary>
internal sealed record OddCutTuning
{
    /// <summary>The most members, the constant included: 7 at most, as 9 gained nothing. 3 ends the search.</summary>
    public int LargestSize { get; init; } = 7;

    /// <summary>The iterations between searches. Searching in each gains nothing.</summary>
    public int SeparateEvery { get; init; } = 3;

    /// <summary>A region's random starts in one search, per owner. More only fill the pool.</summary>
    public double StartsPerOwner { get; init; } = 1.5;

    /// <summary>A start ends after this many turns of each member, though it seldom needs them.</summary>
    public int MostRounds { get; init; } = 4;

    /// <summary>Bounds a region's pool, per owner. A pool is usually a fifth of that.</summary>
    public int MostPerOwner { get; init; } = 40;

    /// <summary>How far b'Gb must lie below 1. At 0.2 the trees grow by a tenth.</summary>
    public float LeastViolation { get; init; } = 0.05f;

    /// <summary>An inequality leaves the pool once its multiplier has been zero for so many iterations.</summary>
    public int IdleIterations { get; init; } = 6;

    /// <summary>The Hildreth sweeps in an iteration. The second saves 6% of the iterations, and a third none.</summary>
    public int Sweeps { get; init; } = 2;
}
