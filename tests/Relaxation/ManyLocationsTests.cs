using CsCheck;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>Few facilities on more locations than a word has bits, with the dummies merged.</summary>
[Trait("Path", "Checked")]
public sealed class ManyLocationsTests : IDisposable
{
    private readonly Team team = new(1, default);

    public void Dispose() => team.Dispose();

    [Fact]
    public void The_relaxation_alone_proves_the_enumerated_optimum() =>
        Gen.Select(Gen.Int[5, 7], Gen.Int[0, 999]).Holds(2, drawn =>
        {
            (int rows, int seed) = drawn;
            var random = new Random(seed);
            Problem grid = Grids.Make(3, rows, 14, seed);
            var linear = new decimal[3, 14 * rows];
            for (int cell = 0; cell < linear.Length; cell++)
            {
                linear[cell % 3, cell / 3] = random.Next(30);
            }

            Problem problem = Problem.Create(grid.GetFlow(), grid.GetDistance(), linear).Forbid(0, 66);
            decimal optimum = LeastOfAllTriples(problem);
            var run = new Recording(problem, Recording.Unaided);
            Assert.Equal((optimum, optimum), (run.Result.Objective, run.Result.Bound));
            Assert.True(run.Nodes[0].Report.Iterations > 0);
            run.AssertProofHolds();
        });

    [Fact]
    public void The_exact_bound_matches_the_float_one_with_cuts_that_name_no_dummy()
    {
        Subproblem root = Subproblem.Root(Grids.Make(6, 6, 12, 1).Instance);
        FastRelaxer relaxer = Relaxing.Fast(team, root);
        EstimatedIterate parent = relaxer.Iterate(root, null, 100);
        parent.AssertExactBoundMatches(root.Instance);
        CutSet cuts = parent.Certify(ExactBound.FineBits).Step.Witness.Cuts;
        Assert.Equal(6 + 12 - 2, cuts.Regions.Length);
        Assert.NotEmpty(cuts.Inequalities);
        Assert.All(cuts.Inequalities, cut => Assert.InRange(cut.Triangle.K, 2, 5));

        var child = new Subproblem(root.Instance, [new Pair(2, 40)], PairSet.Empty(72));
        EstimatedIterate inherited = relaxer.Iterate(child, parent.Save().Sent(), 5);
        inherited.AssertExactBoundMatches(root.Instance);
        Assert.True(relaxer.StartedWarm);
        Assert.InRange(inherited.Bound, parent.Bound - 2, double.MaxValue);
    }

    /// <summary>The matrices are traded, so the regions are sets of facilities, and the locations own.</summary>
    [Fact]
    public void Owners_keep_their_numbers_where_many_twins_come_first()
    {
        const int Size = 70;
        Problem grid = Grids.Make(7, 7, 10, 2);
        decimal[,] few = grid.GetFlow(), last = new decimal[Size, Size];
        for (int cell = 0; cell < few.Length; cell++)
        {
            last[Size - 7 + (cell / 7), Size - 7 + (cell % 7)] = few[cell / 7, cell % 7];
        }

        Subproblem root = Subproblem.Root(Problem.Create(grid.GetDistance(), last).Instance);
        FastRelaxer relaxer = Relaxing.Fast(team, root);
        EstimatedIterate parent = relaxer.Iterate(root, null, 30);
        parent.AssertExactBoundMatches(root.Instance);
        CutSet cuts = parent.Certify(ExactBound.FineBits).Step.Witness.Cuts;
        Assert.False(cuts.OfLocations);
        Assert.NotEmpty(cuts.Inequalities);
        Assert.All(cuts.Inequalities, cut => Assert.InRange(cut.Triangle.I, Size - 7, Size - 3));
    }

    private static decimal LeastOfAllTriples(Problem problem)
    {
        decimal[,] flow = problem.GetFlow(), distance = problem.GetDistance(), linear = problem.GetLinear();
        IEnumerable<int> all = Enumerable.Range(0, problem.LocationCount);
        return (
            from j in all
            from k in all
            from l in all
            where j != 66 && j != k && j != l && k != l
            select linear[0, j] + linear[1, k] + linear[2, l]
                + (2 * ((flow[0, 1] * distance[j, k]) + (flow[0, 2] * distance[j, l]) + (flow[1, 2] * distance[k, l]))))
            .Min();
    }
}
