namespace QapBnB;

/// <summary>What found an assignment.</summary>
public enum SolutionSource
{
    /// <summary>The caller gave it, or it is the first feasible one.</summary>
    Start,

    /// <summary>Tabu search.</summary>
    Tabu,

    /// <summary>Rounding of a relaxation's solution, with local search.</summary>
    Rounding,

    /// <summary>Rank-one ADMM, with local search.</summary>
    RankOne,

    /// <summary>The Gilmore-Lawler bound or search.</summary>
    GilmoreLawler,

    /// <summary>A node with no choice left.</summary>
    Leaf,
}
