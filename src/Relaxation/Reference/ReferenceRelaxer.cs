using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation.Reference;

/// <summary>
/// The paper's settings converge several times more slowly than the fast path's, and a check costs as much as an
/// iteration. So nodes get more iterations, and fewer checks.
/// </summary>
internal sealed record ReferenceTuning
{
    public Schedule Cold { get; init; } = new(FirstCheck: 50, CheckEvery: 50, Least: 200, Most: 1000);

    public Schedule Warm { get; init; } = new(FirstCheck: 20, CheckEvery: 20, Least: 60, Most: 500);
}

/// <summary>
/// Relaxes nodes by <see cref="ReferenceAdmm"/>: on the polytope P2 if box is set, and otherwise on P1.
/// </summary>
internal sealed class ReferenceRelaxer(Team team, RelaxationTuning all, bool box = true) : NodeRelaxer(all)
{
    private readonly ReferenceTuning tuning = all.Reference;
    private readonly ReferenceAlgebra algebra = new(team);
    private readonly ExactBound exact = new(team);
    private PairList pairs = null!;
    private ReferenceAdmm admm = null!;

    public override Schedule Schedule => StartedWarm ? tuning.Warm : tuning.Cold;

    public override EstimatedIterate? Estimate()
    {
        var iterate = new ReferenceIterate(admm, admm.ProjectedMultiplier(), pairs, algebra, exact);
        return double.IsNaN(iterate.Bound) ? null : iterate;
    }

    protected override bool Start(Subproblem problem, WarmStart? warm, double gap, long deadline)
    {
        pairs = new PairList(problem);
        admm = new ReferenceAdmm(problem, box, algebra);
        if (warm is not ReferenceWarmStart saved)
        {
            return false;
        }

        saved.Restrict(problem, admm);
        return true;
    }

    protected override void Step() => admm.Iterate();
}
