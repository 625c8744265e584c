namespace QapBnB.Relaxation;

/// <summary>
/// What changes where the regions' side falls into <see cref="Parts"/>. A coarse question that a node leaves open
/// returns in each of its children, so a node is worth much more work.
/// </summary>
internal sealed record PartsTuning
{
    /// <summary>The gap is tiny against the coarse scale, which would make the usual horizon the shortest.</summary>
    public double Patience { get; init; } = 100;

    /// <summary>Replaces <see cref="DescentTuning.LargestRemainder"/>.</summary>
    public double LargestRemainder { get; init; } = 0.95;

    /// <summary>On the coarse scale, a slight violation outweighs all the fine costs.</summary>
    public float LeastViolation { get; init; } = 0.002f;

    /// <summary>Slight violations are harder to find.</summary>
    public double StartsPerOwner { get; init; } = 10;

    /// <summary>What was hard to find is kept longer.</summary>
    public int IdleIterations { get; init; } = 30;

    public RelaxationTuning ApplyTo(RelaxationTuning usual) => usual with
    {
        Fast = usual.Fast with { Patience = Patience },
        Descent = usual.Descent with { LargestRemainder = LargestRemainder },
        Cuts = usual.Cuts with
        {
            LeastViolation = LeastViolation,
            StartsPerOwner = StartsPerOwner,
            IdleIterations = IdleIterations,
        },
    };
}
