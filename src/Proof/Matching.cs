using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace QapBnB.Proof;

/// <summary>
/// The checker's own assignment solver, by shortest augmenting paths. Its vector sums may wrap, so they only propose
/// duals, which are then confirmed in checked integers. Whether a path exists depends on no sum.
/// </summary>
internal sealed class Matching
{
    /// <summary>The cost of a pair that may not be used. A caller must keep all other costs below it.</summary>
    public const long None = long.MaxValue;

    private readonly int size;
    private readonly int[] rowOf, columnOf;

    /// <summary>The costs. Its rows, and all arrays of 64-bit numbers below, are padded to whole vectors.</summary>
    private readonly long[] table;
    private readonly long[] columnDuals, rowMinima;

    /// <summary>Each column's distance from the row being matched: so far, and final once it is settled.</summary>
    private readonly long[] pending, reached;

    /// <summary>All bits are set for a settled column.</summary>
    private readonly long[] settled;

    /// <summary>The row before each column on its shortest path.</summary>
    private readonly long[] cameFrom;

    /// <summary>The settled columns, in order.</summary>
    private readonly int[] passed;

    public Matching(int size)
    {
        int width = (size + Vector<long>.Count - 1) / Vector<long>.Count * Vector<long>.Count;
        this.size = size;
        Duals = new long[2 * size];
        rowOf = new int[size];
        columnOf = new int[size];
        passed = new int[size];
        table = new long[size * width];
        columnDuals = new long[width];
        rowMinima = new long[width];
        pending = new long[width];
        reached = new long[width];
        settled = new long[width];
        cameFrom = new long[width];
        Array.Fill(table, None);
    }

    /// <summary>After a solve, no cost is below its row's dual plus its column's. The rows' come first.</summary>
    public long[] Duals { get; }

