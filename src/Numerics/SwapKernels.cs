using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace QapBnB.Numerics;

/// <summary>
/// The kernels of local search by swaps. They work on whole vectors, so all spans and rows have padded lengths. A
/// table of swaps holds that of r and s at (r, s) for s below r, and infinity in the rest of each row.
/// </summary>
internal static unsafe class SwapKernels
{
    /// <summary>target = x - y.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Subtract(ReadOnlySpan<double> x, ReadOnlySpan<double> y, Span<double> target)
    {
        Guard.That(Padding.IsPadded(target.Length) && x.Length == target.Length && y.Length == target.Length);
        for (nuint k = 0; k < (nuint)target.Length; k += (nuint)Vector<double>.Count)
        {
            (Load(x, k) - Load(y, k)).StoreUnsafe(ref MemoryMarshal.GetReference(target), k);
        }
    }

    /// <summary>table[i, j] += x[i] y[j], in the first <paramref name="rows"/> rows.</summary>
    [MethodImpl(Simd.Inline)]
    public static void AddOuterProduct(Dense<double> table, int rows, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        Guard.Range(0, rows, Math.Min(table.Rows, x.Length));
        Guard.That(Padding.IsPadded(y.Length) && y.Length == table.Columns);
        nuint lanes = (nuint)Vector<double>.Count;
        nint stride = table.Stride;
        double* row = table.Pointer(0);
        for (nint i = 0; i < rows; i++, row += stride)
        {
            var factor = new Vector<double>(Unsafe.Add(ref MemoryMarshal.GetReference(x), i));
            for (nuint j = 0; j < (nuint)y.Length; j += 2 * lanes)
            {
                Simd.MultiplyAdd(factor, Load(y, j), Vector.Load(row + j)).Store(row + j);
                Simd.MultiplyAdd(factor, Load(y, j + lanes), Vector.Load(row + j + lanes)).Store(row + j + lanes);
            }
        }
    }

    /// <summary>
    /// swaps[r, s] += (x[r] - x[s]) (y[s] - y[r]), for s below r and below <paramref name="columns"/>.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static void AddDifferenceProducts(
        Dense<double> swaps, int columns, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        Guard.Range(0, Padding.Up(swaps.Rows), Math.Min(x.Length, y.Length));
        Guard.Range(0, Padding.Up(columns), swaps.Columns);
        nint stride = swaps.Stride;
        double* row = swaps.Pointer(0);
        for (nint r = 0, rows = swaps.Rows; r < rows; r++, row += stride)
        {
            var ownX = new Vector<double>(Unsafe.Add(ref MemoryMarshal.GetReference(x), r));
            var ownY = new Vector<double>(Unsafe.Add(ref MemoryMarshal.GetReference(y), r));
            for (nuint s = 0, end = (nuint)Math.Min(r, columns); s < end; s += (nuint)Vector<double>.Count)
            {
                Simd.MultiplyAdd(ownX - Load(x, s), Load(y, s) - ownY, Vector.Load(row + s)).Store(row + s);
            }
        }
    }

    /// <summary>
    /// The least entry of a table of swaps, in its first <paramref name="columns"/> columns, that is released by
    /// <paramref name="now"/> or is below the <paramref name="aspiration"/>; and the first row that holds it.
    /// If no such entry is finite, the row is -1.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static (int Row, double Least) LeastAdmissible(
        Dense<double> swaps, int columns, Dense<double> releases, double now, double aspiration)
    {
        Guard.That(releases.Rows == swaps.Rows && releases.Columns == swaps.Columns);
        Guard.Range(0, Padding.Up(columns), swaps.Columns);
        int bestRow = -1;
        double least = double.PositiveInfinity;
        Vector<double> nows = new(now), aspirations = new(aspiration), never = new(least), toBeat = never;
        double* changes = swaps.Pointer(0), released = releases.Pointer(0);
        nint stride = swaps.Stride;
        for (int r = 0, rows = swaps.Rows; r < rows; r++, changes += stride, released += stride)
        {
            Vector<double> ofRow = never;
            for (nint s = 0, end = Math.Min(r, columns); s < end; s += Vector<double>.Count)
            {
                Vector<double> change = Vector.Load(changes + s);
                Vector<long> tabu = Vector.GreaterThan(Vector.Load(released + s), nows);
                Vector<long> barred = tabu & Vector.GreaterThanOrEqual(change, aspirations);
                ofRow = Vector.MinNative(Vector.ConditionalSelect(barred, never, change), ofRow);
            }

            if (Vector.LessThanAny(ofRow, toBeat))
            {
                for (int lane = 0; lane < Vector<double>.Count; lane++)
                {
                    least = double.MinNative(least, ofRow[lane]);
                }

                bestRow = r;
                toBeat = new Vector<double>(least);
            }
        }

        return (bestRow, least);
    }

    [MethodImpl(Simd.Inline)]
    private static Vector<double> Load(ReadOnlySpan<double> span, nuint first) =>
        Vector.LoadUnsafe(ref MemoryMarshal.GetReference(span), first);
}
