using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>Relaxes nodes by the single-precision <see cref="Admm{T}"/>. Twins are merged inside it, and apart again in all that it reports.</summary>
internal sealed class FastRelaxer(Team team, Centring centring, Regions? regions, Twins? twins = null) : Relaxer(team)
{
    /// <summary>A warm multiplier has less far to go than the primal, so it gets a smaller penalty.</summary>
    public const double ColdPenalty = 0.7, WarmPenalty = 0.28;

    /// <summary>A third of the spectrum is negative, but its small end adds less to the bound than it costs. This share starts a cold node.</summary>
    public const double RankShare = 0.27;

    /// <summary>A child follows the eigenvalues that in its parent exceed this times the penalty, or this times the gap per facility.</summary>
    private const double EigenvalueOverPenalty = 0.05, EigenvalueOverGap = 2;

    private const double LeastRankShare = 0.06, MostRankShare = 0.33;

    /// <summary>If the costs shrink by more than this factor from parent to child, the parent's errors exceed the child's costs.</summary>
    private const double LargestShrinkage = 8;

    /// <summary>The horizon per squared size, where the gap equals the cost's scale. Anything from 1 to 2 does about as well.</summary>
    private const double Patience = 1.5;

    /// <summary>A cold node's horizon is this much longer, since all its descendants start from its iterate.</summary>
    private const double ColdPatience = 2;

    private static readonly Schedule Cold = new(FirstCheck: 10, CheckEvery: 10, Least: 100, Most: 300);
    private static readonly Schedule Warm = new(FirstCheck: 3, CheckEvery: 3, Least: 15, Most: 150, IsWarm: true);

    private readonly Admm<float> admm = new(team);

    private (int Size, double CostScale, bool IsWarm) loaded;

    public override PairList Pairs => admm.Pairs.Whole;

    public override double[] Marginals => admm.Pairs.Unmerge(admm.Marginals, divide: true);

    public override double[] Resistances() => admm.Pairs.Unmerge(admm.Resistances(), divide: false);

    public override double[] Curvatures() => admm.Pairs.Unmerge(admm.Curvatures(), divide: false);

    public override double[] RoundingWeights() => admm.Pairs.Unmerge(admm.RoundingWeights(), divide: true);

    public override WarmStart Save(Subproblem problem) => admm.Save(problem);

    public override Schedule Load(Subproblem problem, WarmStart? warm, double gap, long deadline)
    {
        var pairs = new PairList(problem, regions, twins);
        var cost = new LiftedCost(problem, centring);

        // Y's trace is the number of classes, so merging twins makes it smaller against the cost.
        double merging = Math.Sqrt((double)pairs.Size / pairs.Twins.Classes);
        warm = warm is WarmState old && (!old.Fits(pairs) || old.Penalty > LargestShrinkage * merging * cost.Penalty(WarmPenalty)) ? null : warm;
        double penalty = merging * cost.Penalty(warm is null ? ColdPenalty : WarmPenalty);
        double least = Math.Min(EigenvalueOverPenalty * penalty, EigenvalueOverGap * gap / problem.Size);
        int rank = FactorRank.Of(pairs, warm is WarmState parent ? Math.Clamp(parent.ShareAbove(least), LeastRankShare, MostRankShare) : RankShare);
        admm.Load(problem, pairs, cost, penalty, rank, regions, (WarmState?)warm, deadline);
        loaded = (problem.Size, cost.Penalty(1), warm is not null);
        return warm is null ? Cold : Warm;
    }

    public override void Iterate() => admm.Iterate();

    public override double Estimate() => admm.Estimate();

    public override DualBound Certify(Subproblem problem, int bits) => admm.Certify(Exact, problem, bits);

    /// <summary>Giving up costs a subtree, which grows with the node's size and with the gap that is left.</summary>
    protected override double Horizon(double gap) =>
        (loaded.IsWarm ? 1 : ColdPatience) * Math.Max(LeastHorizon, Patience * loaded.Size * loaded.Size * Math.Sqrt(gap / loaded.CostScale));
}
