using CsCheck;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>The constants that come out of a cost leave every assignment's cost as it is.</summary>
public class CostReductionTests
{
    [Theory]
    [InlineData("penalties")]
    [InlineData("negative")]
    [InlineData("offset")]
    [InlineData("twins")]
    [InlineData("twin rooms")]
    [InlineData("rectangular")]
    [InlineData("restricted")]
    public void The_offset_and_the_entries_add_up_to_each_cost(string kind) =>
        Generator.Cases(kind, 5, 6).Holds(4, test =>
        {
            Problem problem = Generator.Make(kind, test.Size, test.Seed);
            var oracle = new Enumeration(problem);
            Subproblem root = Subproblem.Root(problem.Instance);
            Twins twins = Twins.Find(root);
            var plain = new Centring(problem.Instance);
            var reduction = new CostReduction(
                root, new PairList(root, null, twins), oracle.Costs.First(), null, new ReductionTuning());

            // A child keeps its parent's constants.
            int facility = root.Facilities[0];
            Pair[] placed = [.. root.Fixed, new Pair(facility, oracle.Holding([])[0].Assignment[facility])];
            var child = new Subproblem(problem.Instance, placed, PairSet.Empty(problem.Instance.Size));
            foreach (Subproblem node in new[] { root, child })
            {
                AssertCostsAreKept(node, twins, plain, oracle);
                AssertCostsAreKept(node, twins, reduction.ApplyTo(plain), oracle);
            }
        });

    private static void AssertCostsAreKept(Subproblem node, Twins twins, Centring centring, Enumeration oracle)
    {
        var pairs = new PairList(node, null, twins);
        var cost = new LiftedCost(node, centring);
        var entries = new Dense<double>();
        cost.Write(pairs, 1, entries, new Dense<double>());
        CostConstants constants = cost.Constants();
        Assert.Equal(2 * (cost.Offset - node.Constant), constants.OfFacilities.Sum() + constants.OfLocations.Sum());
        foreach ((int[] assignment, long expected) in oracle.Holding(node.Fixed))
        {
            Pair Local(int facility, int i) => new(i, Array.IndexOf(node.Locations, assignment[facility]));
            int Index(Pair pair) => Array.IndexOf(pairs.Global, node.Global(pairs.Twins.Merge(pair)));
            int[] held = [.. node.Facilities.Select(Local).Select(Index)];
            double[] terms = [.. held.SelectMany(a => held.Select(b => entries[Math.Max(a, b), Math.Min(a, b)]))];
            Assert.Equal(expected - cost.Offset, terms.Sum());
            Assert.True(2 * terms.Min() >= constants.Lowest);
        }
    }
}
