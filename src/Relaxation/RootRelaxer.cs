using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

internal sealed record RootRelaxerTuning
{
    /// <summary>The penalty over <see cref="LiftedCost.Scale"/> that gives the last digits soonest.</summary>
    public double Penalty { get; init; } = 0.7;

    /// <summary>This fraction of the face's dimension holds all negative eigenvalues of most instances.</summary>
    public double Rank { get; init; } = 0.4;

    /// <summary>If the smallest eigenvalue followed is above this, more are negative than are followed.</summary>
    public double NegligibleEigenvalue { get; init; } = 0.003;

    /// <summary>So too if it is above this fraction of the residual, which it would soon hold up.</summary>
    public double EigenvalueOverResidual { get; init; } = 0.25;

    /// <summary>The rank then grows by this fraction, since each widening costs a restart.</summary>
    public double RankGrowth { get; init; } = 0.25;

    /// <summary>Single precision cannot hold the primal residual much below this.</summary>
    public double SinglePrecisionResidual { get; init; } = 2e-5;

    /// <summary>
    /// The rank and the precision are first reviewed at this iteration, once the spectrum has formed.
    /// </summary>
    public int FirstReview { get; init; } = 100;

    /// <summary>
    /// And again whenever the iterations have grown by this factor, so that reviews take little time.
    /// </summary>
    public double ReviewGrowth { get; init; } = 1.5;
}

/// <summary>
/// The search's ADMM, tuned for the last digits rather than for the first: it follows more eigenvalues, takes on more
/// when they run out, and moves to double precision when single precision is used up. It always starts cold.
/// </summary>
internal sealed class RootRelaxer(Team team, RelaxationTuning all, Regions? regions) : Relaxer
{
    private readonly RootRelaxerTuning tuning = all.Root;
    private IAdmm admm = null!;
    private int nextReview;

    public override EstimatedIterate? Estimate() => admm.Estimate();

    protected override bool Start(Subproblem problem, WarmStart? warm, double gap, long deadline)
    {
        var pairs = new PairList(problem, regions);
        var cost = new LiftedCost(problem, new Centring(problem.Instance));
        double penalty = cost.Scale(tuning.Penalty);
        var setup = new AdmmSetup(problem, pairs, cost, regions, penalty, pairs.RankFor(tuning.Rank));
        nextReview = tuning.FirstReview;
        admm = new Admm<float>(team, all);
        admm.Load(setup, null, deadline);
        return false;
    }

    protected override void Step()
    {
        if (Iterations >= nextReview)
        {
            nextReview = (int)Math.Min(int.MaxValue, tuning.ReviewGrowth * nextReview);
            Review();
        }

        admm.Iterate();
    }

    /// <summary>Restarts from the present iterate if it needs more columns or more digits.</summary>
    private void Review()
    {
        AdmmSetup setup = admm.Setup;
        int dimension = setup.Pairs.FaceDimension;
        double negligible = Math.Min(tuning.NegligibleEigenvalue, tuning.EigenvalueOverResidual * admm.Residual);
        bool needsColumns = setup.Rank < dimension && admm.SmallestEigenvalue() > negligible;
        bool needsDigits = admm is Admm<float> && admm.Residuals.Primal < tuning.SinglePrecisionResidual;
        if (!(needsColumns || needsDigits) || admm.Estimate() is not { } iterate)
        {
            return;
        }

        var own = WarmStartRestriction.ToItself(iterate.Save(), setup.Problem, setup.Pairs, all.WarmStarts);
        if (needsColumns)
        {
            int wider = setup.Rank + 1 + (int)(tuning.RankGrowth * setup.Rank);
            setup = setup with { Rank = Padding.Up(Math.Min(dimension, wider)) };
        }

        if (needsDigits)
        {
            admm = new Admm<double>(team, all);
        }

        admm.Load(setup, own);
    }
}
