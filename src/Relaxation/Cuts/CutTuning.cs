namespace QapBnB.Relaxation;

/// <summary>How the inequalities on regions are found, kept and enforced. Tuned on generated grids.</summary>
internal sealed record CutTuning
{
    /// <summary>
    /// No inequality names a class of more twins than this. The mean side of so many is all but known, which leaves an
    /// inequality little to cut off.
    /// </summary>
    public int LargestClass { get; init; } = 16;

    /// <summary>The most members, the constant included: 7 at most, as 9 gained nothing. 3 leaves triangles.</summary>
    public int LargestSize { get; init; } = 7;

    /// <summary>The iterations between searches for violated ones. Searching in each costs what it gains.</summary>
    public int SeparateEvery { get; init; } = 3;

    /// <summary>A region's random starts in one search, per owner. More only fill the pool.</summary>
    public double StartsPerOwner { get; init; } = 3;

    /// <summary>A start ends after this many turns of each member, though it seldom needs them.</summary>
    public int MostRounds { get; init; } = 4;

    /// <summary>No more are sought once a region has so many per owner, but for triangles. Ten are usual.</summary>
    public int MostPerOwner { get; init; } = 40;

    /// <summary>How far b'Gb must lie below 1. At 0.05 the work grows by a twentieth, and less gains nothing.</summary>
    public float LeastViolation { get; init; } = 0.015f;

    /// <summary>An inequality leaves the pool once its multiplier has been zero for so many iterations.</summary>
    public int IdleIterations { get; init; } = 4;

    /// <summary>The Hildreth sweeps in an iteration. The second saves 7% of the work, and two more 5%.</summary>
    public int Sweeps { get; init; } = 2;

    /// <summary>
    /// The fraction of Y's entries that are taken to move with a multiplier; those at zero do not. More makes the steps
    /// shorter, and below 0.6 they oscillate.
    /// </summary>
    public float MovingFraction { get; init; } = 0.8f;
}
