using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>What an ADMM works on.</summary>
/// <param name="Problem">The subproblem.</param>
/// <param name="Pairs">Its open pairs, listed for these regions.</param>
/// <param name="Cost">Its cost L.</param>
/// <param name="Regions">Those of the cuts, or null for none.</param>
/// <param name="Penalty">The paper's beta.</param>
/// <param name="Rank">The number of columns of W, which must be padded.</param>
internal sealed record AdmmSetup(
    Subproblem Problem, PairList Pairs, LiftedCost Cost, Regions? Regions, double Penalty, int Rank);

/// <summary>An <see cref="Admm{T}"/> of either precision.</summary>
internal interface IAdmm
{
    AdmmSetup Setup { get; }

    /// <summary>|Y - X| at the last update of the state, in the pairs' units.</summary>
    double Residual { get; }

    Residuals Residuals { get; }

    /// <summary>
    /// Starts from a saved iterate, or else from the mean of all assignments. The timestamp
    /// <paramref name="deadline"/> cuts the preparations of such a cold start short.
    /// </summary>
    void Load(AdmmSetup setup, WarmStartRestriction? warm, long deadline = long.MaxValue);

    void Iterate();

    /// <summary>The present iterate with its bound in floats, or null if the floats have left their range.</summary>
    AdmmIterate? Estimate();

    /// <summary>The size of the smallest eigenvalue followed. Unless it is near zero, some are not followed.</summary>
    double SmallestEigenvalue();
}

/// <summary>An <see cref="AdmmIterate{T}"/> of either precision.</summary>
internal abstract class AdmmIterate(PairList pairs, FloatBound bound, Residuals residuals)
    : EstimatedIterate(pairs, bound, residuals)
{
    public abstract override WarmState Save();
}
