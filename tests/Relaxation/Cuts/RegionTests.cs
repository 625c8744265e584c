using QapBnB.Relaxation;

namespace QapBnB.Tests;

public class RegionTests
{
    /// <summary>The grid has two columns of four cells, numbered row by row.</summary>
    [Fact]
    public void The_regions_of_a_grid_are_its_prefixes_of_rows_and_columns()
    {
        Regions regions = Relaxing.RegionsOf(Relaxing.Root("grid", 8));
        var sets = regions.Sets.Select(set => string.Concat(set.Select(inside => inside ? '1' : '0'))).Order();
        Assert.True(regions.OfLocations);
        Assert.Equal(["00000011", "00001111", "00111111", "01010101"], sets);
        Assert.Equal(1, regions.Fit, 1e-3);
    }

    [Fact]
    public void Allowing_no_sets_turns_the_cuts_off() =>
        Assert.Null(Regions.Find(Relaxing.Root("grid", 8), new RegionTuning { MostSets = 0 }));

    [Fact]
    public void A_walk_meets_each_open_pair_once_and_crosses_one_border_per_step_along_a_shuffled_line()
    {
        var pairs = new PairList(Relaxing.Root("restricted", 6));
        int[] place = [0, 4, 2, 5, 1, 3];
        ulong Before(int border) => (ulong)Enumerable.Range(0, 6).Sum(e => place[e] < border ? 1 << e : 0);
        var walk = new RegionWalk(pairs, [.. Enumerable.Range(1, 5).Select(Before)]);
        int[] all = [.. Enumerable.Range(0, pairs.Count)];
        Assert.All(Enumerable.Range(0, 6), owner => Assert.Equal(
            all.Where(a => pairs.Owner[a] == owner).OrderBy(a => place[pairs.Element[a]]),
            walk.PairsOf(owner).ToArray()));
        Assert.All(all, a => Assert.Equal(64u - (1u << place[pairs.Element[a]]), walk.Inside(a)));
    }
}
