using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>
/// The region cuts' work on rows over pairs. A running sum is a matrix of one row, whose padded width tells how many
/// pairs take part. Rows are given with their matrices, since a wide vector may overhang the width into the stride.
/// </summary>
internal static unsafe class CutKernels<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A row of the target = factor times the running sum, plus the old row if it is kept.</summary>
    [MethodImpl(Simd.Inline)]
    public static void AddSumToRow(T factor, Dense<T> running, Dense<T> target, int row, bool keep)
    {
        Guard.That(running.Columns <= target.Columns);
        AddScaled(factor, running.Pointer(0), target.Pointer(row), running.Columns, keep);
    }

    /// <summary>The running sum += factor times a row of the source.</summary>
    [MethodImpl(Simd.Inline)]
    public static void AddRowToSum(T factor, Dense<T> source, int row, Dense<T> running)
    {
        Guard.That(running.Columns <= source.Columns);
        AddScaled(factor, source.Pointer(row), running.Pointer(0), running.Columns, keep: true);
    }

    /// <summary>
    /// totals[k, r] = the sum of x[b, r] y[b, r] over the rows b from starts[k] to starts[k + 1] that lie below
    /// <paramref name="limit"/>, for each row k of the totals. All three matrices have the same padded width.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static void SumProductsByRun(Dense<T> x, Dense<T> y, int columns, int[] starts, int limit, Dense<T> totals)
    {
        if (Simd.IsWide)
        {
            SumProductsByRun<Wide<T>>(x, y, columns, starts, limit, totals);
        }
        else
        {
            SumProductsByRun<Narrow<T>>(x, y, columns, starts, limit, totals);
        }
    }

    /// <summary>
    /// terms[row, b] = table[0, the lookup's index of b] signs[row, b] + plain signs[the last row, b], and the running
    /// sum += side times that. The table and the terms need a <see cref="Lookup.Overhang"/>.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static void SpreadTerms(
        Lookup lookup, Dense<T> table, T plain, Dense<T> signs, Dense<T> terms, int row, T side, Dense<T> running)
    {
        if (Simd.IsWide)
        {
            SpreadTerms<Wide<T>>(lookup, table, plain, signs, terms, row, side, running);
        }
        else
        {
            SpreadTerms<Narrow<T>>(lookup, table, plain, signs, terms, row, side, running);
        }
    }

    /// <summary>
    /// Row a of a lower triangle += factor times the running sum, but for its diagonal entry. What lands past the
    /// diagonal has no meaning. Row <paramref name="next"/> is only fetched.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static void AddSumBeforeDiagonal(T factor, Dense<T> running, Dense<T> lower, int a, int next)
    {
        if (Simd.IsWide)
        {
            AddSumBeforeDiagonal<Wide<T>>(factor, running, lower, a, next);
        }
        else
        {
            AddSumBeforeDiagonal<Narrow<T>>(factor, running, lower, a, next);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void AddScaled(T a, T* x, T* y, nint width, bool keep)
    {
        if (Simd.IsWide)
        {
            AddScaled<Wide<T>>(a, x, y, width, keep);
        }
        else
        {
            AddScaled<Narrow<T>>(a, x, y, width, keep);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void AddScaled<TLanes>(T a, T* x, T* y, nint width, bool keep)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        TLanes factor = TLanes.Broadcast(a);
        for (nint b = 0; keep && b < width; b += TLanes.Count)
        {
            TLanes.MultiplyAdd(factor, TLanes.Load(x + b), TLanes.Load(y + b)).Store(y + b);
        }

        for (nint b = 0; !keep && b < width; b += TLanes.Count)
        {
            (factor * TLanes.Load(x + b)).Store(y + b);
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void SumProductsByRun<TLanes>(
        Dense<T> x, Dense<T> y, int columns, int[] starts, int limit, Dense<T> totals)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        Guard.That(x.Columns == y.Columns && totals.Columns == y.Columns && columns <= y.Columns);
        Guard.That(limit <= Math.Min(x.Rows, y.Rows));
        nint stride = y.Stride;
        for (int r = 0; r < columns; r += TLanes.Count)
        {
            T* left = x.Pointer(0) + r, right = y.Pointer(0) + r;
            for (int k = 0; k < totals.Rows; k++)
            {
                // Two sums take turns, so that an addition need not wait for the last.
                TLanes total = default, other = default;
                for (int count = Math.Min(starts[k + 1], limit) - starts[k]; count > 0; count--)
                {
                    (total, other) = (other, TLanes.MultiplyAdd(TLanes.Load(left), TLanes.Load(right), total));
                    left += stride;
                    right += stride;
                }

                (total + other).Store(totals.Pointer(k) + r);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    private static void SpreadTerms<TLanes>(
        Lookup lookup, Dense<T> table, T plain, Dense<T> signs, Dense<T> terms, int row, T side, Dense<T> running)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        int width = running.Columns;
        Guard.That(width <= signs.Columns && width + Lookup.Overhang <= terms.Columns);
        T* target = terms.Pointer(row), sign = signs.Pointer(row), sum = running.Pointer(0);
        Lookup.Entries<T> entries = lookup.Read(table.Pointer(0), target, width);
        T* unit = signs.Pointer(signs.Rows - 1);
        TLanes factor = TLanes.Broadcast(side), ofUnit = TLanes.Broadcast(plain);
        for (nint b = 0; b < width; b += TLanes.Count)
        {
            TLanes signed = entries.At<TLanes>(b) * TLanes.Load(sign + b);
            TLanes term = TLanes.MultiplyAdd(ofUnit, TLanes.Load(unit + b), signed);
            term.Store(target + b);
            TLanes.MultiplyAdd(factor, term, TLanes.Load(sum + b)).Store(sum + b);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void AddSumBeforeDiagonal<TLanes>(T scale, Dense<T> running, Dense<T> lower, int a, int next)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        Guard.Index(a, Math.Min(running.Columns, lower.Columns));
        T* sum = running.Pointer(0), row = lower.Pointer(a);
        T* ahead = row + ((nint)(next - a) * lower.Stride);
        T diagonal = row[a];
        TLanes factor = TLanes.Broadcast(scale);
        for (nint b = 0; b <= a; b += TLanes.Count)
        {
            Simd.Prefetch(ahead + b);
            TLanes.MultiplyAdd(factor, TLanes.Load(sum + b), TLanes.Load(row + b)).Store(row + b);
        }

        row[a] = diagonal;
    }
}
