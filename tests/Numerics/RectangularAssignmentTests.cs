using System.Numerics;
using CsCheck;
using QapBnB.Numerics;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public class RectangularAssignmentTests
{
    [Fact]
    public void With_spare_columns_the_duals_prove_the_assignment_optimal() =>
        Gen.Select(Gen.Int[0, 12], Gen.Int[1, 140], Gen.Int).Holds(60, test =>
        {
            (int rows, int spare, int seed) = test;
            Check<int>(rows, rows + spare, seed);
            Check<long>(rows, rows + spare, seed);
            Check<float>(rows, rows + spare, seed);
        });

    private static void Check<T>(int rows, int columns, int seed)
        where T : unmanaged, INumber<T>, IMinMaxValue<T>
    {
        var random = new Random(seed);
        var solver = new AssignmentSolver<T>();
        solver.Reset(rows, columns);
        for (int j = 0; j < columns; j++)
        {
            // All rows like the same columns, so they must compete.
            int price = random.Next(-200, 200);
            for (int i = 0; i < rows; i++)
            {
                solver.Costs[i, j] = T.CreateChecked(price + random.Next(20));
            }
        }

        T total = solver.Solve();
        T[] u = solver.RowDuals.ToArray(), v = solver.ColumnDuals.ToArray();
        Assert.Equal(rows, solver.Assignment.ToArray().Distinct().Count(j => j >= 0 && j < columns));
        Assert.Equal(total, u.Concat(v).Aggregate((sum, dual) => sum + dual));
        Assert.True(v.All(dual => dual <= T.Zero));
        Assert.True(Enumerable.Range(0, rows * columns).All(
            cell => solver.Costs[cell / columns, cell % columns] >= u[cell / columns] + v[cell % columns]));
    }
}
