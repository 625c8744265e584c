using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>The pairs' units change how fast the ADMM converges, and nothing else.</summary>
[Trait("Path", "Portable")]
public sealed class PairScaleTests : IDisposable
{
    private readonly Team team = new(1, default);

    public static TheoryData<string> Kinds => ["symmetric", "negative", "grid", "swapped", "twins", "floors"];

    public void Dispose() => team.Dispose();

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_warm_childs_float_bound_is_the_exact_one_but_for_rounding(string kind)
    {
        Instance instance = Generator.Make(kind, 10, 1).Instance;
        Subproblem root = Subproblem.Root(instance);
        var relaxer = new FastRelaxer(team, new Centring(instance), Regions.Find(root), Twins.Find(root));
        relaxer.Iterate(root, null, 40, instance.Magnitude);
        var child = new Subproblem(instance, [relaxer.Pairs.Global[0]], PairSet.Empty(10));
        Assert.True(relaxer.Iterate(child, relaxer.Save(root), 10, instance.Magnitude).IsWarm);
        double estimate = relaxer.Estimate(), slack = 1e-5 * instance.Magnitude;
        Assert.InRange(relaxer.Certify(child, ExactBound.FineBits).Value, instance.RoundUp((long)Math.Floor(estimate - slack)), instance.RoundUp((long)Math.Ceiling(estimate + slack)));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void The_bound_is_that_of_equal_units(string kind)
    {
        Subproblem root = Subproblem.Root(Generator.Make(kind, 10, 1).Instance);
        var equal = new RootRelaxer(team, Regions.Find(root));
        var scaled = new FastRelaxer(team, new Centring(root.Instance), Regions.Find(root));
        equal.Iterate(root, null, 400, root.Instance.Magnitude);
        scaled.Iterate(root, null, 400, root.Instance.Magnitude);
        Assert.Equal(equal.Estimate(), scaled.Estimate(), 0.01 * Math.Abs(equal.Estimate()));
        Assert.Equal(root.Size, scaled.Marginals.Sum(), 1e-6);
    }

    [Fact]
    public void A_likelier_pair_gets_a_larger_unit()
    {
        var scales = new PairScales<double>();
        scales.Load(new PairList(Subproblem.Root(Generator.Make("negative", 2, 1).Instance)), [0.9f, 0.1f, 0.1f, 0.9f]);
        Assert.True(scales.Units[0] > 1);
        Assert.Equal(1, scales.Units[0] * scales.Units[1], 1e-12);
    }
}
