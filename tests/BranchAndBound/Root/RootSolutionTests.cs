namespace QapBnB.Tests;

/// <summary>The marginals and Y that the root's bound reports.</summary>
public class RootSolutionTests
{
    private const int Facilities = 4;
    private const int Locations = 5;

    [Theory]
    [InlineData(BoundMethod.Fast)]
    [InlineData(BoundMethod.Reference)]
    public void Y_is_in_the_problems_numbers_and_costs_what_the_bound_says(BoundMethod method)
    {
        Matrices data = Generator.Make("asymmetric", Locations, 1).Data;
        decimal[,] flow = Generator.Make("asymmetric", Facilities, 2).Data.Flow;
        Problem problem = Problem.Create(flow, data.Distance).Fix(1, 3).Forbid(2, 0);
        var options = new BoundOptions { Method = method, Tolerance = 1e-7, Threads = 1, KeepY = true };
        BoundResult report = Solver.Bound(problem, options);

        Assert.Equal((Facilities, Locations), (report.Marginals.GetLength(0), report.Marginals.GetLength(1)));
        Assert.Equal((1, 0, 0), (report.Marginals[1, 3], report.Marginals[0, 3], report.Marginals[2, 0]));
        Assert.Equal(Facilities, report.Marginals.Cast<double>().Sum(), 1e-4);
        (int I, int J)[] pairs =
            [.. Enumerable.Range(0, Facilities * Locations).Select(t => Math.DivRem(t, Locations))];
        Assert.All(pairs, a => Assert.Equal(report.Marginals[a.I, a.J], report.Y[a.I, a.J, a.I, a.J], 1e-5));
        double cost = pairs.Sum(a => pairs.Sum(b =>
            (double)(flow[a.I, b.I] * data.Distance[a.J, b.J]) * report.Y[a.I, a.J, b.I, b.J]));
        Assert.Equal(report.DualValue.Value, cost, 0.01);
    }

    [Fact]
    public void Twins_get_their_own_rows_of_Y_back()
    {
        // Facilities 0 to 2 are twins, and so are the two dummies.
        decimal[,] flow = { { 0, 2, 2, 5 }, { 2, 0, 2, 5 }, { 2, 2, 0, 5 }, { 1, 1, 1, 0 } };
        decimal[,] distance = Generator.Make("asymmetric", 6, 1).Data.Distance;
        var options = new BoundOptions { Tolerance = 1e-7, Threads = 1, KeepY = true };
        BoundResult report = Solver.Bound(Problem.Create(flow, distance), options);

        (int I, int J)[] pairs = [.. Enumerable.Range(0, 4 * 6).Select(t => Math.DivRem(t, 6))];
        double RowSum((int I, int J) a, int facility) =>
            Enumerable.Range(0, 6).Sum(l => report.Y[a.I, a.J, facility, l]);
        Assert.All(pairs, a => Assert.All(
            Enumerable.Range(0, 4), k => Assert.Equal(report.Marginals[a.I, a.J], RowSum(a, k), 1e-4)));
        double cost = pairs.Sum(a => pairs.Sum(b =>
            (double)(flow[a.I, b.I] * distance[a.J, b.J]) * report.Y[a.I, a.J, b.I, b.J]));
        Assert.Equal(report.DualValue.Value, cost, 0.01);
    }

    [Fact]
    public void Y_is_copied_only_on_request()
    {
        Problem problem = Generator.Make("symmetric", 5, 1);
        BoundResult report = Solver.Bound(problem, new BoundOptions { Threads = 1 });
        Assert.NotNull(report.Marginals);
        Assert.Null(report.Y);
    }
}
