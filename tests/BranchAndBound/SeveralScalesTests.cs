using QapBnB.Numerics;
using QapBnB.Relaxation;
using static QapBnB.Tests.Audit;

namespace QapBnB.Tests;

public class SeveralScalesTests
{
    [Fact]
    public void The_ground_floors_of_all_buildings_are_a_region()
    {
        var structure = new Structure(Buildings(rooms: 5, seed: 1).Instance, Recording.Unaided);
        Assert.True(structure.HasParts);
        Assert.Contains(structure.Regions.Sets, set => IsCut(set, j => j / 5 % 2 == 0));
    }

    [Theory]
    [InlineData(3, true)]
    [InlineData(4, false)]
    public void Only_an_odd_cycle_of_huge_flows_gets_the_chessboard(int length, bool expected)
    {
        var structure = new Structure(Cycle(length, seed: 1).Instance, Recording.Unaided);
        Assert.False(structure.HasParts);
        Assert.Equal(expected, structure.Regions.Sets.Any(set => IsCut(set, j => j % 2 == 0)));
    }

    [Fact]
    public void A_split_by_parts_keeps_one_building_and_groups_the_other()
    {
        Problem problem = Buildings(rooms: 3, seed: 1);
        Subproblem root = Subproblem.Root(problem.Instance);
        var node = new Subproblem(problem.Instance, [new Pair(0, 0)], Node.Root(problem.Instance).Discarded);
        using var team = new Team(1, default);
        EstimatedIterate iterate = Relaxing.Fast(team, root).Iterate(node, null, 5);
        var forecast = Forecast.FromIterate(node, iterate, 1000, new ForecastTuning());
        var brancher = new Brancher(node, new SymmetryTuning(), default);

        (Split split, Grouping grouping) = brancher.SplitByParts(node, true, forecast, new GroupTuning()).Value;
        int BuildingOf(int location) => node.Locations[location] / 6;
        int kept = Assert.Single(split.Children[..^grouping.Joined].Select(BuildingOf).Distinct());
        Assert.All(grouping.Group.Members, member => Assert.NotEqual(kept, BuildingOf(member)));
        Assert.Null(brancher.SplitByParts(node, true, forecast, new GroupTuning { LeastDoubt = 1 }));
    }

    [Fact]
    public void The_added_regions_and_splits_lose_no_better_assignment()
    {
        foreach (Problem problem in new[] { Cycle(3, seed: 1), TwoFloors(seed: 1) })
        {
            Check(problem, new Enumeration(problem), Recording.Grouping());
        }
    }

    private static bool IsCut(bool[] set, Func<int, bool> holds) =>
        set.Select((isInside, j) => isInside == holds(j)).Distinct().Count() == 1;

    /// <summary>Two buildings, each with two floors of so many rooms in a row.</summary>
    private static Problem Buildings(int rooms, int seed) => Problem.Create(
        Flows(4 * rooms, seed),
        Table(4 * rooms, (j, l) => Math.Abs((j % rooms) - (l % rooms))
            + (j / rooms % 2 == l / rooms % 2 ? 0 : 100)
            + (j / rooms / 2 == l / rooms / 2 ? 0 : 10_000)));

    private static Problem TwoFloors(int seed)
    {
        int[] x = [0, 1, 3, 0, 1, 3];
        return Problem.Create(Flows(6, seed), Table(6, (j, l) => Math.Abs(x[j] - x[l]) + (j / 3 == l / 3 ? 0 : 1000)));
    }

    /// <summary>A cycle of huge flows on a grid of two by three.</summary>
    private static Problem Cycle(int length, int seed)
    {
        long[,] flow = Flows(6, seed);
        for (int i = 0; i < length; i++)
        {
            flow[i, (i + 1) % length] = 9999;
        }

        return Problem.Create(flow, Table(6, (j, l) => Math.Abs((j % 3) - (l % 3)) + Math.Abs((j / 3) - (l / 3))));
    }

    private static long[,] Flows(int size, int seed)
    {
        var random = new Random(seed);
        return Table(size, (i, k) => i == k ? 0 : random.Next(10));
    }

    private static long[,] Table(int size, Func<int, int, long> entry) => Matrices.Build(size, size, entry);
}
