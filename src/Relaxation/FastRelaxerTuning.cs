namespace QapBnB.Relaxation;

/// <summary>
/// How the search runs the ADMM. Penalties are multiples of <see cref="LiftedCost.Scale"/>; the nearer the multiplier
/// starts to its goal, the smaller the best one. Ranks are fractions of the face's dimension.
/// </summary>
internal sealed record FastRelaxerTuning
{
    /// <summary>Without a warm start, the multiplier has all its way to go.</summary>
    public double ColdPenalty { get; init; } = 2.2;

    /// <summary>For a cold node that restarts from its own iterate, which has come part of the way.</summary>
    public double RestartPenalty { get; init; } = 0.55;

    /// <summary>For a start from an ancestor's iterate, which is the nearest.</summary>
    public double WarmPenalty { get; init; } = 0.38;

    /// <summary>A third of the spectrum is negative, but its small end adds less to the bound than it costs.</summary>
    public double ColdRank { get; init; } = 0.22;

    /// <summary>Grids and clusters need less. That pays where the products are most of the work.</summary>
    public double LargeColdRank { get; init; } = 0.1;

    /// <summary>A node with regions and more pairs than this counts as large.</summary>
    public int LargePairs { get; init; } = 1600;

    /// <summary>A warm start keeps some columns for eigenvalues that its parent did not have.</summary>
    public double LeastWarmRank { get; init; } = 0.06;

    /// <summary>About all of the spectrum that is negative.</summary>
    public double MostWarmRank { get; init; } = 0.33;

    /// <summary>A child follows the eigenvalues that in its parent exceed this times the penalty.</summary>
    public double EigenvalueOverPenalty { get; init; } = 0.1;

    /// <summary>It also follows those above this times the gap per facility, since a small gap needs them.</summary>
    public double EigenvalueOverGap { get; init; } = 4;

    /// <summary>A restart follows eigenvalues down to this fraction of those limits, since they still grow.</summary>
    public double RestartFineness { get; init; } = 0.33;

    /// <summary>
    /// A cold node knows no marginals and no spectrum. After so many iterations it restarts with both.
    /// </summary>
    public double FirstRestart { get; init; } = 25;

    /// <summary>It restarts again whenever its iterations have grown by this factor, as both become clearer.</summary>
    public double RestartGrowth { get; init; } = 2.5;

    /// <summary>If costs shrink by more than this from parent to child, the parent's errors exceed them.</summary>
    public double LargestShrinkage { get; init; } = 8;

    /// <summary>
    /// A warm start is dropped if its bound lags the node's known one by more than this times the scale. It then has
    /// multipliers for huge costs that the node no longer has, and would take hundreds of iterations to lose them.
    /// </summary>
    public double LargestWarmLag { get; init; } = 10;

    /// <summary>A sound bound falls from its peak by less than this times the scale.</summary>
    public double Wobble { get; init; } = 0.01;

    /// <summary>The horizon over m^2, where the gap equals the cost's scale. From 0.3 to 0.6 all do as well.</summary>
    public double Patience { get; init; } = 0.5;

    /// <summary>
    /// A cold node's horizon is this many times as long, since its descendants start from its iterate.
    /// </summary>
    public double ColdPatience { get; init; } = 2;

    /// <summary>A cold node seldom prunes early, and is not given up before its second restart.</summary>
    public Schedule Cold { get; init; } = new(FirstCheck: 10, CheckEvery: 10, Least: 70, Most: 300);

    /// <summary>A warm node often prunes at its first check.</summary>
    public Schedule Warm { get; init; } = new(FirstCheck: 3, CheckEvery: 3, Least: 15, Most: 150);
}
