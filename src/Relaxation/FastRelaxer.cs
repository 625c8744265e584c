using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>Relaxes nodes by the single-precision <see cref="Admm{T}"/>. Twins are merged inside it, and apart again in all that it reports.</summary>
internal sealed class FastRelaxer(Team team, Centring centring, Regions? regions, Twins? twins = null) : Relaxer(team)
{
    /// <summary>The nearer the multiplier starts to its goal, the smaller the penalty: a cold start, a restart, and a parent's iterate.</summary>
    public const double ColdPenalty = 2.2, RestartPenalty = 0.55, WarmPenalty = 0.38;

    /// <summary>A third of the spectrum is negative, but its small end adds less to the bound than it costs. This share starts a cold node.</summary>
    public const double RankShare = 0.22;

    /// <summary>A child follows the eigenvalues that in its parent exceed this times the penalty, or this times the gap per facility.</summary>
    private const double EigenvalueOverPenalty = 0.1, EigenvalueOverGap = 4;

    /// <summary>A restart follows eigenvalues down to this share of that, since they are still growing.</summary>
    private const double RestartFineness = 0.33;

    /// <summary>A cold node knows no marginals and no spectrum. It restarts from itself after so many iterations, and again as they grow by this factor.</summary>
    private const double FirstRestart = 25, RestartGrowth = 2.5;

    private const double LeastRankShare = 0.06, MostRankShare = 0.33;

    /// <summary>If the costs shrink by more than this factor from parent to child, the parent's errors exceed the child's costs.</summary>
    private const double LargestShrinkage = 8;

    /// <summary>The horizon per squared size, where the gap equals the cost's scale. Anything from 0.6 to 1.2 does about as well.</summary>
    private const double Patience = 0.8;

    /// <summary>A cold node's horizon is this much longer, since all its descendants start from its iterate.</summary>
    private const double ColdPatience = 2;

    private static readonly Schedule Cold = new(FirstCheck: 10, CheckEvery: 10, Least: 70, Most: 300);
    private static readonly Schedule Warm = new(FirstCheck: 3, CheckEvery: 3, Least: 15, Most: 150, IsWarm: true);

    private readonly Admm<float> admm = new(team, coarse: true) { Emphasises = true };

    private Loaded loaded = null!;
    private int iterations;

    public override PairList Pairs => admm.Pairs.Whole;

    public override double[] Marginals => admm.Pairs.Unmerge(admm.Marginals, divide: true);

    public override double[] Resistances() => admm.Pairs.Unmerge(admm.Resistances(), divide: false);

    public override double[] Curvatures() => admm.Pairs.Unmerge(admm.Curvatures(), divide: false);

    public override double[] RoundingWeights() => admm.Pairs.Unmerge(admm.RoundingWeights(), divide: true);

    public override WarmStart Save(Subproblem problem) => admm.Save(problem);

    public override Schedule Load(Subproblem problem, WarmStart? warm, double gap, long deadline)
    {
        var pairs = new PairList(problem, regions, twins);
        var cost = new LiftedCost(problem, warm is WarmState parent ? centring with { PerLine = parent.PerLine } : centring);

        // Y's trace is the number of classes, so merging twins makes it smaller against the cost.
        double scale = cost.Penalty(Math.Sqrt((double)pairs.Size / pairs.Twins.Classes));
        Descent? descent = warm is WarmState saved && saved.Penalty <= LargestShrinkage * WarmPenalty * scale ? Descent.From(saved, problem, pairs) : null;
        cost = descent is null ? cost.Recentred(problem, pairs) : cost;
        (loaded, iterations, RestartedAt) = (new Loaded(problem, pairs, cost, scale, gap, descent is not null), 0, 0);
        Start(descent, descent is null ? ColdPenalty : WarmPenalty, 1, deadline);
        return descent is null ? Cold : Warm;
    }

    public override void Iterate()
    {
        if (!loaded.IsWarm && iterations == (int)Math.Max(FirstRestart, RestartGrowth * RestartedAt) && !double.IsNaN(admm.Estimate()))
        {
            RestartedAt = iterations;
            Start(Descent.From(admm.Save(loaded.Problem), loaded.Problem, loaded.Pairs), RestartPenalty, RestartFineness, long.MaxValue);
        }

        admm.Iterate();
        iterations++;
    }

    public override double Estimate() => admm.Estimate();

    public override DualBound Certify(Subproblem problem, int bits) => admm.Certify(Exact, problem, bits);

    /// <summary>Giving up costs a subtree, which grows with the node's size and with the gap that is left.</summary>
    protected override double Horizon(double gap) =>
        (loaded.IsWarm ? 1 : ColdPatience) * Math.Max(LeastHorizon, Patience * Math.Pow(loaded.Problem.Size, 2) * Math.Sqrt(gap / loaded.Cost.Penalty(1)));

    private void Start(Descent? descent, double penaltyShare, double fineness, long deadline)
    {
        (Subproblem problem, PairList pairs, double penalty) = (loaded.Problem, loaded.Pairs, penaltyShare * loaded.Scale);
        double least = fineness * Math.Min(EigenvalueOverPenalty * penalty, EigenvalueOverGap * loaded.Gap / problem.Size);
        double share = descent is null ? RankShare : Math.Clamp(descent.Saved.ShareAbove(least), LeastRankShare, MostRankShare);
        admm.Load(problem, pairs, loaded.Cost, penalty, FactorRank.Of(pairs, share), regions, descent, deadline);
    }

    /// <summary>The node in hand. Its penalties are shares of the scale.</summary>
    private sealed record Loaded(Subproblem Problem, PairList Pairs, LiftedCost Cost, double Scale, double Gap, bool IsWarm);
}
