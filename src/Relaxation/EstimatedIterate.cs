namespace QapBnB.Relaxation;

/// <summary>The relative residuals of an iteration; docs/method.md defines them for each method.</summary>
internal readonly record struct Residuals(double Primal, double Dual);

/// <summary>A bound in floats, apart from the exact constant that would use up its digits.</summary>
internal readonly record struct FloatBound(long Offset, double Rest)
{
    public double Value => Offset + Rest;

    /// <summary>How far the bound lies above a cost.</summary>
    public double Above(long cost) => (double)((Int128)Offset - cost) + Rest;
}

/// <summary>
/// An iterate whose bound has been estimated, and all that can be read from it. It is a view of its relaxer's
/// matrices: reading changes none of them, and once the relaxer has gone on, reading throws.
/// </summary>
/// <param name="pairs">The open pairs, with no twins merged. They index all arrays here.</param>
/// <param name="bound">The bound in floats, which proves nothing.</param>
/// <param name="residuals">Those of the last iteration.</param>
internal abstract class EstimatedIterate(PairList pairs, FloatBound bound, Residuals residuals)
{
    public PairList Pairs => pairs;

    public FloatBound Estimate => bound;

    public double Bound => bound.Value;

    public Residuals Residuals => residuals;

    /// <summary>Rounds the multiplier so that the entries of WW' have so many bits, and evaluates it exactly.</summary>
    public abstract DualBound Certify(int bits);

    /// <summary>The diagonal of Y: how much of each pair the relaxation uses.</summary>
    public abstract double[] Marginals();

    /// <summary>Entry (a, b) of Y, for b &lt;= a. If twins are merged, a and b count the merged pairs.</summary>
    public abstract double Primal(int a, int b);

    /// <summary>The weights of the paper's LP (10), up to a positive factor.</summary>
    public abstract double[] RoundingWeights();

    /// <summary>
    /// About how much fixing each pair would raise the bound at once; zeros if the method cannot tell.
    /// </summary>
    public virtual double[] FixingCosts() => new double[Pairs.Count];

    /// <summary>The diagonal of the squares in the multipliers, WW' and the cuts'; null if none are kept.</summary>
    public virtual double[]? GramDiagonal() => null;

    /// <summary>A copy from which descendants can start.</summary>
    public abstract WarmStart Save();

    protected static InvalidOperationException Outdated() => new("The relaxer has gone on since this estimate.");
}
