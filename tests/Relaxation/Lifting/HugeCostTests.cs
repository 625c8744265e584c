using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>
/// People forbid a pair by a huge cost, and tie two facilities together by a huge flow. Neither may drown the other
/// costs.
/// </summary>
public class HugeCostTests
{
    private const int Size = 10;

    private static IEnumerable<int> Cells => Enumerable.Range(0, Size * Size);

    [Fact]
    public void Constants_per_line_are_found_from_the_open_cells_alone()
    {
        var random = new Random(1);
        double[] constants = [.. Enumerable.Range(0, 2 * Size).Select(_ => random.Next(1_000_000))];
        bool[] open = [.. Cells.Select(_ => random.Next(3) > 0)];
        static double Sum(double[] lines, int cell) => lines[cell / Size] + lines[Size + (cell % Size)];
        double[] table = [.. Cells.Select(cell => open[cell] ? Sum(constants, cell) : 1e15)];
        double[] fit = LineFit.Remove(table, open, Size);
        Assert.All(table, left => Assert.Equal(0, left, 1e-6));
        Assert.All(Cells.Where(cell => open[cell]), cell => Assert.Equal(Sum(constants, cell), Sum(fit, cell), 1e-6));
    }

    [Fact]
    public void The_cost_of_closed_pairs_leaves_the_bounds_as_they_are()
    {
        Pair[] closed = [.. Cells.Where(cell => cell % 7 == 3).Select(cell => new Pair(cell / Size, cell % Size))];
        double[] Bounds(decimal penalty)
        {
            Matrices data = Generator.Make("grid", Size, 1).Data;
            var linear = new decimal[Size, Size];
            Array.ForEach(closed, pair => linear[pair.Facility, pair.Location] = penalty);
            return BoundsOfNodeAndChild(Problem.Create(data.Flow, data.Distance, linear), [], closed);
        }

        Assert.Equal(Bounds(0), Bounds(1e9m), (plain, huge) => Math.Abs(plain - huge) < 0.1);
    }

    [Fact]
    public void A_huge_flow_to_a_placed_facility_only_shifts_the_bounds_once_its_partner_is_kept_near()
    {
        // On the grid of two columns, location 4 has the neighbours 2, 5 and 6.
        Pair[] far = [.. Enumerable.Range(0, Size).Except([2, 5, 6]).Select(location => new Pair(1, location))];
        double[] Bounds(decimal flow)
        {
            Matrices data = Generator.Make("grid", Size, 1).Data;
            data.Flow[0, 1] = data.Flow[1, 0] = flow;
            double[] bounds = BoundsOfNodeAndChild(Problem.Create(data.Flow, data.Distance), [new Pair(0, 4)], far);
            return Array.ConvertAll(bounds, bound => bound - (2 * (double)flow));
        }

        Assert.Equal(Bounds(0), Bounds(1e9m), (plain, huge) => Math.Abs(plain - huge) < 0.1);
    }

    /// <summary>Only the relaxation prunes, so it must see a difference of 1 beside the huge numbers.</summary>
    [Theory]
    [InlineData("flows", 1e12)]
    [InlineData("distances", 1e12)]
    [InlineData("linear", 1e15)]
    [InlineData("floors", 1000)]
    [InlineData("flat", 2e7)]
    public void Huge_numbers_take_about_the_nodes_of_moderate_ones(string kind, double huge)
    {
        long Nodes(decimal value)
        {
            Problem problem = WithValue(kind, value);
            var run = new Recording(problem, Recording.OneThread with { GilmoreLawler = false });
            Assert.Equal(SolveStatus.Optimal, run.Result.Status);
            run.AssertProofHolds();
            return run.Result.Nodes;
        }

        Assert.InRange(Nodes((decimal)huge), 1, 3 * Math.Max(2, Nodes(10)));
    }

    private static Problem WithValue(string kind, decimal value)
    {
        Matrices data = Generator.Make("grid", Size, 2).Data;
        var linear = new decimal[Size, Size];
        foreach ((int i, int k) in Cells.Select(cell => Math.DivRem(cell, Size)))
        {
            bool isMarked = (Math.Min(i, k), Math.Max(i, k)) is (0, 7) or (2, 5);
            switch (kind)
            {
                case "flows" when isMarked:
                    data.Flow[i, k] = value;
                    break;
                case "distances" when isMarked:
                    data.Distance[i, k] = value;
                    break;
                case "linear" when (i + (3 * k)) % 4 == 0:
                    linear[i, k] = value;
                    break;
                case "floors" when i % 2 != k % 2:
                    data.Distance[i, k] += value;
                    break;
                case "flat":
                    data.Flow[i, k] += value;
                    data.Distance[i, k] += value;
                    break;
            }
        }

        return Problem.Create(data.Flow, data.Distance, linear);
    }

    /// <summary>The child starts from an iterate that has been written and read again, as in a cluster.</summary>
    private static double[] BoundsOfNodeAndChild(Problem problem, Pair[] placed, Pair[] closed)
    {
        using var team = new Team(1, default);
        PairSet discarded = PairSet.Empty(Size).With(closed);
        var node = new Subproblem(problem.Instance, placed, discarded);
        FastRelaxer relaxer = Relaxing.Fast(team, node, null, null);
        EstimatedIterate parent = relaxer.Iterate(node, null, 60);
        var child = new Subproblem(problem.Instance, [.. placed, new Pair(7, 9)], discarded);
        double childBound = relaxer.Iterate(child, parent.Save().Sent(), 20).Bound;
        Assert.True(relaxer.StartedWarm);
        return [parent.Bound, childBound];
    }
}
