using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// WW', a band of rows at a time, with a column per cell. By Cauchy-Schwarz the largest squared length of a row of W
/// bounds every partial sum, so limiting it keeps the vectors from wrapping.
/// </summary>
internal sealed class FactorProducts : IDisposable
{
    public const int BandRows = 16;

    /// <summary>The cells whose entries are stored together: two vectors of 32 bits, or four of 64.</summary>
    private static readonly int PanelCells = 2 * Vector<int>.Count;

    private readonly int[] factor;
    private readonly int count, rank;

    /// <summary>Whether two entries share a word: they fit 16 bits, and all sums fit 32.</summary>
    private readonly bool isShort;

    /// <summary>The words in a row of W.</summary>
    private readonly int words;

    /// <summary>W's words by rows, and then rows of zeros to fill a band.</summary>
    private readonly int[] rows;

    /// <summary>The same in panels, each word by word. Closed cells hold zeros.</summary>
    private readonly int[] panels;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public FactorProducts(WitnessShape shape, Witness witness)
    {
        factor = witness.Factor;
        rank = witness.Rank;
        count = shape.Cells.Length;
        Stride = ((shape.Rows * shape.Width) + PanelCells - 1) / PanelCells * PanelCells;
        long longest = LongestRow();
        Fault.Unless(longest <= Limits.LargestTerm(shape.Size), Fault.TooLarge);
        isShort = Avx2.IsSupported && Vector<int>.Count == Vector256<int>.Count && rank % 2 == 0
            && longest <= int.MaxValue && !factor.AsSpan().ContainsAnyExceptInRange(-short.MaxValue, short.MaxValue);
        words = isShort ? rank / 2 : rank;
        rows = ArrayPool<int>.Shared.Rent((count + BandRows) * words);
        panels = ArrayPool<int>.Shared.Rent(Stride * words);
        rows.AsSpan(count * words, BandRows * words).Clear();
        panels.AsSpan(0, Stride * words).Clear();
        for (int a = 0; a < count; a++)
        {
            Span<int> row = rows.AsSpan(a * words, words);
            Pack(factor.AsSpan(a * rank, rank), row);
            (int panel, int lane) = Math.DivRem(shape.Cells[a], PanelCells);
            Span<int> target = panels.AsSpan(panel * PanelCells * words, PanelCells * words);
            for (int t = 0; t < row.Length; t++)
            {
                target[unchecked((t * PanelCells) + lane)] = row[t];
            }
        }
    }

    /// <summary>The length of a row of a band.</summary>
    public int Stride { get; }

    /// <summary>Writes <see cref="BandRows"/> rows from the first on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void WriteBand(int first, Span<long> band)
    {
        int height = Math.Min(BandRows, count - first);
        for (int cell = 0; cell < Stride; cell += PanelCells)
        {
            Span<int> panel = panels.AsSpan(cell * words, PanelCells * words);
            for (int row = 0; row < height; row += isShort ? 4 : 1)
            {
                if (isShort)
                {
                    ShortDots(rows.AsSpan((first + row) * words, 4 * words), panel, band[((row * Stride) + cell)..]);
                }
                else
                {
                    Dots(rows.AsSpan((first + row) * words, words), panel, band[((row * Stride) + cell)..]);
                }
            }
        }
    }

    public void Dispose()
    {
        ArrayPool<int>.Shared.Return(rows);
        ArrayPool<int>.Shared.Return(panels);
    }

    /// <summary>The scalar products of one row with each row of a panel.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Dots(ReadOnlySpan<int> row, Span<int> panel, Span<long> dots)
    {
        ReadOnlySpan<Vector<int>> columns = Lanes.Of(panel);
        Vector<long> first = default, second = default, third = default, fourth = default;
        foreach (int entry in row)
        {
            var own = new Vector<long>(entry);
            Vector.Widen(columns[1], out Vector<long> low, out Vector<long> high);
            third += Lanes.Times(own, low);
            fourth += Lanes.Times(own, high);
            Vector.Widen(columns[0], out low, out high);
            first += Lanes.Times(own, low);
            second += Lanes.Times(own, high);
            columns = columns[2..];
        }

        Span<Vector<long>> sums = Lanes.Of(dots);
        (sums[0], sums[1], sums[2], sums[3]) = (first, second, third, fourth);
    }

    /// <summary>The same for four rows, whose words hold two entries each.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void ShortDots(ReadOnlySpan<int> four, Span<int> panel, Span<long> dots)
    {
        ReadOnlySpan<Vector256<short>> columns = MemoryMarshal.Cast<int, Vector256<short>>(panel);
        int length = words;
        ReadOnlySpan<int> a = four[..length], b = four.Slice(length, length);
        ReadOnlySpan<int> c = four.Slice(2 * length, length), d = four.Slice(3 * length, length);
        Vector256<int> a0 = default, a1 = default, b0 = default, b1 = default;
        Vector256<int> c0 = default, c1 = default, d0 = default, d1 = default;
        for (int t = 0; t < a.Length; t = unchecked(t + 1))
        {
            Vector256<short> right = columns[unchecked((2 * t) + 1)], left = columns[unchecked(2 * t)];
            Vector256<short> own = Vector256.Create(a[t]).AsInt16();
            a0 += Avx2.MultiplyAddAdjacent(own, left);
            a1 += Avx2.MultiplyAddAdjacent(own, right);
            own = Vector256.Create(b[t]).AsInt16();
            b0 += Avx2.MultiplyAddAdjacent(own, left);
            b1 += Avx2.MultiplyAddAdjacent(own, right);
            own = Vector256.Create(c[t]).AsInt16();
            c0 += Avx2.MultiplyAddAdjacent(own, left);
            c1 += Avx2.MultiplyAddAdjacent(own, right);
            own = Vector256.Create(d[t]).AsInt16();
            d0 += Avx2.MultiplyAddAdjacent(own, left);
            d1 += Avx2.MultiplyAddAdjacent(own, right);
        }

        Store(a0, a1, dots);
        Store(b0, b1, dots[Stride..]);
        Store(c0, c1, dots[(2 * Stride)..]);
        Store(d0, d1, dots[(3 * Stride)..]);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector256<int> left, Vector256<int> right, Span<long> dots)
    {
        Span<Vector<long>> sums = Lanes.Of(dots);
        Vector.Widen(right.AsVector(), out sums[2], out sums[3]);
        Vector.Widen(left.AsVector(), out sums[0], out sums[1]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long LongestRow()
    {
        long longest = 0;
        for (int a = 0; a < count; a++)
        {
            long square = 0;
            foreach (long entry in factor.AsSpan(a * rank, rank))
            {
                square += unchecked(entry * entry);
            }

            longest = Math.Max(longest, square);
        }

        return longest;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Pack(ReadOnlySpan<int> entries, Span<int> row)
    {
        if (!isShort)
        {
            entries.CopyTo(row);
            return;
        }

        Span<short> halves = MemoryMarshal.Cast<int, short>(row);
        for (int t = 0; t < halves.Length; t++)
        {
            halves[t] = unchecked((short)entries[t]);
        }
    }
}
