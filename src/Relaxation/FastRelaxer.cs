using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>Relaxes nodes by the single-precision <see cref="Admm{T}"/>.</summary>
internal sealed class FastRelaxer(Team team, Centring centring, Regions? regions) : Relaxer(team)
{
    private static readonly double ColdPenalty = Knob.Get("cp", 0.7), WarmPenalty = Knob.Get("wp", 0.28), RankShare = Knob.Get("rank", 0.27);
    private static readonly int First = (int)Knob.Get("first", 3), Every = (int)Knob.Get("every", 3), MinWarm = (int)Knob.Get("minw", 15), MaxWarm = (int)Knob.Get("maxw", 150), MinCold = (int)Knob.Get("minc", 100), MaxCold = 300;

    private static readonly double Jump = Knob.Get("jump", 8), Keep = Knob.Get("keep", 0);
    private readonly Admm<float> admm = new(team);

    public override PairList Pairs => admm.Pairs;

    public override double[] Marginals => admm.Marginals;

    public override double[] RoundingWeights() => admm.RoundingWeights();

    public override WarmStart Save(Subproblem problem) => admm.Save(problem);

    public override Schedule Load(Subproblem problem, WarmStart? warm, long deadline)
    {
        var pairs = new PairList(problem);
        var cost = new LiftedCost(problem, centring);
        warm = warm is WarmState old && old.Penalty > Jump * cost.Penalty(WarmPenalty) ? null : warm;
        double penalty = warm is WarmState state ? Math.Max(cost.Penalty(WarmPenalty), Keep * state.Penalty) : cost.Penalty(ColdPenalty);
        int rank = FactorRank.Of(pairs, RankShare);
        admm.Load(problem, pairs, cost, penalty, rank, regions, (WarmState?)warm, deadline);
        Cost(3.5);
        if (Knob.Get("tr", 0) > 0) Console.Error.WriteLine($"LOAD m={problem.Size} N={pairs.Count} beta={penalty:g3} K={admm.Cuts.Sets.Length}");
        return warm is null ? new Schedule(10, 10, MinCold, MaxCold) : new Schedule(First, Every, MinWarm, MaxWarm);
    }

    public override void Iterate() { Cost(1); admm.Iterate(); }
    private void Cost(double c) => Knob.Work += c * Pairs.Count * Pairs.Count * (admm.Factor.Columns.Columns + 25 + (admm.Cuts.Sets.Length > 0 ? 8 + admm.Cuts.Sets.Length : 0)) * 6.5e-11;

    public override double Estimate() { Cost(0.4); return admm.Estimate(); }

    public override DualBound Certify(Subproblem problem, int bits) => admm.Certify(Exact, problem, bits);
}
