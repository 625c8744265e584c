using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>The exact bound's work on tables of integers, whose rows are padded.</summary>
internal static unsafe class IntegerKernels
{
    /// <summary>target = source, with all bits flipped if the mask has all set.</summary>
    [MethodImpl(Simd.Inline)]
    public static void Toggle(ReadOnlySpan<Vector<long>> source, long mask, Span<Vector<long>> target)
    {
        for (int t = 0; t < source.Length; t++)
        {
            target[t] = source[t] ^ new Vector<long>(mask);
        }
    }

    /// <summary>
    /// table[k, l] += the sum over r of down[r, k] &amp; across[r, l], where one of the two holds weights and the other
    /// masks.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void AddMasked(Block<long> down, Block<long> across, Dense<long> table)
    {
        int m = table.Rows, width = table.Columns, terms = down.Rows;
        Guard.That(terms == across.Rows && down.Columns >= m && across.Columns == width && width == Padding.Up(width));
        long* firstDown = down.Pointer(0), firstAcross = across.Pointer(0);
        nint stepDown = down.Stride, stepAcross = across.Stride;
        for (int k = 0; k < m; k++)
        {
            long* row = table.Pointer(k);
            for (int l = 0; l < width; l += 2 * Vector<long>.Count)
            {
                Vector<long> low = Vector.Load(row + l), high = Vector.Load(row + l + Vector<long>.Count);
                long* ofRow = firstDown + k, ofColumn = firstAcross + l;
                for (int r = 0; r < terms; r++, ofRow += stepDown, ofColumn += stepAcross)
                {
                    var own = new Vector<long>(*ofRow);
                    low += own & Vector.Load(ofColumn);
                    high += own & Vector.Load(ofColumn + Vector<long>.Count);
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
