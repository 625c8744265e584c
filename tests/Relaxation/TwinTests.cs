using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>The relaxation with twins merged, against the one without. <see cref="EnumerationTests"/> checks its pruning.</summary>
[Trait("Path", "Portable")]
public sealed class TwinTests : IDisposable
{
    private readonly Team team = new(1, default);

    public static TheoryData<string> Kinds => ["twins", "twin rooms", "floors", "rectangular"];

    public void Dispose() => team.Dispose();

    [Theory]
    [InlineData("twins", false, 3)]
    [InlineData("twin rooms", true, 3)]
    [InlineData("floors", true, 4)]
    [InlineData("symmetric", false, 10)]
    public void The_side_with_fewer_classes_is_merged(string kind, bool ofLocations, int classes)
    {
        Subproblem root = Subproblem.Root(Generator.Make(kind, 10, 1).Instance);
        Twins twins = Twins.Find(root);
        var pairs = new PairList(root, twins: twins);
        Assert.Equal((ofLocations, classes, 10 * classes, 100), (twins.OfLocations, twins.Classes, pairs.Count, pairs.Whole.Count));
    }

    [Fact]
    public void A_fixed_or_forbidden_pair_sets_a_twin_apart()
    {
        Problem problem = Generator.Make("twins", 10, 1).Fix(9, 0).Forbid(4, 5);
        Assert.Equal([6, 7, 8, 6, 4, 8, 6, 7, 8, 9], Twins.Find(Subproblem.Root(problem.Instance)).Head);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Merging_loses_nothing_of_the_bound(string kind)
    {
        Subproblem root = Subproblem.Root(Generator.Make(kind, 10, 1).Instance);
        foreach (Regions regions in new[] { null, Regions.Find(root) })
        {
            FastRelaxer merged = Iterated(root, regions, Twins.Find(root), 400), apart = Iterated(root, regions, null, 400);
            Assert.InRange(merged.Estimate(), apart.Estimate() - (0.005 * Math.Abs(apart.Estimate())), double.MaxValue);
            Assert.All(merged.Marginals.Zip(merged.Pairs.Facility).GroupBy(pair => pair.Second), line => Assert.Equal(1, line.Sum(pair => pair.First), 0.02));
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Twins_have_the_leaders_that_they_would_get_one_by_one(string kind)
    {
        Subproblem root = Subproblem.Root(Generator.Make(kind, 10, 1).Instance);
        FastRelaxer relaxer = Iterated(root, Regions.Find(root), Twins.Find(root), 40);
        DualBound merged = relaxer.Certify(root, ExactBound.FineBits), apart = new ExactBound(team).Evaluate(root, relaxer.Pairs, merged.Step.Witness);
        Assert.NotEmpty(merged.Step.Witness.Cuts.Inequalities);
        Assert.Equal(apart.Step.Duals, merged.Step.Duals);
    }

    [Theory]
    [InlineData("twins", true)]
    [InlineData("twins", false)]
    [InlineData("floors", true)]
    [InlineData("floors", false)]
    public void Cuts_that_tell_twins_apart_are_evaluated_for_each(string kind, bool ofLocations)
    {
        Subproblem root = Subproblem.Root(Generator.Make(kind, 6, 1).Instance);
        var pairs = new PairList(root, twins: Twins.Find(root));
        var witness = new Witness(0, 8, new int[8 * 36], 0, new int[12 * 36], new CutSet(ofLocations, [6], [(new Triangle(0, 0, 1, 2, 1), 50)]));
        Assert.Equal(new ExactBound(team).Evaluate(root, pairs.Whole, witness).Step.Duals, new ExactBound(team).Evaluate(root, pairs, witness).Step.Duals);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_pair_that_is_closed_for_one_twin_stays_open_for_the_others(string kind)
    {
        var random = new Random(5);
        Problem problem = Generator.Make(kind, 7, 1);
        var oracle = new Enumeration(problem);
        for (int trial = 0; trial < 10; trial++)
        {
            Subproblem root = Subproblem.Root(problem.Instance);
            Array.ForEach(random.GetItems([.. Enumerable.Range(0, 49)], 12), cell => root.Open[cell] = false);
            FastRelaxer relaxer = Iterated(root, Regions.Find(root), Twins.Find(root), 40);
            DualBound bound = relaxer.Certify(root, ExactBound.CoarseBits);
            Assert.All(
                oracle.Holding([]).Where(entry => entry.Assignment.Index().All(pair => root.Open[(7 * pair.Index) + pair.Item])),
                entry => Assert.True(entry.Assignment.Index().Max(pair => bound.With(new Pair(pair.Index, pair.Item))) <= entry.Cost));
        }
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(9, false)]
    public void A_child_starts_warm_unless_it_places_the_head_of_a_class(int facility, bool warm)
    {
        Instance instance = Generator.Make("twins", 10, 1).Instance;
        Subproblem root = Subproblem.Root(instance), child = new(instance, [new Pair(facility, 4)], PairSet.Empty(10));
        FastRelaxer relaxer = Iterated(root, Regions.Find(root), Twins.Find(root), 30);
        Assert.Equal(warm, relaxer.Load(child, relaxer.Save(root), 0, long.MaxValue).IsWarm);
    }

    private FastRelaxer Iterated(Subproblem root, Regions regions, Twins twins, int iterations)
    {
        var relaxer = new FastRelaxer(team, new Centring(root.Instance), regions, twins);
        relaxer.Iterate(root, null, iterations);
        return relaxer;
    }
}
