using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>The pairs' units change how fast the ADMM converges, and nothing else.</summary>
[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public sealed class PairScaleTests : IDisposable
{
    private readonly Team team = new(1, default);

    public static TheoryData<string> Kinds => ["symmetric", "negative", "grid", "swapped", "twins", "floors"];

    public void Dispose() => team.Dispose();

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_warm_childs_float_bound_is_the_exact_one_but_for_rounding(string kind)
    {
        Subproblem root = Relaxing.Root(kind, 10);
        Instance instance = root.Instance;
        FastRelaxer relaxer = Relaxing.Fast(team, root);
        EstimatedIterate parent = relaxer.Iterate(root, null, 40, instance.Magnitude);
        var child = new Subproblem(instance, [parent.Pairs.Global[0]], PairSet.Empty(10));
        relaxer.Iterate(child, parent.Save(), 10, instance.Magnitude).AssertExactBoundMatches(instance);
        Assert.True(relaxer.StartedWarm);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_bound_is_that_of_equal_units(string kind)
    {
        Subproblem root = Relaxing.Root(kind, 10);
        Regions regions = Relaxing.RegionsOf(root);
        double gap = root.Instance.Magnitude;
        var pairs = new PairList(root, regions);
        var cost = new LiftedCost(root, new Centring(root.Instance));
        var admm = new Admm<float>(team, RelaxationTuning.Default);
        admm.Load(new AdmmSetup(root, pairs, cost, regions, cost.Scale(0.7), pairs.RankFor(0.4)), null);
        for (int t = 0; t < 400; t++)
        {
            admm.Iterate();
        }

        double equal = admm.Estimate().Bound;
        EstimatedIterate scaled = Relaxing.Fast(team, root, regions, null).Iterate(root, null, 400, gap);
        Assert.Equal(equal, scaled.Bound, 0.01 * Math.Abs(equal));
        Assert.Equal(root.Size, scaled.Marginals().Sum(), 1e-6);
        Assert.All(scaled.Marginals().Index(), a => Assert.Equal(a.Item, scaled.Primal(a.Index, a.Index), 1e-4));
    }

    /// <summary>The example of docs/method.md.</summary>
    [Fact]
    public void A_likelier_pair_gets_a_larger_unit()
    {
        var scales = new PairScales<double>(new ScalingTuning());
        scales.Load(new PairList(Relaxing.Root("negative", 2)), [0.9f, 0.1f, 0.1f, 0.9f]);
        Assert.Equal(1.26, scales.Units[0], 0.005);
        Assert.Equal(1, scales.Units[0] * scales.Units[1], 1e-12);
    }
}
