namespace QapBnB.Relaxation;

/// <summary>How a child's marginals and rank are predicted from its parent's iterate.</summary>
internal sealed record WarmStartTuning
{
    /// <summary>
    /// A marginal given the new pair gets this much of the plain one, since a rare pair tells little.
    /// </summary>
    public float PlainMarginalWeight { get; init; } = 0.15f;

    /// <summary>Added to the parent's marginals, so that a pair whose marginal was zero can still get one.</summary>
    public float LeastMarginal { get; init; } = 1e-4f;

    /// <summary>A row of Y grows with its marginal by at most this factor, since a small row is mostly noise.</summary>
    public float LargestGain { get; init; } = 5;

    /// <summary>Rounds of Sinkhorn scaling, enough to bring the marginals' line sums near the lines' uses.</summary>
    public int BalancingRounds { get; init; } = 10;

    /// <summary>If even the parent's smallest eigenvalue matters, this many times its rank are taken to.</summary>
    public double RankGrowth { get; init; } = 1.25;
}
