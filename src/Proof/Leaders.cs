using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// A linear bound on a node: an assignment p of open pairs costs at least the node's constant plus
/// (Offset + sum of Table[i, p(i)]) / 2^Shift. Only a pair that no such assignment holds has
/// <see cref="Matching.None"/>: every other leader is within 2^62.
/// </summary>
internal sealed record Leaders(long[] Table, long Offset, int Shift)
{
    /// <summary>
    /// A pair's linear cost, plus its flows in ascending order times its distances in descending order.
    /// That is within <see cref="Instance.Magnitude"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Leaders GilmoreLawler(Reduced node)
    {
        int m = node.Size;
        long[] flows = SortedRows(node.Flow, m);
        long[] distances = SortedRows(node.Distance, m);
        long[] table = [.. node.Linear];
        for (int i = 0; i < m; i++)
        {
            Span<long> leaders = table.AsSpan(i * m, m);
            for (int t = 0; t < m - 1; t++)
            {
                long flow = flows[(i * m) + t];
                for (int j = 0, cell = m - 2 - t; flow != 0 && j < leaders.Length; j++, cell += m)
                {
                    leaders[j] += flow * distances[cell];
                }
            }

            for (int j = 0; j < m; j++)
            {
                leaders[j] = node.Open[(i * m) + j] ? leaders[j] : Matching.None;
            }
        }

        return new Leaders(table, 0, 0);
    }

    /// <summary>
    /// For each pair a, the least that row a of the witness's matrix adds up to in an assignment with a.
    /// </summary>
    public static Leaders Of(Reduced node, Witness witness)
    {
        int m = node.Size;
        using var matrix = new WitnessMatrix(node, witness);
        int count = matrix.Pairs.Length;
        var table = new long[m * m];
        Array.Fill(table, Matching.None);
        Fault.CheckInParallel(m, part =>
        {
            var matching = new Matching(m);
            var row = new long[m * m];
            for (int a = part * count / m; a < (part + 1) * count / m; a++)
            {
                matrix.WriteRow(a, row);
                if (matching.Solve(row) is { } least)
                {
                    table[node.Cell(matrix.Pairs[a])] = least - matrix.SumOfLineMultipliers(a);
                }
            }
        });
        return new Leaders(table, matrix.Offset, witness.Exponent + 1);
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
