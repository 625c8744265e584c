using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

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
    private readonly int[] rowOf, columnOf, passed;

    /// <summary>Padded to whole vectors. A settled column has all bits set, and its distance moves from pending to reached.</summary>
    private readonly long[] table, columnDuals, pending, settled, reached, cameFrom;

    public Matching(int size)
    {
        int width = (size + Vector<long>.Count - 1) / Vector<long>.Count * Vector<long>.Count;
        (this.size, rowOf, columnOf, Duals, table) = (size, new int[size], new int[size], new long[2 * size], new long[size * width]);
        (columnDuals, pending, settled, reached, cameFrom) = (new long[width], new long[width], new long[width], new long[width], new long[width]);
        passed = new int[size];
        Array.Fill(table, None);
    }

    /// <summary>After a solve, no cost is below its row's dual plus its column's. The rows' come first.</summary>
    public long[] Duals { get; }

    /// <summary>The least total of a row-major table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Solve(long[] costs)
    {
        Load(costs);
        for (int row = 0; row < size; row++)
        {
            if (columnOf[row] < 0 && !Augment(row))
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

    /// <summary>The least lane, in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<long> Least(Vector<long> values)
    {
        if (Vector<long>.Count == Vector256<long>.Count)
        {
            Vector256<long> four = values.AsVector256(), two = Vector256.Min(four, Vector256.Shuffle(four, Vector256.Create(2, 3, 0, 1)));
            return Vector256.Min(two, Vector256.Shuffle(two, Vector256.Create(1, 0, 3, 2))).AsVector();
        }

        Vector<long> least = new(values[0]);
        for (int lane = 1; lane < Vector<long>.Count; lane++)
        {
            least = Vector.Min(least, new Vector<long>(values[lane]));
        }

        return least;
    }

    /// <summary>Any column duals will do to start with. The least excess over a row's least cost keeps the paths short, and matches most rows at once.</summary>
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
            reached[row] = least[0];
            for (int t = 0; t < line.Length; t++)
            {
                duals[t] = Vector.Min(duals[t], Vector.ConditionalSelect(Vector.Equals(line[t], none), none, line[t] - least));
            }
        }

        for (int row = 0; row < size; row++)
        {
            ReadOnlySpan<long> line = costs.AsSpan(row * size, size);
            columnOf[row] = -1;
            for (int j = 0; j < line.Length; j++)
            {
                if (unchecked(line[j] - reached[row]) == columnDuals[j] && line[j] != None && rowOf[j] < 0)
                {
                    (columnOf[row], rowOf[j], Duals[row]) = (j, row, reached[row]);
                    break;
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Augment(int start)
    {
        Span<Vector<long>> lines = Vectors(table), duals = Vectors(columnDuals);
        Span<Vector<long>> distance = Vectors(pending)[..duals.Length], done = Vectors(settled)[..duals.Length], from = Vectors(cameFrom)[..duals.Length];
        (long length, int column, int steps) = (0, -1, 0);
        for (int row = start; row >= 0; row = rowOf[column])
        {
            (length, column) = Nearest(lines.Slice(row * duals.Length, duals.Length), duals, distance, done, from, row, length - Duals[row], column);
            if (length == None)
            {
                return false;
            }

            (reached[column], passed[steps++]) = (length, column);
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

    /// <summary>Settles the last column, or starts afresh at -1. Then shortens the pending distances by way of a row, and finds the least.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (long Length, int Column) Nearest(
        Span<Vector<long>> line, Span<Vector<long>> duals, Span<Vector<long>> distance, Span<Vector<long>> done, Span<Vector<long>> from, int row, long offset, int last)
    {
        Vector<long> none = new(None), fresh = new(last >> 31), columns = Vector<long>.Indices, least = none, nearest = Vector<long>.Zero;
        for (int t = 0; t < line.Length; t++, columns += new Vector<long>(Vector<long>.Count))
        {
            Vector<long> closed = done[t] = Vector.AndNot(done[t], fresh) | Vector.Equals(columns, new Vector<long>(last));
            Vector<long> before = Vector.ConditionalSelect(closed | fresh, none, distance[t]);
            Vector<long> through = Vector.Min(line[t] - duals[t] + new Vector<long>(offset), new Vector<long>(None - 1));
            Vector<long> shorter = Vector.AndNot(Vector.LessThan(through, before), Vector.Equals(line[t], none) | closed);
            Vector<long> after = distance[t] = Vector.ConditionalSelect(shorter, through, before);
            from[t] = Vector.ConditionalSelect(shorter, new Vector<long>(row), from[t]);
            nearest = Vector.ConditionalSelect(Vector.LessThan(after, least), columns, nearest);
            least = Vector.Min(least, after);
        }

        Vector<long> length = Least(least);
        return (length[0], (int)Least(Vector.ConditionalSelect(Vector.Equals(least, length), nearest, none))[0]);
    }
}
