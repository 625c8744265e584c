using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>
/// Lower bounds on assignment problems by coordinate ascent on their duals, one problem to each lane.
/// </summary>
/// <param name="rounds">How often all rows and all columns are visited.</param>
/// <param name="largestDual">A line's least reduced cost counts as no more than this.</param>
/// <param name="largestRise">Nor its distance to the next one as more than this.</param>
internal sealed unsafe class DualAscent<T>(int rounds, T largestDual, T largestRise)
    where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T>
{
    /// <param name="table">The costs, row by row.</param>
    /// <param name="uses">How often an assignment uses each row. It uses each column once.</param>
    /// <param name="columnDuals">Where the ascent starts, and afterwards where it ended.</param>
    [SkipLocalsInit]
    [MethodImpl(Simd.Hot)]
    public Vector<T> Bound(ReadOnlySpan<Vector<T>> table, int[] uses, Span<Vector<T>> columnDuals)
    {
        int m = columnDuals.Length;
        T half = T.CreateTruncating(0.5);
        Vector<T>* ofRow = stackalloc Vector<T>[uses.Length];
        Vector<T> total = default;
        fixed (Vector<T>* costs = table[..(uses.Length * m)], ofColumn = columnDuals)
        {
            for (int round = 1; round <= rounds; round++)
            {
                total = Vector<T>.Zero;
                for (int row = 0; row < uses.Length; row++)
                {
                    ofRow[row] = uses[row] == 1
                        ? Ascend(costs + (row * m), 1, m, ofColumn, half)
                        : AscendRepeated(costs + (row * m), m, uses[row], ofColumn, half);
                    total += ofRow[row] * T.CreateTruncating(uses[row]);
                }

                // The last duals stay at their columns' least reduced costs, which makes all of them feasible.
                T rise = round < rounds ? half : T.Zero;
                Vector<T> columns = Vector<T>.Zero;
                for (int column = 0; column < m; column++)
                {
                    ofColumn[column] = Ascend(costs + column, m, uses.Length, ofRow, rise);
                    columns += ofColumn[column];
                }

                total += columns;
            }
        }

        return total;
    }

    /// <summary>
    /// A line's dual, at this fraction of the way from its least to its second least reduced cost. Going past the
    /// least leaves room for the crossing lines to rise.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private Vector<T> Ascend(Vector<T>* entry, nint step, nint count, Vector<T>* crossing, T fraction)
    {
        Vector<T> least = new(T.MaxValue), second = least;
        for (nint t = 0; t < count; t++, entry += step)
        {
            Vector<T> reduced = *entry - crossing[t];
            second = Vector.MinNative(second, Vector.MaxNative(least, reduced));
            least = Vector.MinNative(least, reduced);
        }

        return Between(least, second, fraction);
    }

    /// <summary>
    /// The dual of a row that is used several times lies past as many of its least reduced costs. If that is most of
    /// them, they are negated and counted from the other end, after one that stands for a column beyond the last.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private Vector<T> AscendRepeated(Vector<T>* row, int count, int uses, Vector<T>* crossing, T fraction)
    {
        bool isFromTop = 2 * uses > count;
        T sign = isFromTop ? -T.One : T.One;
        Span<Vector<T>> least = stackalloc Vector<T>[isFromTop ? count - uses + 2 : uses + 1];
        least.Fill(new Vector<T>(T.MaxValue));
        least[0] *= sign;
        for (int t = 0; t < count; t++)
        {
            Vector<T> reduced = (row[t] - crossing[t]) * sign;
            foreach (ref Vector<T> kept in least)
            {
                (kept, reduced) = (Vector.MinNative(kept, reduced), Vector.MaxNative(kept, reduced));
            }
        }

        return isFromTop ? Between(-least[^1], -least[^2], fraction) : Between(least[^2], least[^1], fraction);
    }

    [MethodImpl(Simd.Inline)]
    private Vector<T> Between(Vector<T> low, Vector<T> high, T fraction) =>
        Vector.MinNative(low, new Vector<T>(largestDual))
        + (Vector.MinNative(high - low, new Vector<T>(largestRise)) * fraction);
}
