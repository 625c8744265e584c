using CsCheck;
using QapBnB.Proof;

namespace QapBnB.Tests;

public class MatchingTests
{
    [Fact]
    public void The_checkers_assignment_solver_agrees_with_enumeration() =>
        Tables(0, 7, Gen.Long[-9, 9]).Holds(2000, table =>
            Assert.Equal(Least(table.Costs, table.Size), (Int128?)new Matching(table.Size).Solve(table.Costs)));

    [Fact]
    public void Costs_that_wrap_give_a_true_bound_or_a_refusal()
    {
        int answered = 0, refused = 0;
        Gen<long> huge = Gen.Select(Gen.Long[long.MinValue + 1, long.MaxValue - 1], Gen.Int[0, 3], (x, by) => x >> by);
        Tables(1, 5, huge).Holds(4000, table =>
        {
            Int128? least = Least(table.Costs, table.Size);
            try
            {
                long? value = new Matching(table.Size).Solve(table.Costs);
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

    private static Gen<(int Size, long[] Costs)> Tables(int smallest, int largest, Gen<long> cost) =>
        from size in Gen.Int[smallest, largest]
        from costs in Gen.Frequency((1, Gen.Const(Matching.None)), (3, cost)).Array[size * size]
        select (size, costs);

    private static Int128? Least(long[] costs, int size, int row = 0, int used = 0) => row == size
        ? 0
        : Enumerable.Range(0, size)
            .Where(column => (used >> column & 1) == 0 && costs[(row * size) + column] != Matching.None)
            .Min(column => costs[(row * size) + column] + Least(costs, size, row + 1, used | (1 << column)));
}
