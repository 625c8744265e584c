namespace QapBnB;

/// <summary>Settings of the root relaxation alone.</summary>
public sealed record BoundOptions
{
    /// <summary>The paper's looser tolerance.</summary>
    internal const double DefaultTolerance = 1e-5;

    /// <summary>How the relaxation is solved.</summary>
    public BoundMethod Method { get; init; }

    /// <summary>The paper's polytope P2; false for its weaker P1, which only the reference method has.</summary>
    public bool Box { get; init; } = true;

    /// <summary>
    /// If given, both residuals must fall to this. If not, the run ends at 1e-5, or when the bound has settled or meets
    /// the rounded assignment.
    /// </summary>
    public double? Tolerance { get; init; }

    /// <summary>Stop after this many iterations; 40,000 by default.</summary>
    public int MaxIterations { get; init; } = 40_000;

    /// <summary>Stop after this long, with the bound proven so far.</summary>
    public TimeSpan? TimeLimit { get; init; }

    /// <summary>From 1 to 1024; by default one per core.</summary>
    public int? Threads { get; init; }

    /// <summary>Whether to add the search's inequalities on regions.</summary>
    public bool Cuts { get; init; }

    /// <summary>Whether the result gets a copy of Y, which takes 4 bytes times the square of the open pairs.</summary>
    public bool KeepY { get; init; }

    /// <summary>
    /// Solves the paper's LP (10): given a weight per facility and location, with minus infinity for a forbidden pair,
    /// it returns each facility's location in an assignment of the greatest weight. If it is null or returns null,
    /// or there are more than 16,384 open pairs, the built-in assignment solver reaches the same value.
    /// </summary>
    public Func<double[,], int[]?>? RoundingSolver { get; init; }
}
