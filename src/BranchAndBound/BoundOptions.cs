namespace QapBnB.BranchAndBound;

/// <summary>Settings of the root relaxation alone.</summary>
internal sealed record BoundOptions
{
    /// <summary>The paper's looser tolerance.</summary>
    public const double DefaultTolerance = 1e-5;

    public const int DefaultMaxIterations = 40_000;

    public BoundMethod Method { get; init; }

    /// <summary>The paper's P2; false for its P1, which only the reference method has.</summary>
    public bool Box { get; init; } = true;

    /// <summary>
    /// If given, both residuals must fall to this. If not, a bound that has settled or closed the problem ends the run
    /// too.
    /// </summary>
    public double? Tolerance { get; init; }

    public int MaxIterations { get; init; } = DefaultMaxIterations;

    public TimeSpan? TimeLimit { get; init; }

    public int? Threads { get; init; }

    public bool Cuts { get; init; }

    /// <summary>Whether the report gets a copy of Y, which takes 4 bytes times the square of the open pairs.</summary>
    public bool KeepY { get; init; }

    /// <summary>
    /// Solves the paper's LP (10): given a weight per facility and location, with minus infinity for a forbidden pair,
    /// it returns each facility's location in an assignment of the greatest weight. If it is null or returns null,
    /// the built-in assignment solver reaches the same value.
    /// </summary>
    public Func<double[,], int[]?>? RoundingSolver { get; init; }
}
