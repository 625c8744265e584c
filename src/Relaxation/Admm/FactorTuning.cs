namespace QapBnB.Relaxation;

/// <summary>The Gauss-Newton step, in which a column w moves against its residual by 1 / (a |w|^2 + damping).</summary>
internal sealed record FactorTuning
{
    /// <summary>
    /// a, at Newton's value for a column's own length. A smaller one overshoots, and the ADMM's long step then makes
    /// the two oscillate.
    /// </summary>
    public double Curvature { get; init; } = 2;

    /// <summary>The damping over the last leading eigenvalue. Above 1, no direction overshoots.</summary>
    public double DampingOverEigenvalue { get; init; } = 1.1;

    /// <summary>The leading eigenvalues are measured with a lag, so the damping starts this high.</summary>
    public double FirstDamping { get; init; } = 0.3;

    /// <summary>For the same reason, one step lowers the damping by no more than this factor.</summary>
    public double DampingDecay { get; init; } = 0.85;

    /// <summary>The damping's floor, which limits the step of a column that is nearly zero.</summary>
    public double LeastDamping { get; init; } = 0.08;

    /// <summary>The columns stay orthogonal enough for this many steps, unless they grow.</summary>
    public int StepsPerTurn { get; init; } = 40;

    /// <summary>
    /// Columns that all grow along one new eigenvector overshoot together, so they are made orthogonal once their
    /// relative growths add up to this.
    /// </summary>
    public double GrowthPerTurn { get; init; } = 1;

    /// <summary>Rounding lets a turned column's squared length reach this fraction of the largest eigenvalue.</summary>
    public double EigenvalueError { get; init; } = 1e-5;
}
