using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>The exact bound's work on m by m tables of integers, whose rows are padded.</summary>
internal static unsafe class IntegerKernels
{
    /// <summary>
    /// table[k, l] += the sum over r of down[r m + i, k] &amp; across[r m + j, l], where one of the two holds weights
    /// and the other masks. Both have the same shape.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void AddMasked(Dense<long> down, int i, Dense<long> across, int j, Dense<long> table)
    {
        int m = table.Rows;
        Guard.That(down.Rows == across.Rows && down.Rows % m == 0 && i < m && j < m);
        Guard.That(table.Columns == Padding.Up(m) && down.Columns == table.Columns && across.Columns == table.Columns);
        long* ofRow = down.Pointer(i), ofColumn = across.Pointer(j);
        nint step = m * down.Stride, end = down.Rows * down.Stride;
        for (int k = 0; k < m; k++)
        {
            long* row = table.Pointer(k);
            for (int l = 0; l < m; l += 2 * Vector<long>.Count)
            {
                Vector<long> low = Vector.Load(row + l), high = Vector.Load(row + l + Vector<long>.Count);
                for (nint r = 0; r < end; r += step)
                {
                    var own = new Vector<long>(ofRow[r + k]);
                    low += own & Vector.Load(ofColumn + r + l);
                    high += own & Vector.Load(ofColumn + r + l + Vector<long>.Count);
                }

                low.Store(row + l);
                high.Store(row + l + Vector<long>.Count);
            }
        }
    }

    /// <summary>
    /// target = min((source - floor) &gt;&gt; shift, cap), where the floor, which is returned, is the source's least
    /// entry or zero if that is less.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static long Narrow(Dense<long> source, int shift, int cap, Dense<int> target)
    {
        int m = source.Rows;
        Guard.That(source.Columns == Padding.Up(m) && target.Columns == source.Columns);
        Vector<long> least = Vector<long>.Zero;
        for (int k = 0; k < m; k++)
        {
            long* row = source.Pointer(k);
            for (int l = 0; l < m; l += Vector<long>.Count)
            {
                least = Vector.Min(least, Vector.Load(row + l));
            }
        }

        long floor = 0;
        for (int lane = 0; lane < Vector<long>.Count; lane++)
        {
            floor = Math.Min(floor, least[lane]);
        }

        Vector<long> floors = new(floor), caps = new(cap);
        for (int k = 0, width = source.Columns; k < m; k++)
        {
            long* row = source.Pointer(k);
            int* narrow = target.Pointer(k);
            for (int l = 0; l < width; l += Vector<int>.Count)
            {
                Vector<long> low = (Vector.Load(row + l) - floors) >>> shift;
                Vector<long> high = (Vector.Load(row + l + Vector<long>.Count) - floors) >>> shift;
                Vector.Narrow(Vector.Min(low, caps), Vector.Min(high, caps)).Store(narrow + l);
            }
        }

        return floor;
    }
}
