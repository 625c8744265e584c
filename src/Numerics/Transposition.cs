using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace QapBnB.Numerics;

/// <summary>
/// Transposes by square tiles, one vector wide, or by bands of sixteen rows on 512 bits. Both dimensions must be
/// padded.
/// </summary>
internal static unsafe class Transposition
{
    [MethodImpl(Simd.Hot)]
    public static void Copy<T>(Block<T> source, Block<T> target)
        where T : unmanaged
    {
        Guard.That(source.Rows % Vector<T>.Count == 0 && source.Columns % Vector<T>.Count == 0);
        Guard.That(target.Rows >= source.Columns && target.Columns >= source.Rows);
        int row = 0;
        int rowsInBands = sizeof(T) == sizeof(float) ? Simd.WidePart<float>(source.Rows) : 0;
        for (; Simd.IsWide && row < rowsInBands; row += Vector512<float>.Count)
        {
            for (int column = 0; column < source.Columns; column += 4)
            {
                float* from = (float*)source.Pointer(row) + column, to = (float*)target.Pointer(column) + row;
                FourLongColumns(from, source.Stride, to, target.Stride);
            }
        }

        for (; row < source.Rows; row += Vector<T>.Count)
        {
            for (int column = 0; column < source.Columns; column += Vector<T>.Count)
            {
                Tile(source.Pointer(row) + column, source.Stride, target.Pointer(column) + row, target.Stride);
            }
        }
    }

    /// <summary>Fills the tiles above the diagonal from those below it.</summary>
    [MethodImpl(Simd.Hot)]
    public static void Mirror<T>(Block<T> matrix)
        where T : unmanaged
    {
        Guard.That(matrix.Rows % Vector<T>.Count == 0 && matrix.Columns >= matrix.Rows);
        for (int row = 0; row < matrix.Rows; row += Vector<T>.Count)
        {
            for (int column = 0; column < row; column += Vector<T>.Count)
            {
                Tile(matrix.Pointer(row) + column, matrix.Stride, matrix.Pointer(column) + row, matrix.Stride);
            }
        }
    }

    /// <summary>Fills the upper halves of the diagonal tiles from their lower halves.</summary>
    [MethodImpl(Simd.Hot)]
    public static void MirrorDiagonal<T>(Block<T> matrix)
        where T : unmanaged
    {
        for (int row = 0; row < matrix.Rows; row++)
        {
            for (int column = row - (row % Vector<T>.Count); column < row; column++)
            {
                matrix[column, row] = matrix[row, column];
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    public static void Tile<T>(T* source, nint sourceStride, T* target, nint targetStride)
        where T : unmanaged
    {
        if (Avx.IsSupported && sizeof(T) == sizeof(float) && Vector<T>.Count == 8)
        {
            FourColumns((float*)source, sourceStride, (float*)target, targetStride);
            FourColumns((float*)source + 4, sourceStride, (float*)target + (4 * targetStride), targetStride);
            return;
        }

        if (Avx.IsSupported && sizeof(T) == sizeof(double) && Vector<T>.Count == 4)
        {
            TwoColumns((double*)source, sourceStride, (double*)target, targetStride);
            TwoColumns((double*)source + 2, sourceStride, (double*)target + (2 * targetStride), targetStride);
            return;
        }

        for (int row = 0; row < Vector<T>.Count; row++)
        {
            for (int column = 0; column < Vector<T>.Count; column++)
            {
                target[(column * targetStride) + row] = source[(row * sourceStride) + column];
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void FourColumns(float* source, nint sourceStride, float* target, nint targetStride)
    {
        float* lower = source + (4 * sourceStride);
        Vector256<float> a = Halves(source, lower), b = Halves(source + sourceStride, lower + sourceStride);
        Vector256<float> c = Halves(source + (2 * sourceStride), lower + (2 * sourceStride));
        Vector256<float> d = Halves(source + (3 * sourceStride), lower + (3 * sourceStride));
        Vector256<float> abLow = Avx.UnpackLow(a, b), abHigh = Avx.UnpackHigh(a, b);
        Vector256<float> cdLow = Avx.UnpackLow(c, d), cdHigh = Avx.UnpackHigh(c, d);
        Avx.Shuffle(abLow, cdLow, 0x44).Store(target);
        Avx.Shuffle(abLow, cdLow, 0xEE).Store(target + targetStride);
        Avx.Shuffle(abHigh, cdHigh, 0x44).Store(target + (2 * targetStride));
        Avx.Shuffle(abHigh, cdHigh, 0xEE).Store(target + (3 * targetStride));
    }

    /// <summary>Four columns of sixteen rows become four whole cache lines.</summary>
    [MethodImpl(Simd.Inline)]
    private static void FourLongColumns(float* source, nint sourceStride, float* target, nint targetStride)
    {
        nint apart = 4 * sourceStride;
        Vector512<float> a = Quarters(source, apart), b = Quarters(source + sourceStride, apart);
        Vector512<float> c = Quarters(source + (2 * sourceStride), apart);
        Vector512<float> d = Quarters(source + (3 * sourceStride), apart);
        Vector512<float> abLow = Avx512F.UnpackLow(a, b), abHigh = Avx512F.UnpackHigh(a, b);
        Vector512<float> cdLow = Avx512F.UnpackLow(c, d), cdHigh = Avx512F.UnpackHigh(c, d);
        Avx512F.Shuffle(abLow, cdLow, 0x44).Store(target);
        Avx512F.Shuffle(abLow, cdLow, 0xEE).Store(target + targetStride);
        Avx512F.Shuffle(abHigh, cdHigh, 0x44).Store(target + (2 * targetStride));
        Avx512F.Shuffle(abHigh, cdHigh, 0xEE).Store(target + (3 * targetStride));
    }

    [MethodImpl(Simd.Inline)]
    private static Vector512<float> Quarters(float* first, nint apart) =>
        Halves(first, first + apart).ToVector512Unsafe().WithUpper(Halves(first + (2 * apart), first + (3 * apart)));

    [MethodImpl(Simd.Inline)]
    private static void TwoColumns(double* source, nint sourceStride, double* target, nint targetStride)
    {
        Vector256<double> even = Halves((float*)source, (float*)(source + (2 * sourceStride))).AsDouble();
        double* next = source + sourceStride;
        Vector256<double> odd = Halves((float*)next, (float*)(next + (2 * sourceStride))).AsDouble();
        Avx.UnpackLow(even, odd).Store(target);
        Avx.UnpackHigh(even, odd).Store(target + targetStride);
    }

    [MethodImpl(Simd.Inline)]
    private static Vector256<float> Halves(float* low, float* high) =>
        Avx.InsertVector128(Vector128.Load(low).ToVector256Unsafe(), Vector128.Load(high), 1);
}
