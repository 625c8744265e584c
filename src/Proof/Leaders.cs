using System.Runtime.CompilerServices;

namespace QapBnB.Proof;

/// <summary>
/// A linear bound on a node: an assignment p of open pairs costs at least the node's constant plus
/// (Offset + sum of Table[i, p(i)]) / 2^Shift. Only a pair that no such assignment holds has <see cref="None"/>: every
/// other leader is within 2^62.
/// </summary>
internal sealed record Leaders(long[] Table, Int128 Offset, int Shift)
{
    public const long None = long.MaxValue;

    /// <summary>
    /// A pair's linear cost, plus its flows in ascending order times its distances in descending order.
    /// That is within <see cref="Model.Instance.Magnitude"/>.
    /// </summary>
    public static Leaders GilmoreLawler(Reduced node)
    {
        long[] table = LeastProducts(node.Flow, node.Distance, node.Size);
        for (int cell = 0; cell < table.Length; cell++)
        {
            table[cell] = node.Open[cell] ? table[cell] + node.Linear[cell] : None;
        }

        return new Leaders(table, 0, 0);
    }

    /// <summary>
    /// For each row of one matrix and each of the other, their least scalar product off the diagonal.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static long[] LeastProducts(long[] flow, long[] distance, int m)
    {
        long[] flows = SortedRows(flow, m);
        long[] distances = SortedRows(distance, m);
        var table = new long[m * m];
        for (int i = 0; i < m; i++)
        {
            ReadOnlySpan<long> rising = flows.AsSpan(i * m, m - 1);
            int negative = rising.IndexOfAnyInRange(0, long.MaxValue) is >= 0 and var first ? first : m - 1;
            int positive = rising.LastIndexOfAnyInRange(long.MinValue, 0) + 1;
            for (int j = 0; j < m; j++)
            {
                long sum = 0;
                for (int t = 0, last = (j * m) + m - 2; t < negative; t++)
                {
                    sum += rising[t] * distances[last - t];
                }

                for (int t = positive, last = (j * m) + m - 2; t < rising.Length; t++)
                {
                    sum += rising[t] * distances[last - t];
                }

                table[(i * m) + j] = sum;
            }
        }

        return table;
    }

    /// <summary>In each row, the entries off the diagonal in ascending order, and then one that is not used.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static long[] SortedRows(long[] matrix, int m)
    {
        long[] sorted = [.. matrix];
        for (int i = 0; i < m; i++)
        {
            sorted[(i * m) + i] = sorted[(i * m) + m - 1];
            sorted.AsSpan(i * m, m - 1).Sort();
        }

        return sorted;
    }
}
