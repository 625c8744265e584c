namespace QapBnB.Relaxation;

internal sealed record AdmmTuning
{
    /// <summary>The over-relaxation. The iteration converges below 2, and fastest near it.</summary>
    public double StepLength { get; init; } = 1.9;

    /// <summary>A cold start's W is noise, so it takes this many steps before the state moves.</summary>
    public int ColdSteps { get; init; } = 10;

    /// <summary>The length of W's random columns at a cold start: a column of zeros would never grow.</summary>
    public double ColdNoise { get; init; } = 0.15;

    /// <summary>The same for the columns beyond the parent's, which follow smaller eigenvalues.</summary>
    public double WarmNoise { get; init; } = 0.03;

    /// <summary>
    /// A change of the state can raise X's eigenvalues by this fraction of its norm before V shows it.
    /// </summary>
    public double DampingPerChange { get; init; } = 0.3;

    /// <summary>At a cold start the whole cost is such a change. Its damping shrinks by this factor per step.</summary>
    public double ColdDampingDecay { get; init; } = 0.85;

    /// <summary>The move limit's multiplier takes a projection's step over this. Below 1 it oscillates.</summary>
    public double MoveResponse { get; init; } = 2;
}
