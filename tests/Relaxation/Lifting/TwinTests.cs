using CsCheck;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>The relaxation with twins merged, against the one without.</summary>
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
        Subproblem root = Relaxing.Root(kind, 10);
        Twins twins = Twins.Find(root);
        var pairs = new PairList(root, twins: twins);
        Assert.Equal((ofLocations, classes), (twins.OfLocations, twins.Classes));
        Assert.Equal((10 * classes, 100), (pairs.Count, pairs.Whole.Count));
    }

    [Fact]
    public void A_fixed_or_forbidden_pair_sets_a_twin_apart()
    {
        Problem problem = Generator.Make("twins", 10, 1).Fix(9, 0).Forbid(4, 5);
        Assert.Equal([6, 7, 8, 6, 4, 8, 6, 7, 8, 9], Twins.Find(Subproblem.Root(problem.Instance)).Head);
    }

    [Fact]
    public void A_conflict_or_a_move_that_counts_sets_a_twin_apart()
    {
        Problem problem = Problem.Create(new decimal[4, 4], Grids.Make(4, 2, 3, 1).GetDistance());
        static int[] Heads(Problem ruled) => Twins.Find(Subproblem.Root(ruled.Instance)).Head;
        Assert.Equal([5, 5, 5, 5, 5, 5], Heads(problem));
        Assert.Equal([0, 2, 2, 5, 5, 5], Heads(problem.Apart(0, 1, 2).Apart(0, 2, 2)));
        Assert.Equal([0, 1, 5, 5, 5, 5], Heads(problem.WithCurrent([4, 2, -1, -1]).WithMaxMoves(1)));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Under_rules_no_merged_bound_passes_the_optimum(string kind)
    {
        int merged = 0;
        Gen.Int[0, 999].Holds(4, seed =>
        {
            Problem plain = Generator.Make(kind, 7, seed);
            int[] current = [.. Enumerable.Range(0, plain.FacilityCount).Select(i => i < 2 ? 2 * i : -1)];
            decimal usual = plain.GetDistance().Cast<decimal>().Order().ElementAt(30);
            Problem problem = plain.Near(0, 1, usual).WithCurrent(current).WithMaxMoves(1);
            Subproblem root = Subproblem.Root(problem.Instance);
            var all = new Enumeration(problem);
            if (!all.IsInfeasible)
            {
                merged += Twins.Find(root).Any ? 1 : 0;
                EstimatedIterate iterate = Relaxing.Fast(team, root).Iterate(root, null, 150);
                Assert.True(iterate.Certify(ExactBound.FineBits).Value <= all.Costs.First());
                iterate.AssertExactBoundMatches(root.Instance);
            }
        });
        Assert.True(merged > 0);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Merging_loses_nothing_of_the_bound(string kind)
    {
        Subproblem root = Relaxing.Root(kind, 10);
        foreach (Regions regions in new[] { null, Relaxing.RegionsOf(root) })
        {
            EstimatedIterate merged = Relaxing.Fast(team, root, regions, Twins.Find(root)).Iterate(root, null, 400);
            double apart = Relaxing.Fast(team, root, regions, null).Iterate(root, null, 400).Bound;
            Assert.InRange(merged.Bound, apart - (0.005 * Math.Abs(apart)), double.MaxValue);
            var byFacility = merged.Marginals().Zip(merged.Pairs.Facility).GroupBy(pair => pair.Second);
            Assert.All(byFacility, line => Assert.Equal(1, line.Sum(pair => pair.First), 0.02));
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_pair_that_is_closed_for_one_twin_stays_open_for_the_others(string kind)
    {
        Problem problem = Generator.Make(kind, 7, 1);
        Subproblem root = Subproblem.Root(problem.Instance);
        var oracle = new Enumeration(problem);
        Gen.Int[0, 48].Select(root.PairAt).Array[12].Holds(10, closed =>
        {
            Subproblem node = root.Without(closed);
            DualBound bound = Relaxing.Fast(team, node).Iterate(node, null, 40).Certify(ExactBound.CoarseBits);
            foreach ((int[] assignment, long cost) in oracle.Holding([]))
            {
                Pair[] held = [.. assignment.Select((location, facility) => new Pair(facility, location))];
                Assert.True(held.Any(closed.Contains) || held.Max(bound.With) <= cost);
            }
        });
    }
}
