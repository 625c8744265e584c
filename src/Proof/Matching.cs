using System.Runtime.CompilerServices;

namespace QapBnB.Proof;

/// <summary>The checker's own assignment solver: shortest augmenting paths, in checked integers.</summary>
internal sealed class Matching(int size)
{
    /// <summary>The cost of a pair that may not be used, and the value of a problem with no assignment.</summary>
    public const long None = long.MaxValue;

    private readonly long[] distance = new long[size];
    private readonly int[] rowOf = new int[size], columnOf = new int[size], cameFrom = new int[size];
    private readonly bool[] settled = new bool[size];

    /// <summary>After a solve, no cost is below its row's dual plus its column's. The rows' come first.</summary>
    public long[] Duals { get; } = new long[2 * size];

    /// <summary>The least total of a row-major table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Solve(long[] costs)
    {
        Array.Clear(Duals);
        Array.Fill(rowOf, -1);
        long total = 0;
        for (int row = 0; row < size; row++)
        {
            long length = Augment(costs, row);
            if (length == None)
            {
                return None;
            }

            total += length;
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Augment(long[] costs, int start)
    {
        Span<long> u = Duals.AsSpan(0, size), v = Duals.AsSpan(size), reach = distance;
        Span<bool> done = settled;
        reach.Fill(None);
        done.Clear();
        long length = 0;
        int column = -1;
        for (int row = start; row >= 0; row = rowOf[column])
        {
            ReadOnlySpan<long> line = costs.AsSpan(row * size, size);
            long offset = length - u[row];
            length = None;
            for (int j = 0; j < line.Length; j++)
            {
                if (done[j])
                {
                    continue;
                }

                if (line[j] != None && line[j] - v[j] + offset < reach[j])
                {
                    (reach[j], cameFrom[j]) = (line[j] - v[j] + offset, row);
                }

                if (reach[j] < length)
                {
                    (length, column) = (reach[j], j);
                }
            }

            if (length == None)
            {
                return None;
            }

            done[column] = true;
        }

        u[start] = length;
        for (int j = 0; j < size; j++)
        {
            if (done[j] && j != column)
            {
                v[j] -= length - reach[j];
                u[rowOf[j]] += length - reach[j];
            }
        }

        for (int row = -1; row != start;)
        {
            row = rowOf[column] = cameFrom[column];
            (columnOf[row], column) = (column, columnOf[row]);
        }

        return length;
    }
}
