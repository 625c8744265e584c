using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>Distances on several scales, as the regions are fitted to them.</summary>
public class ScaleGapTests
{
    private const int Size = 16;

    [Fact]
    public void A_huge_distance_falls_to_its_detour()
    {
        double[] grid = Table((j, l) => Math.Abs((j / 4) - (l / 4)) + Math.Abs((j % 4) - (l % 4)));
        double[] table = [.. grid];
        table[(5 * Size) + 12] = table[(12 * Size) + 5] = 9999;
        ScaleGaps.Close(table, Size);
        Assert.Equal(grid, table);
    }

    [Fact]
    public void Floors_and_buildings_stay_sums_of_cuts()
    {
        static double[] Site(int floor, int building) => Table((j, l) =>
            Math.Abs((j % 4) - (l % 4)) + (j / 4 % 2 == l / 4 % 2 ? 0 : floor) + (j / 8 == l / 8 ? 0 : building));
        double[] table = Site(1000, 1_000_000);
        ScaleGaps.Close(table, Size);
        Assert.Equal(Site(5, 15), table, (expected, closed) => Math.Abs(expected - closed) < 1e-6);
    }

    [Theory]
    [InlineData(20, false)]
    [InlineData(1000, true)]
    public void Only_a_wide_gap_parts_two_scales(long change, bool exist)
    {
        double[] table = Table((j, l) => Math.Abs((j % 8) - (l % 8)) + (j / 8 == l / 8 ? 0 : change));
        Assert.Equal(exist, ScaleGaps.Exist(Array.ConvertAll(table, entry => (long)entry), Size));
    }

    private static double[] Table(Func<int, int, double> entry) =>
        [.. Enumerable.Range(0, Size * Size).Select(cell => entry(cell / Size, cell % Size))];
}
