namespace QapBnB.BranchAndBound;

internal sealed record RootBoundTuning
{
    /// <summary>
    /// The bound has settled once it moves by less than this fraction of itself, too little to matter.
    /// </summary>
    public double SettledChange { get; init; } = 2e-5;

    /// <summary>Or by less than this fraction of the step between costs, to which it is rounded up.</summary>
    public double SettledFractionOfStep { get; init; } = 0.02;

    /// <summary>The move is measured over the last third of the iterations, since the bound wobbles.</summary>
    public double SettledWindow { get; init; } = 1.0 / 3;

    /// <summary>The residuals must also be below this, so that the bound is not just pausing.</summary>
    public double SettledResidual { get; init; } = 2e-3;

    /// <summary>A check costs about as much as an iteration, so at least this many lie between two.</summary>
    public int CheckEvery { get; init; } = 10;

    /// <summary>The iterations must also have grown by this factor, so that a long run makes few checks.</summary>
    public double CheckGrowth { get; init; } = 1.02;

    /// <summary>The same for certificates, which cost more.</summary>
    public double CertifyGrowth { get; init; } = 1.15;

    /// <summary>
    /// Under a time limit, a cold start's preparations end after this fraction of it, to leave time for iterations.
    /// </summary>
    public double StartFraction { get; init; } = 0.4;

    /// <summary>The local search before the relaxation takes this times n steps, since a rough gap will do.</summary>
    public int FirstStepsFactor { get; init; } = 15;

    /// <summary>
    /// The final local search takes this times n^2 steps, which finds most optima of the paper's table.
    /// </summary>
    public int PolishStepsFactor { get; init; } = 20;

    /// <summary>But at most a tenth of a second's work, in nanoseconds, since it runs after the time limit.</summary>
    public double PolishWorkLimit { get; init; } = 1e8;

    /// <summary>Pivots of Y below this plus the primal residual are its error, and do not count in its rank.</summary>
    public double RankThreshold { get; init; } = 1e-4;
}
