using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace QapBnB.Numerics;

/// <summary>
/// Products of matrices that are rounded to 16 bits. One instruction multiplies two such entries per lane and adds them
/// up, so a product takes half the time and memory of one in floats. A word is two entries that follow each other along
/// the product's depth. The sums are exact, so they are the same on any width of vector, and the caller's scales must
/// keep them within 32 bits.
/// </summary>
internal sealed unsafe class ShortProduct
{
    /// <summary>The columns of one strip of the right matrix: a cache line of words.</summary>
    public const int StripWidth = 16;

    private const int TileRows = 4;

    /// <summary>A row per strip, in which the strip's rows of words follow each other.</summary>
    private readonly Dense<int> strips = new();
    private readonly Dense<float> columnScales = new();
    private int depth;

    /// <summary>What each column of the result is multiplied by.</summary>
    public Span<float> ColumnScales => columnScales.Row(0);

    /// <summary>Sets the shape of the right matrix, and leaves its words undefined.</summary>
    public void Reshape(int words, int columns)
    {
        depth = words;
        strips.Reshape((columns + StripWidth - 1) / StripWidth, Padding.Up(words) * StripWidth);
        columnScales.Reset(1, strips.Rows * StripWidth);
    }

    /// <summary>The strip of the right matrix that starts at this column. Its rows are padded.</summary>
    [MethodImpl(Simd.Inline)]
    public Block<int> Strip(int column)
    {
        int* start = strips.Pointer(column / StripWidth);
        return new Block<int>(strips.All.Owner, start, strips.Columns / StripWidth, StripWidth, StripWidth);
    }

    /// <summary>
    /// Sets columns of the right matrix, from the start of a strip on, to these rows of words. Their number must be
    /// padded, and room left to pad their length.
    /// </summary>
    public void TakeColumns(Block<int> rows, int first)
    {
        for (int row = 0; row < rows.Rows; row += StripWidth)
        {
            Block<int> band = rows.Slice(row, 0, Math.Min(StripWidth, rows.Rows - row), depth);
            Transposition.Copy(band.Padded(), Strip(first + row));
        }
    }

    /// <summary>Multiplies rows of words by the right matrix. The result is written in whole strips.</summary>
    public void Multiply(Block<int> left, Block<int> result) => Multiply(left, [], result.As<float>());

