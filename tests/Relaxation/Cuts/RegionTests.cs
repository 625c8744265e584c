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

    [Theory]
    [InlineData(10, 10, 100)]
    [InlineData(20, 20, 6)]
    [InlineData(4, 32, 6)]
    public void A_large_grid_gets_a_region_for_each_of_its_borders(int rows, int columns, int facilities)
    {
        Regions regions = Relaxing.RegionsOf(Subproblem.Root(Grids.Make(facilities, rows, columns, 1).Instance));
        Assert.Equal((true, rows + columns - 2), (regions.OfLocations, regions.Sets.Length));
        Assert.Equal(1, regions.Fit, 1e-3);
    }

    [Fact]
    public void Allowing_no_sets_turns_the_cuts_off() =>
        Assert.Null(Regions.Find(Relaxing.Root("grid", 8), new RegionTuning { Sets = 0, SetsPerElement = 0 }));

    [Fact]
    public void A_walk_meets_each_open_pair_once_and_crosses_one_border_per_step_along_a_shuffled_line()
    {
        var pairs = new PairList(Relaxing.Root("restricted", 6));
        int[] place = [0, 4, 2, 5, 1, 3];
        bool[] Before(int border) => Array.ConvertAll(place, at => at < border);
        var walk = new RegionWalk(pairs, [.. Enumerable.Range(1, 5).Select(Before)]);
        int[] all = [.. Enumerable.Range(0, pairs.Count)];
        Assert.All(Enumerable.Range(0, 6), owner => Assert.Equal(
            all.Where(a => pairs.Owner[a] == owner).OrderBy(a => place[pairs.Element[a]]),
            walk.PairsOf(owner).ToArray()));
        Assert.All(all, a => Assert.Equal(32UL - (1UL << place[pairs.Element[a]]), walk.Inside(a)));
    }
}
