using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public class WarmStartTests
{
    [Theory]
    [InlineData("grid", false)]
    [InlineData("swapped", true)]
    public void A_sent_warm_start_serves_only_a_child_with_its_order_of_pairs(string kind, bool byLocation)
    {
        using var team = new Team(1, default);
        Subproblem root = Relaxing.Root(kind, 10);
        Regions regions = Relaxing.RegionsOf(root);
        Relaxed Relax(Subproblem problem, Regions sets, WarmStart warm) =>
            Relaxing.Fast(team, root, sets, null).Relax(problem, warm, 0, new Incumbent(root.Instance));

        EstimatedIterate parent = Relax(root, regions, null).Iterate;
        Assert.Equal(byLocation, parent.Pairs.IsByLocation);
        WarmStart saved = parent.Save();
        var child = new Subproblem(root.Instance, [parent.Pairs.Global[17]], PairSet.Empty(10));
        Relaxed fromSent = Relax(child, regions, saved.Sent());
        Assert.True(fromSent.StartedWarm);
        Assert.Equal(Relax(child, regions, saved).Checks, fromSent.Checks);
        Assert.False(Relax(child, regions with { OfLocations = byLocation }, saved.Sent()).StartedWarm);
    }

    [Theory]
    [InlineData(0, true)]
    [InlineData(9, false)]
    public void A_child_starts_warm_unless_it_places_the_head_of_a_class(int facility, bool warm)
    {
        using var team = new Team(1, default);
        Subproblem root = Relaxing.Root("twins", 10);
        FastRelaxer relaxer = Relaxing.Fast(team, root);
        WarmStart saved = relaxer.Iterate(root, null, 30).Save();
        relaxer.Load(new Subproblem(root.Instance, [new Pair(facility, 4)], PairSet.Empty(10)), saved);
        Assert.Equal(warm, relaxer.StartedWarm);
    }
}
