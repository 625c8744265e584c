using System.Numerics;
using CsCheck;
using QapBnB.Numerics;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public class MergedAssignmentTests
{
    /// <summary>A few single rows, one of a few twins, and one that may take most columns.</summary>
    private static readonly Gen<(int[] Uses, int Seed)> Cases =
        from singles in Gen.Int[0, 4]
        from twins in Gen.Int[1, 3]
        from dummies in Gen.Int[1, 80]
        from seed in Gen.Int[0, 999]
        select ((int[])[.. Enumerable.Repeat(1, singles), dummies, twins], seed);

    [Fact]
    public void The_total_is_that_of_the_square_problem_with_the_rows_repeated() => Cases.Holds(100, test =>
    {
        int columns = test.Uses.Sum();
        float[] costs = Draw(test.Uses.Length * columns, test.Seed);
        var merged = new MergedAssignment<float>(1000);
        merged.Reset(test.Uses, columns);
        costs.CopyTo(merged.Costs.Row(0));
        double total = merged.Solve([]);

        // Where the row that takes most columns must take a prohibitive one, its cost is capped.
        double expected = SolveSquare(costs, test.Uses);
        Assert.Equal(Math.Min(expected, 500), Math.Min(total, 500), 1e-3);
        Assert.Equal(test.Uses, test.Uses.Select((_, row) => merged.RowOf.Count(taker => taker == row)));
    });

    [Fact]
    public void Dual_ascent_stays_below_it_and_rises_near_it() => Cases.Holds(100, test =>
    {
        int columns = test.Uses.Sum();
        float[] costs = Array.ConvertAll(Draw(test.Uses.Length * columns, test.Seed), cost => Math.Min(cost, 1));
        Vector<float>[] table = Array.ConvertAll(costs, cost => new Vector<float>(cost));
        float bound = new DualAscent<float>(30, 1000, 0.1f).Bound(table, test.Uses, new Vector<float>[columns])[0];
        double least = SolveSquare(costs, test.Uses);
        Assert.InRange(bound, least - 1, least + 1e-3);
    });

    private static float[] Draw(int count, int seed)
    {
        var random = new Random(seed);
        return [.. Enumerable.Range(0, count).Select(_ => random.Next(30) == 0 ? 1e20f : random.NextSingle())];
    }

    private static double SolveSquare(float[] costs, int[] uses)
    {
        int columns = uses.Sum();
        int[] sources = [.. uses.SelectMany((count, row) => Enumerable.Repeat(row, count))];
        var solver = new AssignmentSolver<double>();
        solver.Reset(columns);
        for (int cell = 0; cell < columns * columns; cell++)
        {
            (int row, int column) = Math.DivRem(cell, columns);
            solver.Costs[row, column] = Math.Min(costs[(sources[row] * columns) + column], 1e6);
        }

        return solver.Solve();
    }
}
