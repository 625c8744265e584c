using CsCheck;
using QapBnB.Proof;

namespace QapBnB.Tests;

public class MatchingTests
{
    [Fact]
    public void The_checkers_assignment_solver_agrees_with_enumeration() =>
        Tables(0, 7, Gen.Long[-9, 9]).Holds(2000, table =>
            Assert.Equal(Least(table.Costs, table.Columns), Solve(table.Costs, table.Rows, table.Columns)));

    [Fact]
    public void Any_guess_at_the_duals_gives_a_true_bound_and_then_the_least_total()
    {
        // These are the extremes of a script's leaders in 32 bits, and of a saved guess.
        const int Leader = 1 << 26, Guess = int.MaxValue >> 3;
        Gen<int[]> guesses = Gen.OneOf(Gen.Int[-9, 9], Gen.Int[-Guess, Guess], Gen.Const(Guess)).Array[16];
        Gen<long> cost = Gen.OneOf(Gen.Long[-9, 9], Gen.Long[-Leader / 7, Leader / 7]);
        Gen.Select(Tables(1, 7, cost), guesses).Holds(2000, drawn =>
        {
            ((int rows, int columns, long[] costs), int[] guess) = drawn;
            var matching = new Matching<int>(rows, columns);
            for (int row = 0; row < rows; row++)
            {
                matching.Row(row).Fill(Matching<int>.None);
                int[] narrow = [.. costs.Skip(row * columns).Take(columns).Select(int.CreateSaturating)];
                narrow.CopyTo(matching.Row(row));
            }

            Int128? least = Least(costs, columns);
            long? reduced = matching.Reduce(guess);
            Assert.False(reduced > least);
            Assert.Equal(least, reduced is { } total ? matching.Finish(total, long.MaxValue) : null);
        });
    }

    [Fact]
    public void Costs_that_wrap_give_a_true_bound_or_a_refusal()
    {
        int answered = 0, refused = 0;
        Gen<long> huge = Gen.Select(Gen.Long[long.MinValue + 1, long.MaxValue - 1], Gen.Int[0, 3], (x, by) => x >> by);
        Tables(1, 5, huge).Holds(4000, table =>
        {
            Int128? least = Least(table.Costs, table.Columns);
            try
            {
                long? value = Solve(table.Costs, table.Rows, table.Columns);
                Assert.True(least is null ? value is null : value <= least);
                answered++;
            }
            catch (Exception error) when (error is OverflowException or InvalidDataException)
            {
                refused++;
            }
        });
        Assert.True(answered > 100 && refused > 100, $"{answered} were answered, and {refused} refused.");
    }

    internal static long? Solve(long[] costs, int rows, int columns)
    {
        var matching = new Matching<long>(rows, columns);
        for (int row = 0; row < rows; row++)
        {
            matching.Row(row).Fill(Leaders.None);
            costs.AsSpan(row * columns, columns).CopyTo(matching.Row(row));
        }

        return matching.Solve();
    }

    private static Gen<(int Rows, int Columns, long[] Costs)> Tables(int smallest, int largest, Gen<long> cost) =>
        from columns in Gen.Int[smallest, largest]
        from rows in Gen.OneOf(Gen.Const(columns), Gen.Int[smallest, columns])
        from costs in Gen.Frequency((1, Gen.Const(Leaders.None)), (3, cost)).Array[rows * columns]
        select (rows, columns, costs);

    private static Int128? Least(long[] costs, int width, int row = 0, int used = 0) => row * width == costs.Length
        ? 0
        : Enumerable.Range(0, width)
            .Where(column => (used >> column & 1) == 0 && costs[(row * width) + column] != Leaders.None)
            .Min(column => costs[(row * width) + column] + Least(costs, width, row + 1, used | (1 << column)));
}
