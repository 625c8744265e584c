using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// The matrix M of docs/proof.md, over a node's open pairs: floor(2^e Q) - WW' + EU' - UE' + the cuts.
/// The witness must have passed <see cref="Limits"/>. Then no entry is above 6 times <see cref="Limits.LargestTerm"/>.
/// </summary>
internal sealed class WitnessMatrix : IDisposable
{
    private readonly Reduced node;
    private readonly Witness witness;
    private readonly CutMatrix cuts;

    /// <summary>
    /// W in panels of <see cref="PanelRows"/> rows, each column by column. The last is padded with zeros.
    /// </summary>
    private readonly long[] panels;

    /// <summary>
    /// The lower triangle of M without U's terms, which is symmetric. Row a starts at a (a + 1) / 2.
    /// </summary>
    private readonly long[] lower;

    /// <summary>The columns of U.</summary>
    private readonly int[][] lineMultipliers;

    /// <summary>Each pair's place in a table of facilities by locations.</summary>
    private readonly int[] cells;

    public WitnessMatrix(Reduced node, Witness witness)
    {
        int m = node.Size;
        this.node = node;
        this.witness = witness;
        cells = Array.FindAll([.. Enumerable.Range(0, m * m)], cell => node.Open[cell]);
        Pairs = Array.ConvertAll(cells, cell => new Pair(cell / m, cell % m));
        Fault.Unless(
            witness.Factor.Length == Pairs.Length * witness.Rank
                && witness.LineMultipliers.Length == Pairs.Length * 2 * m,
            "the witness does not have a row for each open pair");
        cuts = new CutMatrix(witness.Cuts, m);
        panels = ArrayPool<long>.Shared.Rent((Pairs.Length + PanelRows) * witness.Rank);
        lower = ArrayPool<long>.Shared.Rent(Start(Pairs.Length));
        lineMultipliers = [.. Enumerable.Range(0, 2 * m).Select(ColumnOfU)];
        WritePanels();
        Fault.CheckInParallel(m, part =>
        {
            for (int a = part * Pairs.Length / m; a < (part + 1) * Pairs.Length / m; a++)
            {
                WriteLower(a);
            }
        });
    }

    public Pair[] Pairs { get; }

    /// <summary>The cuts' constant.</summary>
    public long Offset => cuts.Constant;

    private static int PanelRows => 4 * Vector<long>.Count;

    /// <summary>Writes row a by cell, with None for the pairs that are not open or share a line with a.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteRow(int a, long[] row)
    {
        int m = node.Size;
        (int i, int j) = Pairs[a];
        long unit = 1L << witness.LineExponent;
        int[] ofFacility = lineMultipliers[i], ofLocation = lineMultipliers[m + j];

        // Locals, unlike fields, stay in registers.
        int[] cell = cells;
        long[] half = lower;
        Array.Fill(row, Matching.None);
        ReadOnlySpan<long> before = half.AsSpan(Start(a), a);
        for (int b = 0; b < before.Length; b++)
        {
            row[cell[b]] = before[b] + OfU(b);
        }

        for (int b = a, at = Start(a) + a; b < cell.Length; at += ++b)
        {
            row[cell[b]] = half[at] + OfU(b);
        }

        long diagonal = row[(i * m) + j];
        for (int t = 0; t < m; t++)
        {
            row[(i * m) + t] = row[(t * m) + j] = Matching.None;
        }

        row[(i * m) + j] = diagonal;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        long OfU(int b) => unit * ((long)ofFacility[b] + ofLocation[b]);
    }

    /// <summary>The sum of row a of U.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long SumOfLineMultipliers(int a)
    {
        long sum = 0;
        foreach (int entry in witness.LineMultipliers.AsSpan(a * 2 * node.Size, 2 * node.Size))
        {
            sum += entry;
        }

        return sum * (1L << witness.LineExponent);
    }

    public void Dispose()
    {
        ArrayPool<long>.Shared.Return(panels);
        ArrayPool<long>.Shared.Return(lower);
    }

    private static int Start(int a) => a * (a + 1) / 2;

    /// <summary>The scalar products of one row of W with each row of a panel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Dots(ReadOnlySpan<int> row, ReadOnlySpan<long> panel, Span<long> dots)
    {
        ReadOnlySpan<Vector<long>> columns = MemoryMarshal.Cast<long, Vector<long>>(panel);
        Vector<long> first = default, second = default, third = default, fourth = default;
        foreach (int entry in row)
        {
            var factor = new Vector<long>(entry);
            fourth += factor * columns[3];
            third += factor * columns[2];
            second += factor * columns[1];
            first += factor * columns[0];
            columns = columns[4..];
        }

        Span<Vector<long>> sums = MemoryMarshal.Cast<long, Vector<long>>(dots);
        (sums[0], sums[1], sums[2], sums[3]) = (first, second, third, fourth);
    }

    /// <summary>
    /// Also limits each row's squared length. By Cauchy-Schwarz that limits every partial sum in <see cref="Dots"/>,
    /// whose vector arithmetic would wrap unnoticed.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WritePanels()
    {
        int rank = witness.Rank;
        panels.AsSpan(0, (Pairs.Length + PanelRows) * rank).Clear();
        for (int a = 0; a < Pairs.Length; a++)
        {
            long square = 0;
            for (int t = 0, at = ((a - (a % PanelRows)) * rank) + (a % PanelRows); t < rank; t++, at += PanelRows)
            {
                long entry = panels[at] = witness.Factor[(a * rank) + t];
                square += entry * entry;
            }

            Fault.Unless(square <= Limits.LargestTerm, Fault.TooLarge);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int[] ColumnOfU(int line)
    {
        var column = new int[Pairs.Length];
        for (int a = 0; a < column.Length; a++)
        {
            column[a] = witness.LineMultipliers[(a * 2 * node.Size) + line];
        }

        return column;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteLower(int a)
    {
        int m = node.Size;
        (int i, int j) = Pairs[a];
        Span<long> row = lower.AsSpan(Start(a), a + 1);
        row.Clear();
        long up = 1L << Math.Max(witness.Exponent, 0);
        int down = Math.Max(-witness.Exponent, 0);
        Span<long> dots = stackalloc long[PanelRows];
        for (int b = 0, rank = witness.Rank; b <= a; b++)
        {
            if (b % PanelRows == 0)
            {
                Dots(witness.Factor.AsSpan(a * rank, rank), panels.AsSpan(b * rank, PanelRows * rank), dots);
            }

            (int k, int l) = Pairs[b];
            if (a == b || (i != k && j != l))
            {
                long cost = a == b
                    ? 2 * node.Linear[(i * m) + j]
                    : (node.Flow[(i * m) + k] * node.Distance[(j * m) + l])
                        + (node.Flow[(k * m) + i] * node.Distance[(l * m) + j]);
                long scaled = (cost * up) >> down;
                Fault.Unless(scaled is >= -Limits.LargestTerm and <= Limits.LargestTerm, Fault.TooLarge);
                long cut = a == b ? cuts.Diagonal(Pairs[a]) : cuts.Between(Pairs[a], Pairs[b]);
                row[b] = scaled - dots[b % PanelRows] + cut;
            }
        }
    }
}
