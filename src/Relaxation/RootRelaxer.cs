using System.Numerics;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

internal sealed record RootRelaxerTuning
{
    /// <summary>The search's iteration serves until its fourth restart at most. The rest is last digits.</summary>
    public int CoarseIterations { get; init; } = 387;

    /// <summary>Nor can its products in 16 bits hold the primal residual much below this.</summary>
    public double CoarseResidual { get; init; } = 1e-3;

    /// <summary>The penalty that gives the last digits soonest, over the search's at a restart.</summary>
    public double Penalty { get; init; } = 2;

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
    /// The rank and the precision are reviewed whenever the iterations have grown by this factor, so that reviews take
    /// little time.
    /// </summary>
    public double ReviewGrowth { get; init; } = 1.5;
}

/// <summary>
/// Relaxes the root to its last digits. It begins as the search does, which is the quickest way to the first ones. Then
/// it leaves 16 bits, follows more eigenvalues, takes on more when they run out, and moves to double precision when
/// single precision is used up. It always starts cold.
/// </summary>
internal sealed class RootRelaxer(Team team, RelaxationTuning all, Regions? regions, Twins? twins = null)
    : Relaxer
{
    private readonly RootRelaxerTuning tuning = all.Root;

    /// <summary>One of the two is at work, and the other null.</summary>
    private FastRelaxer? coarse;
    private IAdmm? fine;
    private int nextReview;

    /// <summary>In bytes. If double precision would not fit, the iteration stays in single.</summary>
    public long MemoryLimit { get; init; } = long.MaxValue;

    /// <summary>The pairs that index Y.</summary>
    public PairList Pairs => Setup.Pairs;

    private AdmmSetup Setup => coarse?.Loaded ?? fine!.Setup;

    public override EstimatedIterate? Estimate()
    {
        if (coarse is null)
        {
            return fine!.Estimate();
        }

        // Before its first restart the search's iteration has neither its units nor its final penalty.
        EstimatedIterate? iterate = coarse.Estimate();
        if (coarse.RestartedAt > 0 && iterate?.Residuals.Primal < tuning.CoarseResidual)
        {
            nextReview = Iterations;
        }

        return iterate;
    }

    protected override bool Start(Subproblem problem, WarmStart? warm, double gap, long deadline)
    {
        nextReview = tuning.CoarseIterations;
        fine = null;
        coarse = new FastRelaxer(team, all, new Centring(problem.Instance), regions, twins);
        coarse.Load(problem, null, gap, deadline, Cutoff, Best);
        return false;
    }

    protected override void Step()
    {
        if (Iterations >= nextReview)
        {
            Review();
            nextReview = (int)Math.Min(int.MaxValue, (tuning.ReviewGrowth * Iterations) + 1);
        }

        coarse?.Iterate();
        fine?.Iterate();
    }

    /// <summary>Restarts from the present iterate if it needs more columns or more digits.</summary>
    private void Review()
    {
        AdmmSetup setup = Setup;
        if (fine is null)
        {
            int rank = Math.Max(setup.Rank, setup.Pairs.RankFor(tuning.Rank));
            Restart(Fine<float>(), setup with { Penalty = tuning.Penalty * setup.Penalty, Rank = rank });
            return;
        }

        int dimension = setup.Pairs.FaceDimension;
        double negligible = Math.Min(tuning.NegligibleEigenvalue, tuning.EigenvalueOverResidual * fine.Residual);
        bool needsColumns = setup.Rank < dimension && fine.SmallestEigenvalue() > negligible;
        bool isAtFloor = fine is Admm<float> && fine.Residuals.Primal < tuning.SinglePrecisionResidual;

        // Doubles take twice the memory, and for a moment the floats are still there.
        bool needsDigits = isAtFloor && 3 * RelaxationSize.Bytes(setup.Pairs.Count, setup.Pairs.Size) <= MemoryLimit;
        if (needsColumns)
        {
            int wider = setup.Rank + 1 + (int)(tuning.RankGrowth * setup.Rank);
            setup = setup with { Rank = Padding.Up(Math.Min(dimension, wider)) };
        }

        if (needsColumns || needsDigits)
        {
            Restart(needsDigits ? Fine<double>() : fine, setup);
        }
    }

    private Admm<T> Fine<T>()
        where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T> =>
        new(team, all) { ScalesPairs = true };

    /// <summary>An iteration that has diverged stays as it is, and the next check finds that.</summary>
    private void Restart(IAdmm next, AdmmSetup setup)
    {
        if (Estimate()?.Save() is WarmState saved)
        {
            coarse = null;
            fine = next;
            fine.Load(setup, WarmStartRestriction.ToItself(saved, setup.Problem, setup.Pairs, all.WarmStarts));
        }
    }
}