    /// <summary>
    /// The same in floats, with each row times its scale and each column times its own.
    /// If the first row meets a <paramref name="diagonal"/> at this column, the strips past that may be left out.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Multiply(
        Block<int> left, ReadOnlySpan<float> rowScales, Block<float> result, int diagonal = int.MaxValue / 2)
    {
        if (left.Columns != depth || left.Rows != result.Rows || result.Columns > columnScales.Columns)
        {
            throw new ArgumentException("The shapes of a matrix product do not fit.");
        }

        Guard.That(rowScales.IsEmpty || rowScales.Length >= left.Rows);
        Guard.Range(0, (result.Columns + StripWidth - 1) & -StripWidth, result.Stride);
        var tile = new Tile
        {
            LeftStride = left.Stride,
            ResultStride = result.Stride,
            Depth = depth,
            Apart = Simd.IsWide ? strips.Stride : Narrow<float>.Count,
        };
        fixed (float* scales = rowScales)
        {
            for (int column = 0; column < result.Columns; column += (Simd.IsWide ? 4 : 1) * StripWidth)
            {
                tile.Right = strips.Pointer(column / StripWidth);
                tile.ColumnScales = columnScales.Pointer(0) + column;
                for (int row = 0; row < left.Rows; row += TileRows)
                {
                    tile.Left = left.Pointer(row);
                    tile.RowScales = scales == null ? null : scales + row;
                    tile.Result = result.Pointer(row) + column;
                    tile.Last = Math.Min(TileRows, left.Rows - row) - 1;
                    tile.Run(Math.Min(result.Columns, diagonal + row + tile.Last + 1) - column);
                }
            }
        }
    }

    /// <summary>
    /// Four rows by up to four vectors of the result. The right matrix's vectors lie <see cref="Apart"/>. Without
    /// scales it stores the integers.
    /// </summary>
    private struct Tile
    {
        public int* Left, Right;
        public float* Result, RowScales, ColumnScales;
        public nint LeftStride, ResultStride, Apart, Depth;
        public int Last;

        [MethodImpl(Simd.Inline)]
        public readonly void Run(int columns)
        {
            if (columns <= 0)
            {
                return;
            }

            switch (Simd.IsWide ? (columns - 1) / StripWidth : -1)
            {
                case -1:
                    Run<Vector256<int>, TwoVectors>();
                    break;
                case 0:
                    Run<Vector512<int>, OneVector>();
                    break;
                case 1:
                    Run<Vector512<int>, TwoVectors>();
                    break;
                case 2:
                    Run<Vector512<int>, ThreeVectors>();
                    break;
                default:
                    Run<Vector512<int>, FourVectors>();
                    break;
            }
        }

        [MethodImpl(Simd.Inline)]
        private static void Step<TVector>(
            TVector a0, TVector a1, TVector a2, TVector a3, int* right,
            ref TVector s0, ref TVector s1, ref TVector s2, ref TVector s3)
            where TVector : unmanaged
        {
            TVector b = *(TVector*)right;
            s0 = Shorts.MultiplyAdd(a0, b, s0);
            s1 = Shorts.MultiplyAdd(a1, b, s1);
            s2 = Shorts.MultiplyAdd(a2, b, s2);
            s3 = Shorts.MultiplyAdd(a3, b, s3);
        }

        [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
        private readonly void Run<TVector, TWidth>()
            where TVector : unmanaged
            where TWidth : struct, ITileWidth
        {
            // A short tile repeats its last row, and does not store the repeats.
            int* row0 = Left, row1 = row0 + (Math.Min(1, Last) * LeftStride);
            int* row2 = row0 + (Math.Min(2, Last) * LeftStride), row3 = row0 + (Last * LeftStride);
            int* b = Right;
            TVector w0 = default, w1 = default, w2 = default, w3 = default;
            TVector x0 = default, x1 = default, x2 = default, x3 = default;
            TVector y0 = default, y1 = default, y2 = default, y3 = default;
            TVector z0 = default, z1 = default, z2 = default, z3 = default;
            nint k = 0, depth = Depth, second = Apart, third = 2 * second, fourth = 3 * second;
            do
            {
                TVector a0 = Shorts.Broadcast<TVector>(row0 + k), a1 = Shorts.Broadcast<TVector>(row1 + k);
                TVector a2 = Shorts.Broadcast<TVector>(row2 + k), a3 = Shorts.Broadcast<TVector>(row3 + k);
                Step(a0, a1, a2, a3, b, ref w0, ref w1, ref w2, ref w3);
                if (TWidth.Vectors > 1)
                {
                    Step(a0, a1, a2, a3, b + second, ref x0, ref x1, ref x2, ref x3);
                }

                if (TWidth.Vectors > 2)
                {
                    Step(a0, a1, a2, a3, b + third, ref y0, ref y1, ref y2, ref y3);
                }

                if (TWidth.Vectors > 3)
                {
                    Step(a0, a1, a2, a3, b + fourth, ref z0, ref z1, ref z2, ref z3);
                }

                b += StripWidth;
            }
            while (++k < depth);

            Store<TVector, TWidth>(0, w0, x0, y0, z0);
            Store<TVector, TWidth>(1, w1, x1, y1, z1);
            Store<TVector, TWidth>(2, w2, x2, y2, z2);
            Store<TVector, TWidth>(3, w3, x3, y3, z3);
        }

        [MethodImpl(Simd.Inline)]
        private readonly void Store<TVector, TWidth>(int row, TVector w, TVector x, TVector y, TVector z)
            where TVector : unmanaged
            where TWidth : struct, ITileWidth
        {
            if (row > Last)
            {
                return;
            }

            TVector* scales = (TVector*)ColumnScales, target = (TVector*)(Result + (row * ResultStride));
            if (RowScales != null)
            {
                float scale = RowScales[row];
                w = Shorts.Scale(w, scales[0], scale);
                x = TWidth.Vectors > 1 ? Shorts.Scale(x, scales[1], scale) : x;
                y = TWidth.Vectors > 2 ? Shorts.Scale(y, scales[2], scale) : y;
                z = TWidth.Vectors > 3 ? Shorts.Scale(z, scales[3], scale) : z;
            }

            target[0] = w;
            if (TWidth.Vectors > 1)
            {
                target[1] = x;
            }

            if (TWidth.Vectors > 2)
            {
                target[2] = y;
            }

            if (TWidth.Vectors > 3)
            {
                target[3] = z;
            }
        }
    }
}
