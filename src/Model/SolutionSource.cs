namespace QapBnB;

/// <summary>What found an assignment.</summary>
public enum SolutionSource
{
    /// <summary>The caller gave it.</summary>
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

    /// <summary>It is the first one found to keep the rules, with no regard to cost.</summary>
    First,

    /// <summary>It is the problem's current layout.</summary>
    Current,
}
