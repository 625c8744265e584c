using QapBnB.Proof;

namespace QapBnB.Tests;

public class MatchingTests
{
    [Fact]
    public void The_checkers_assignment_solver_agrees_with_enumeration()
    {
        var random = new Random(1);
        for (int round = 0; round < 2000; round++)
        {
            int size = random.Next(8);
            long[] costs = Table(size, random, () => random.Next(-9, 10));
            Assert.Equal(Least(costs, size) ?? Matching.None, new Matching(size).Solve(costs));
        }
    }

    [Fact]
    public void Costs_that_wrap_give_a_true_bound_or_a_refusal()
    {
        (var random, int answered, int refused) = (new Random(2), 0, 0);
        for (int round = 0; round < 4000; round++)
        {
            int size = random.Next(1, 6);
            long[] costs = Table(size, random, () => random.NextInt64(long.MinValue, long.MaxValue) >> random.Next(4));
            Int128? least = Least(costs, size);
            try
            {
                long value = new Matching(size).Solve(costs);
                Assert.True(least is null ? value == Matching.None : value != Matching.None && value <= least);
                answered++;
            }
            catch (Exception error) when (error is OverflowException or InvalidDataException)
            {
                refused++;
            }
        }

        Assert.True(answered > 100 && refused > 100);
    }

    private static long[] Table(int size, Random random, Func<long> cost) => [.. Enumerable.Range(0, size * size).Select(_ => random.Next(4) == 0 ? Matching.None : cost())];

    private static Int128? Least(long[] costs, int size, int row = 0, int used = 0) => row == size
        ? 0
        : Enumerable.Range(0, size)
            .Where(column => (used >> column & 1) == 0 && costs[(row * size) + column] != Matching.None)
            .Min(column => costs[(row * size) + column] + Least(costs, size, row + 1, used | (1 << column)));
}
