using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Relaxes the search's nodes by the single-precision <see cref="Admm{T}"/>, with twins merged and pairs scaled.
/// It chooses the penalty and the rank, and restarts a cold or a refined node from its own iterate.
/// </summary>
internal sealed class FastRelaxer(Team team, RelaxationTuning all, Centring centring, Regions? regions, Twins? twins)
    : NodeRelaxer(all)
{
    private readonly FastRelaxerTuning tuning = all.Fast;
    private readonly WarmStartTuning warmTuning = all.WarmStarts;
    private readonly ReductionTuning reductionTuning = all.Reduction;
    private readonly DescentTuning descentTuning = all.Descent;
    private readonly SharpeningTuning sharpening = all.Sharpening;
    private readonly CancellationToken cancellation = team.Cancellation;
    private readonly Admm<float> admm = new(team, all, coarse: true) { ScalesPairs = true };
    private LoadedNode node = null!;
    private PenaltyDescent descent = null!;
    private bool isRefinementDue;

    /// <summary>What the iteration works on at present.</summary>
    public AdmmSetup Loaded => admm.Setup;

    public override Schedule Schedule => StartedWarm ? tuning.Warm : tuning.Cold;

    public override double LargestWarmGap => descent.Gap + (tuning.LargestWarmLag * node.Scale);

    public override double Scale => node.Scale;

    protected override double Wobble => tuning.Wobble * node.Scale;

    public override EstimatedIterate? Estimate() => admm.Estimate();

    /// <summary>Giving up costs a subtree, which grows with the node's size and with the gap that is left.</summary>
    public override double Horizon(double gap)
    {
        double overScale = gap / node.Cost.Scale(descent.Factor);
        double worth = tuning.Patience * Math.Pow(node.Problem.Size, 2) * Math.Sqrt(overScale);
        return (StartedWarm ? 1 : tuning.ColdPatience) * Math.Max(base.Horizon(gap), worth);
    }

    public override bool IsWorthRefining(double gap) => descent.Helps(gap);

    public override void Refine(double gap)
    {
        descent.Step(gap);
        isRefinementDue = true;
    }

    public override void RestartSharper(EstimatedIterate iterate, double gap)
    {
        RestartedAt = Iterations;
        WarmStartRestriction own = ToItself(iterate);
        double least = sharpening.LeastPenalty * node.Scale * descent.Factor;
        double penalty = Math.Min(Loaded.Penalty, Math.Max(least, sharpening.PenaltyOverGap * gap));
        double rank = sharpening.RankFactor * own.RankAbove(sharpening.EigenvalueOverPenalty * penalty);
        admm.Load(Setup(penalty, Math.Clamp(rank, tuning.LeastWarmRank, tuning.MostWarmRank)), own);
    }

    protected override bool Start(Subproblem problem, WarmStart? warm, double gap, long deadline)
    {
        var saved = warm as WarmState;
        var pairs = new PairList(problem, regions, twins);
        Centring inherited = saved?.Restore(centring) ?? centring;
        var cost = new LiftedCost(problem, inherited);
        CostReduction? reduction = Reduce(problem, pairs, cost, saved, gap);
        if (reduction is not null)
        {
            cost = new LiftedCost(problem, inherited, reduction.Size);
        }

        // Y's trace is the number of classes, so merging twins makes it smaller against the cost.
        double scale = cost.Scale(Math.Sqrt((double)pairs.Size / pairs.Twins.Classes));
        descent = new PenaltyDescent(descentTuning, scale, gap, centring.HasSeveralScales);
        isRefinementDue = false;
        RestartedAt = 0;
        if (saved is not null
            && Shrinkage(saved, cost, scale) <= tuning.LargestShrinkage
            && WarmStartRestriction.Of(saved, problem, pairs, warmTuning) is { } restriction)
        {
            node = new LoadedNode(problem, pairs, cost, scale);
            StartWarm(restriction, tuning.WarmPenalty, fineness: 1);
            return true;
        }

        cost = reduction is null
            ? new LiftedCost(problem, centring).Recentred(pairs)
            : new LiftedCost(problem, reduction.ApplyTo(centring), reduction.Size);
        node = new LoadedNode(problem, pairs, cost, scale);
        double rank = regions is not null && pairs.Count > tuning.LargePairs ? tuning.LargeColdRank : tuning.ColdRank;
        admm.Load(Setup(tuning.ColdPenalty * scale, rank), null, deadline);
        return false;
    }

    protected override void Step()
    {
        int nextRestart = (int)Math.Max(tuning.FirstRestart, tuning.RestartGrowth * RestartedAt);
        bool isRestartDue = !StartedWarm && descent.Steps == 0 && Iterations == nextRestart;
        if ((isRestartDue || isRefinementDue) && admm.Estimate() is { } iterate)
        {
            RestartedAt = Iterations;
            WarmStartRestriction own = ToItself(iterate);
            if (isRestartDue)
            {
                StartWarm(own, tuning.RestartPenalty, tuning.RestartFineness);
            }
            else
            {
                StartWarm(own, tuning.WarmPenalty, fineness: 1);
            }

            isRefinementDue = false;
        }

        admm.Iterate();
    }

    /// <summary>
    /// How many times larger the saved iterate's costs were. A refined node's penalty hides that, but its multiplier's
    /// largest eigenvalue does not.
    /// </summary>
    private double Shrinkage(WarmState saved, LiftedCost cost, double scale) =>
        saved.Penalty * Math.Max(1 / (tuning.WarmPenalty * scale), saved.Spectrum[0] / cost.PositiveNorm);

    /// <summary>Null unless huge costs make up most of the plain norm.</summary>
    private CostReduction? Reduce(Subproblem problem, PairList pairs, LiftedCost plain, WarmState? saved, double gap)
    {
        // The reduction takes about an iteration's time. A warm node is spared it unless its gap hints at huge costs.
        if (saved is { PerBlock: [] } && gap > reductionTuning.LargestGap * plain.Scale(1))
        {
            return null;
        }

        var reduction = new CostReduction(problem, pairs, Cutoff, Best, reductionTuning, cancellation);
        return reduction.Size.Norm < reductionTuning.LargestFraction * plain.Norm ? reduction : null;
    }

    private WarmStartRestriction ToItself(EstimatedIterate iterate) =>
        WarmStartRestriction.ToItself((WarmState)iterate.Save(), node.Problem, node.Pairs, warmTuning);

    private void StartWarm(WarmStartRestriction restriction, double penaltyOverScale, double fineness)
    {
        double penalty = penaltyOverScale * node.Scale * descent.Factor;
        double leastEigenvalue = fineness * Math.Min(
            tuning.EigenvalueOverPenalty * penalty, tuning.EigenvalueOverGap * descent.Gap / node.Problem.Size);
        double rank = Math.Clamp(restriction.RankAbove(leastEigenvalue), tuning.LeastWarmRank, tuning.MostWarmRank);
        admm.Load(Setup(penalty, rank), restriction);
    }

    private AdmmSetup Setup(double penalty, double rankFraction) =>
        new(node.Problem, node.Pairs, node.Cost, regions, penalty, node.Pairs.RankFor(rankFraction));

    /// <summary>The node in hand. Its penalties are multiples of the scale.</summary>
    private sealed record LoadedNode(Subproblem Problem, PairList Pairs, LiftedCost Cost, double Scale);
}
