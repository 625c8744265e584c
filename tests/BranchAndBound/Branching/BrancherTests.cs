namespace QapBnB.Tests;

public class BrancherTests
{
    /// <summary>
    /// The grid has two columns of three cells, so its corners form one orbit, and cells 2 and 3 another.
    /// </summary>
    [Fact]
    public void A_discard_takes_its_whole_orbit_out_of_the_new_subproblem_alone()
    {
        Subproblem root = Relaxing.Root("grid", 6);
        Subproblem narrowed = root.Without([new Pair(0, 5)]);
        var brancher = new Brancher(root, new SymmetryTuning(), default);
        var line = new Line(false, 0);
        var forecast = Forecast.FromBound(root, null, 0, new ForecastTuning());
        Assert.Equal([2], brancher.Split(narrowed, line, forecast).Children);
        Assert.Equal(line, brancher.ForcedLine(narrowed));
        Assert.Equal([0, 2], brancher.Split(root, line, forecast).Children);
        Assert.Null(brancher.ForcedLine(root));
    }
}
