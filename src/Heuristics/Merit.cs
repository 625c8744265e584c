namespace QapBnB.Heuristics;

/// <summary>How good an assignment is: first by how few rules it breaks, and then by its cost.</summary>
/// <param name="Breaches">The conflicts that it holds, plus its moves beyond the limit.</param>
/// <param name="Cost">Its cost as the search computes it, in doubles.</param>
internal readonly record struct Merit(int Breaches, double Cost)
{
    public bool IsFeasible => Breaches == 0;

    public bool IsBetterThan(Merit other) => Breaches == other.Breaches ? Cost < other.Cost : Breaches < other.Breaches;
}
