using System.Buffers;
using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>For each pair a, the least that row a of a witness's matrix adds up to in an assignment with a.</summary>
internal static class WitnessLeaders
{
    /// <param name="node">Its open pairs get leaders.</param>
    /// <param name="witness">It must have passed <see cref="Limits"/>.</param>
    /// <param name="enough">By pair, a value that may stand for any higher leader.</param>
    /// <param name="threads">How many may work on it.</param>
    public static Leaders Of(Reduced node, Witness witness, long[] enough, int threads)
    {
        int m = node.Size;
        using var matrix = new WitnessMatrix(node, witness);
        WitnessShape shape = matrix.Shape;

        // By cell, first what is enough for all its pairs, and then their leader.
        var values = new long[shape.Rows * shape.Width];
        Array.Fill(values, -Limits.LargestLeader);
        for (int pair = 0; pair < enough.Length; pair++)
        {
            ref long value = ref values[shape.CellOf(pair / m, pair % m)];
            value = node.Open[pair] ? Math.Max(value, enough[pair]) : value;
        }

        Fault.CheckInParallel(threads, part => Find(matrix, values, part, threads));
        var table = new long[m * m];
        for (int pair = 0; pair < table.Length; pair++)
        {
            table[pair] = node.Open[pair] ? values[shape.CellOf(pair / m, pair % m)] : Leaders.None;
        }

        return new Leaders(table, matrix.Offset, witness.Exponent + 1);
    }

    /// <summary>The parts take turns at the bands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Find(WitnessMatrix matrix, long[] values, int part, int parts)
    {
        const int Height = FactorProducts.BandRows;
        int[] cells = matrix.Shape.Cells;
        if (part * Height >= cells.Length)
        {
            return;
        }

        int stride = matrix.Products.Stride;
        var inner = new InnerProblem(matrix.Shape);
        var barred = new long[values.Length + matrix.Shape.Width];
        long[] band = ArrayPool<long>.Shared.Rent(Height * stride);
        for (int first = part * Height; first < cells.Length; first += parts * Height)
        {
            matrix.Products.WriteBand(first, band);
            for (int a = first; a < Math.Min(first + Height, cells.Length); a++)
            {
                Span<long> row = band.AsSpan((a - first) * stride, stride);
                long own = matrix.WriteRow(a, row, barred);
                long enough = long.CreateSaturating((Int128)values[cells[a]] - own);
                long? leader = own + inner.Least(row, cells[a], enough);
                Fault.Unless(leader is not Leaders.None, Fault.TooLarge);
                values[cells[a]] = leader ?? Leaders.None;
            }
        }

        ArrayPool<long>.Shared.Return(band);
    }
}
