using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// A linear bound on a node: an assignment p of open pairs costs at least the node's constant plus
/// (Offset + sum of Table[i, p(i)]) / 2^Shift. A pair that no such assignment holds has <see cref="Matching.None"/>.
/// </summary>
internal sealed record Leaders(long[] Table, long Offset, int Shift)
{
    /// <summary>A pair's linear cost, plus its flows in ascending order times its distances in descending order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Leaders GilmoreLawler(Reduced node)
    {
        int m = node.Size;
        long[] flows = SortedRows(node.Flow, m), distances = SortedRows(node.Distance, m), table = [.. node.Linear];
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

    /// <summary>For each pair a, the least that row a of the witness's matrix adds up to in an assignment that holds a.</summary>
    public static Leaders Of(Reduced node, Witness witness)
    {
        int m = node.Size;
        using var matrix = new WitnessMatrix(node, witness);
        var table = new long[m * m];
        Array.Fill(table, Matching.None);
        Checker.ForEach(m, part =>
        {
            (var matching, var row) = (new Matching(m), new long[m * m]);
            for (int a = part * matrix.Pairs.Length / m; a < (part + 1) * matrix.Pairs.Length / m; a++)
            {
                long shares = matrix.WriteRow(a, row);
                if (matching.Solve(row) is not Matching.None and var least)
                {
                    table[node.Cell(matrix.Pairs[a])] = least - shares;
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