    /// <summary>The least total of a row-major table, or null if it allows no assignment.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long? Solve(long[] costs)
    {
        Load(costs);
        for (int row = 0; row < size; row++)
        {
            if (columnOf[row] < 0 && !Augment(row))
            {
                return null;
            }
        }

        columnDuals.AsSpan(0, size).CopyTo(Duals.AsSpan(size));
        long total = 0;
        for (int row = 0; row < size; row++)
        {
            total += Duals[row] + columnDuals[row];
            for (int column = 0; column < size; column++)
            {
                Fault.Unless(costs[(row * size) + column] >= Duals[row] + columnDuals[column], Fault.TooLarge);
            }
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Span<Vector<long>> Vectors(Span<long> values) => MemoryMarshal.Cast<long, Vector<long>>(values);

    /// <summary>The least lane, in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<long> Least(Vector<long> values)
    {
        if (Vector<long>.Count == Vector256<long>.Count)
        {
            Vector256<long> four = values.AsVector256();
            Vector256<long> two = Vector256.Min(four, Vector256.Shuffle(four, Vector256.Create(2, 3, 0, 1)));
            return Vector256.Min(two, Vector256.Shuffle(two, Vector256.Create(1, 0, 3, 2))).AsVector();
        }

        Vector<long> least = new(values[0]);
        for (int lane = 1; lane < Vector<long>.Count; lane++)
        {
            least = Vector.Min(least, new Vector<long>(values[lane]));
        }

        return least;
    }

    /// <summary>
    /// Takes each column's least excess over the row minima as its dual, and matches rows along tight pairs.
    /// Any duals would do; these keep the paths short, and match most rows at once.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Load(long[] costs)
    {
        Array.Clear(Duals);
        Array.Fill(rowOf, -1);
        Span<Vector<long>> duals = Vectors(columnDuals);
        Vector<long> none = new(None);
        duals.Fill(none);
        for (int row = 0; row < size; row++)
        {
            costs.AsSpan(row * size, size).CopyTo(table.AsSpan(row * pending.Length));
        }

        for (int row = 0; row < size; row++)
        {
            Span<Vector<long>> line = Vectors(table.AsSpan(row * pending.Length, pending.Length));
            Vector<long> least = none;
            foreach (Vector<long> part in line)
            {
                least = Vector.Min(least, part);
            }

            least = Least(least);
            rowMinima[row] = least[0];
            for (int t = 0; t < line.Length; t++)
            {
                Vector<long> excess = Vector.ConditionalSelect(Vector.Equals(line[t], none), none, line[t] - least);
                duals[t] = Vector.Min(duals[t], excess);
            }
        }

        for (int row = 0; row < size; row++)
        {
            ReadOnlySpan<long> line = costs.AsSpan(row * size, size);
            columnOf[row] = -1;
            for (int j = 0; j < line.Length; j++)
            {
                if (unchecked(line[j] - rowMinima[row]) == columnDuals[j] && line[j] != None && rowOf[j] < 0)
                {
                    columnOf[row] = j;
                    rowOf[j] = row;
                    Duals[row] = rowMinima[row];
                    break;
                }
            }
        }
    }

    /// <summary>Matches one more row along a shortest path to a free column. False if there is no such path.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Augment(int start)
    {
        Span<Vector<long>> lines = Vectors(table), duals = Vectors(columnDuals);
        Span<Vector<long>> distance = Vectors(pending)[..duals.Length];
        Span<Vector<long>> done = Vectors(settled)[..duals.Length];
        Span<Vector<long>> from = Vectors(cameFrom)[..duals.Length];
        long length = 0;
        int column = -1;
        int steps = 0;
        for (int row = start; row >= 0; row = rowOf[column])
        {
            Span<Vector<long>> line = lines.Slice(row * duals.Length, duals.Length);
            (length, column) = Nearest(line, duals, distance, done, from, row, length - Duals[row], column);
            if (length == None)
            {
                return false;
            }

            reached[column] = length;
            passed[steps++] = column;
        }

        Duals[start] = length;
        foreach (int j in passed.AsSpan(0, steps - 1))
        {
            columnDuals[j] -= length - reached[j];
            Duals[rowOf[j]] += length - reached[j];
        }

        for (int row = -1; row != start;)
        {
            row = rowOf[column] = (int)cameFrom[column];
            (columnOf[row], column) = (column, columnOf[row]);
        }

        return true;
    }

    /// <summary>
    /// Settles the last column, or starts afresh if that is -1. Then shortens the pending distances by way of a row,
    /// and finds the least. A distance stays below None, which so means only that no path leads there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (long Length, int Column) Nearest(
        Span<Vector<long>> line,
        Span<Vector<long>> duals,
        Span<Vector<long>> distance,
        Span<Vector<long>> done,
        Span<Vector<long>> from,
        int row,
        long offset,
        int last)
    {
        Vector<long> none = new(None), farthest = new(None - 1);
        Vector<long> fresh = new(last >> 31);
        Vector<long> columns = Vector<long>.Indices;
        Vector<long> least = none;
        Vector<long> nearest = Vector<long>.Zero;
        for (int t = 0; t < line.Length; t++, columns += new Vector<long>(Vector<long>.Count))
        {
            done[t] = Vector.AndNot(done[t], fresh) | Vector.Equals(columns, new Vector<long>(last));
            Vector<long> closed = done[t];
            Vector<long> before = Vector.ConditionalSelect(closed | fresh, none, distance[t]);
            Vector<long> through = Vector.Min(line[t] - duals[t] + new Vector<long>(offset), farthest);
            Vector<long> barred = Vector.Equals(line[t], none) | closed;
            Vector<long> shorter = Vector.AndNot(Vector.LessThan(through, before), barred);
            Vector<long> after = distance[t] = Vector.ConditionalSelect(shorter, through, before);
            from[t] = Vector.ConditionalSelect(shorter, new Vector<long>(row), from[t]);
            nearest = Vector.ConditionalSelect(Vector.LessThan(after, least), columns, nearest);
            least = Vector.Min(least, after);
        }

        Vector<long> length = Least(least);
        Vector<long> column = Least(Vector.ConditionalSelect(Vector.Equals(least, length), nearest, none));
        return (length[0], (int)column[0]);
    }
}
