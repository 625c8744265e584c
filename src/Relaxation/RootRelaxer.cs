using System.Numerics;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>A relaxer that can be run to convergence, and tell how far it has come.</summary>
internal abstract class ConvergingRelaxer(Team team) : Relaxer(team)
{
    /// <summary>Relative residuals of the last iteration.</summary>
    public abstract (double Primal, double Dual) Residuals { get; }

    /// <summary>An entry of Y with b &lt;= a, as of the last estimate.</summary>
    public abstract double Primal(int a, int b);
}

/// <summary>
/// The search's ADMM, tuned for the last digits rather than for the first: it follows more eigenvalues, takes on more when they
/// run out, and moves to double precision when single precision is used up.
/// </summary>
internal sealed class RootRelaxer(Team team, Regions? regions) : ConvergingRelaxer(team)
{
    /// <summary>The cold penalty also gives the last digits fastest, and this rank holds all negative eigenvalues of most instances.</summary>
    private const double PenaltyShare = 0.7, RankShare = 0.4;

    /// <summary>More eigenvalues are followed if the smallest is above this, or is not well below the residual.</summary>
    private const double Smallest = 0.003;

    /// <summary>Single precision cannot hold the residual much below this.</summary>
    private const double SinglePrecisionResidual = 2e-5;

    /// <summary>The rank and the precision are looked at again once the iterations have grown by this factor.</summary>
    private const double ReviewGrowth = 1.5;

    private const int FirstReview = 100;

    private readonly Team team = team;
    private IAdmm admm = new Admm<float>(team);
    private Subproblem problem = null!;
    private LiftedCost cost = null!;
    private int iterations, nextReview;

    public override PairList Pairs => admm.Pairs;

    public override double[] Marginals => admm.Marginals;

    /// <summary>In this form |Y - X| is also the gap between the two steps' multipliers, over beta.</summary>
    public override (double Primal, double Dual) Residuals =>
        (admm.Residual / Math.Sqrt(problem.Size), admm.Residual * admm.Penalty / Math.Max(cost.Norm, 1));

    public override double Primal(int a, int b) => admm.PrimalAt(a, b);

    public override double[] RoundingWeights() => admm.RoundingWeights();

    public override WarmStart Save(Subproblem problem) => admm.Save(problem);

    public override Schedule Load(Subproblem problem, WarmStart? warm, double gap, long deadline)
    {
        var pairs = new PairList(problem, regions);
        (this.problem, cost, iterations, nextReview) = (problem, new LiftedCost(problem, new Centring(problem.Instance)), 0, FirstReview);
        admm.Load(problem, pairs, cost, cost.Penalty(PenaltyShare), FactorRank.Of(pairs, RankShare), regions, warm is WarmState saved ? Descent.From(saved, problem, pairs) : null, deadline);
        return new Schedule(10, 10, 0, int.MaxValue);
    }

    public override void Iterate()
    {
        if (iterations++ >= nextReview)
        {
            nextReview = (int)Math.Min(int.MaxValue, ReviewGrowth * nextReview);
            Review();
        }

        admm.Iterate();
    }

    public override double Estimate() => admm.Estimate();

    public override DualBound Certify(Subproblem problem, int bits) => admm.Certify(Exact, problem, bits);

    private void Review()
    {
        bool widen = admm.Rank < Pairs.FaceDimension && admm.SmallestEigenvalue() > Math.Min(Smallest, admm.Residual / 4);
        bool refine = admm is Admm<float> && Residuals.Primal < SinglePrecisionResidual;
        if ((widen || refine) && !double.IsNaN(admm.Estimate()))
        {
            (WarmState state, PairList pairs, double penalty) = (admm.Save(problem), Pairs, admm.Penalty);
            int rank = widen ? Padding.Up(Math.Min(pairs.FaceDimension, admm.Rank + 1 + (admm.Rank / 4))) : admm.Rank;
            admm = refine ? new Admm<double>(team) : admm;
            admm.Load(problem, pairs, cost, penalty, rank, regions, Descent.From(state, problem, pairs), long.MaxValue);
        }
    }
}
