using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>An <see cref="Admm{T}"/> of either precision.</summary>
internal interface IAdmm
{
    PairList Pairs { get; }

    /// <summary>The paper's beta.</summary>
    double Penalty { get; }

    /// <summary>How many negative eigenvalues are followed.</summary>
    int Rank { get; }

    /// <summary>The diagonal of Y: how much of each pair the relaxation uses.</summary>
    double[] Marginals { get; }

    /// <summary>|Y - VRV'| at the last update of the state.</summary>
    double Residual { get; }

    /// <summary>Starts on a subproblem, from a saved iterate or else from the mean of all assignments.</summary>
    void Load(Subproblem problem, PairList pairs, LiftedCost cost, double penalty, int rank, Regions? regions, Descent? warm, long deadline);

    /// <summary>Equations (6) and (7) for the last projection, then (5): the next projection X = PTP + WW'.</summary>
    void Iterate();

    /// <summary>The bound of the current multiplier in floats, or NaN if the iteration has diverged.</summary>
    double Estimate();

    DualBound Certify(ExactBound exact, Subproblem problem, int bits);

    /// <summary>An entry of Y with b &lt;= a, as of the last estimate.</summary>
    double PrimalAt(int a, int b);

    /// <summary>The first column of the paper's lambda v v', up to a positive factor: the leading eigenvector with a positive sum.</summary>
    double[] RoundingWeights();

    /// <summary>The size of the smallest eigenvalue followed. If it is not near zero, more are negative than are followed.</summary>
    double SmallestEigenvalue();

    /// <summary>Saves the iterate of the last estimate.</summary>
    WarmState Save(Subproblem problem);
}
