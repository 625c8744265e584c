namespace QapBnB.Model;

/// <summary>
/// The limits of <see cref="Symmetry.Find"/>. A symmetry that they miss costs nodes, never the optimum.
/// </summary>
internal sealed record SymmetryTuning
{
    /// <summary>
    /// Rounds of refinement per element in the search for one relabelling. Without backtracking, each element is
    /// singled out at most once on either side, so a search that needs more is given up.
    /// </summary>
    public int RefinementsPerElement { get; init; } = 4;

    /// <summary>
    /// Matrix entries that all refinements together may read: under a second, even on a large problem.
    /// </summary>
    public long WorkLimit { get; init; } = 100_000_000;
}
