using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;
using QapBnB.Numerics;
using static QapBnB.Benchmarks.Operands;

namespace QapBnB.Benchmarks;

/// <summary>OpenBLAS on one thread, on the operands of <see cref="MatrixTimings"/>.</summary>
public unsafe partial class OpenBlasTimings
{
    private const string Library = "libopenblas.so.0";
    private const int RowMajor = 101, NoTranspose = 111;

    private readonly Operands operands = new();

    /// <summary>The work space that ssyevd asks for at the larger order, with room for its blocked reduction.</summary>
    private readonly float[] work = new float[1 + (70 * Order) + (2 * Order * Order)];
    private readonly int[] integerWork = new int[3 + (5 * Order)];
    private readonly float[] values = new float[Order];

    public OpenBlasTimings() => SetThreads(1);

    internal static bool IsInstalled => NativeLibrary.TryLoad(Library, out _);

    [Benchmark(Description = "OpenBLAS sgemm, the state times W")]
    [Flops(ProductFlops)]
    public void Product()
    {
        Dense<float> a = operands.State, b = operands.W, c = operands.Image;
        Multiply(
            RowMajor, NoTranspose, NoTranspose, Order, Rank, Order,
            1, a.Cells, a.Stride, b.Cells, b.Stride, 0, c.Cells, c.Stride);
    }

    [Benchmark(Description = "OpenBLAS ssyevd of W'W")]
    public void Eigenpairs() => Decompose(operands.CopyOf(operands.SmallGram));

    [Benchmark(Description = "OpenBLAS ssyevd of the state, which the method avoids")]
    public void EigenpairsOfState() => Decompose(operands.CopyOf(operands.State));

    [LibraryImport(Library, EntryPoint = "openblas_set_num_threads")]
    private static partial void SetThreads(int count);

    [LibraryImport(Library, EntryPoint = "cblas_sgemm")]
    private static partial void Multiply(
        int layout, int transposeA, int transposeB, int rows, int columns, int depth,
        float alpha, Span<float> a, int aStride, Span<float> b, int bStride, float beta, Span<float> c, int cStride);

    /// <summary>Fortran takes every argument by reference, and then the lengths of the two strings.</summary>
    [LibraryImport(Library, EntryPoint = "ssyevd_")]
    private static partial void Decompose(
        ReadOnlySpan<byte> job, ReadOnlySpan<byte> triangle, int* order, Span<float> matrix, int* stride,
        Span<float> values, Span<float> work, int* workLength, Span<int> integers, int* integersLength, out int fault,
        nint jobLength, nint triangleLength);

    private void Decompose(Dense<float> matrix)
    {
        int order = matrix.Rows, stride = matrix.Stride, reals = work.Length, integers = integerWork.Length;
        Decompose(
            "V"u8, "L"u8, &order, matrix.Cells, &stride,
            values, work, &reals, integerWork, &integers, out int fault, 1, 1);
        ArgumentOutOfRangeException.ThrowIfNotEqual(fault, 0);
    }
}
