using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace QapBnB.Proof;

/// <summary>
/// The checker's own assignment solver, by shortest augmenting paths. Its vector sums may wrap, so they only propose duals, which
/// are then confirmed in checked integers. Whether a path exists depends on no sum.
/// </summary>
internal sealed class Matching
{
    /// <summary>The cost of a pair that may not be used, and the value of a problem with no assignment.</summary>
    public const long None = long.MaxValue;

    private readonly int size;
    private readonly int[] rowOf, columnOf;

    /// <summary>Padded to whole vectors. A column that is settled has all bits set, and its distance moves from pending to reached.</summary>
    private readonly long[] table, columnDuals, pending, settled, reached, cameFrom;

    public Matching(int size)
    {
        int width = (size + Vector<long>.Count - 1) / Vector<long>.Count * Vector<long>.Count;
        (this.size, rowOf, columnOf, Duals, table) = (size, new int[size], new int[size], new long[2 * size], new long[size * width]);
        (columnDuals, pending, settled, reached, cameFrom) = (new long[width], new long[width], new long[width], new long[width], new long[width]);
        Array.Fill(table, None);
    }

    /// <summary>After a solve, no cost is below its row's dual plus its column's. The rows' come first.</summary>
    public long[] Duals { get; }

    /// <summary>The least total of a row-major table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Solve(long[] costs)
    {
        Array.Clear(Duals);
        Array.Clear(columnDuals);
        Array.Fill(rowOf, -1);
        for (int row = 0; row < size; row++)
        {
            costs.AsSpan(row * size, size).CopyTo(table.AsSpan(row * pending.Length));
            if (!Augment(row))
            {
                return None;
            }
        }

        columnDuals.AsSpan(0, size).CopyTo(Duals.AsSpan(size));
        long total = 0;
        for (int row = 0; row < size; row++)
        {
            total += Duals[row] + columnDuals[row];
            for (int column = 0; column < size; column++)
            {
                Checker.Require(costs[(row * size) + column] >= Duals[row] + columnDuals[column], "a number is too large for exact arithmetic");
            }
        }

        return Math.Min(total, None - 1);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector<long>> Vectors(Span<long> values) => MemoryMarshal.Cast<long, Vector<long>>(values);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Augment(int start)
    {
        Array.Fill(pending, None);
        Array.Clear(settled);
        long length = 0;
        int column = -1;
        for (int row = start; row >= 0; row = rowOf[column])
        {
            length = Nearest(row, length - Duals[row]);
            if (length == None)
            {
                return false;
            }

            column = pending.AsSpan().IndexOf(length);
            (settled[column], reached[column], pending[column]) = (-1, length, None);
        }

        Duals[start] = length;
        for (int j = 0; j < size; j++)
        {
            if (settled[j] != 0 && j != column)
            {
                columnDuals[j] -= length - reached[j];
                Duals[rowOf[j]] += length - reached[j];
            }
        }

        for (int row = -1; row != start;)
        {
            row = rowOf[column] = (int)cameFrom[column];
            (columnOf[row], column) = (column, columnOf[row]);
        }

        return true;
    }

    /// <summary>Shortens the pending distances by way of a row, and returns the least of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Nearest(int row, long offset)
    {
        Span<Vector<long>> line = Vectors(table.AsSpan(row * pending.Length, pending.Length)), duals = Vectors(columnDuals);
        Span<Vector<long>> distance = Vectors(pending), done = Vectors(settled), from = Vectors(cameFrom);
        Vector<long> none = new(None), least = none;
        for (int t = 0; t < line.Length; t++)
        {
            Vector<long> through = Vector.Min(line[t] - duals[t] + new Vector<long>(offset), new Vector<long>(None - 1));
            Vector<long> shorter = Vector.AndNot(Vector.LessThan(through, distance[t]), Vector.Equals(line[t], none) | done[t]);
            distance[t] = Vector.ConditionalSelect(shorter, through, distance[t]);
            from[t] = Vector.ConditionalSelect(shorter, new Vector<long>(row), from[t]);
            least = Vector.Min(least, distance[t]);
        }

        // The least of the lanes, without a branch to mispredict.
        Vector<long> all = least;
        for (int lane = 1; lane < Vector<long>.Count; lane++)
        {
            all = Vector.Min(all, new Vector<long>(least[lane]));
        }

        return all[0];
    }
}
