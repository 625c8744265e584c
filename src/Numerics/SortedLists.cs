using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace QapBnB.Numerics;

/// <summary>
/// The kernels of the Gilmore-Lawler bound, on ascending lists of integers. They work on whole vectors, so each span
/// and row must have room for its padded count, and what they write past the count is undefined unless stated.
/// </summary>
internal static unsafe class SortedLists
{
    /// <summary>
    /// Writes the first <paramref name="count"/> entries of the list that is left when one occurrence of the value is
    /// removed. The list must have room for one entry more than the padded count.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static void Remove<T>(ReadOnlySpan<T> list, T value, Span<T> target, int count)
        where T : unmanaged
    {
        Guard.That(list.Length > Padding.Up(count) && target.Length >= Padding.Up(count));
        ref T source = ref MemoryMarshal.GetReference(list);
        var removed = Vector256.Create(value);
        for (nuint t = 0; t < (nuint)count; t += (nuint)Vector256<T>.Count)
        {
            Without(Vector256.LoadUnsafe(ref source, t), Vector256.LoadUnsafe(ref source, t + 1), removed)
                .StoreUnsafe(ref MemoryMarshal.GetReference(target), t);
        }
    }

    /// <summary>
    /// The same for one rank of <paramref name="count"/> lists side by side, each with its own value to remove: from
    /// their entries of that rank and of the next.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static void RemoveAcross<T>(
        ReadOnlySpan<T> entries, ReadOnlySpan<T> next, ReadOnlySpan<T> values, Span<T> target, int count)
        where T : unmanaged
    {
        Guard.Range(0, Padding.Up(count), Math.Min(entries.Length, next.Length));
        Guard.Range(0, Padding.Up(count), Math.Min(values.Length, target.Length));
        for (nuint t = 0; t < (nuint)count; t += (nuint)Vector256<T>.Count)
        {
            Without(Load(entries, t), Load(next, t), Load(values, t))
                .StoreUnsafe(ref MemoryMarshal.GetReference(target), t);
        }
    }

    /// <summary>target = start + a x + b y.</summary>
    [MethodImpl(Simd.Inline)]
    public static void AddTwoScaled<T>(
        ReadOnlySpan<T> start, T a, ReadOnlySpan<T> x, T b, ReadOnlySpan<T> y, Span<T> target, int count)
        where T : unmanaged
    {
        Guard.Range(0, Padding.Up(count), Math.Min(start.Length, target.Length));
        Guard.Range(0, Padding.Up(count), Math.Min(x.Length, y.Length));
        Vector256<T> ofX = Vector256.Create(a), ofY = Vector256.Create(b);
        for (nuint t = 0; t < (nuint)count; t += (nuint)Vector256<T>.Count)
        {
            (Load(start, t) + (ofX * Load(x, t)) + (ofY * Load(y, t)))
                .StoreUnsafe(ref MemoryMarshal.GetReference(target), t);
        }
    }

    /// <summary>
    /// target[i, j] = min(cap, start[i, j] + the least scalar product of row i of <paramref name="rows"/> and column j
    /// of <paramref name="columns"/>), which pairs the one ascending with the other descending. There are as many lists
    /// on each side as the target has rows, each with one entry fewer. The rest of a row's last vector gets the cap.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void LeastScalarProducts<T>(Dense<T> rows, Dense<T> columns, Dense<T> start, T cap, Dense<T> target)
        where T : unmanaged, IBinaryInteger<T>
    {
        int m = target.Rows;
        Guard.That(rows.Columns >= m - 1 && columns.Rows >= m - 1);
        Guard.Range(0, Padding.Up(m), Math.Min(columns.Columns, Math.Min(start.Columns, target.Columns)));
        nint stride = columns.Stride;
        var caps = Vector256.Create(cap);
        for (int i = 0; i < m; i++)
        {
            T* list = rows.Pointer(i), starts = start.Pointer(i), results = target.Pointer(i);

            // A sparse row begins with zeros, which add nothing.
            int first = 0;
            while (first < m - 1 && list[first] == T.Zero)
            {
                first++;
            }

            for (int j = 0; j < m; j += Vector256<T>.Count)
            {
                Vector256<T> sum = Vector256.Load(starts + j);
                T* other = columns.Pointer(0) + j;
                for (nint t = m - 2; t >= first; t--, other += stride)
                {
                    sum += Vector256.Create(list[t]) * Vector256.Load(other);
                }

                var inside = Vector256.LessThan(Vector256<T>.Indices, Vector256.Create(T.CreateTruncating(m - j)));
                Vector256.ConditionalSelect(inside, Vector256.Min(sum, caps), caps).Store(results + j);
            }
        }
    }

    [MethodImpl(Simd.Inline)]
    private static Vector256<T> Load<T>(ReadOnlySpan<T> span, nuint first) =>
        Vector256.LoadUnsafe(ref MemoryMarshal.GetReference(span), first);

    /// <summary>Entries below the removed value keep their rank, and the others give way to the next.</summary>
    [MethodImpl(Simd.Inline)]
    private static Vector256<T> Without<T>(Vector256<T> entry, Vector256<T> next, Vector256<T> removed) =>
        Vector256.ConditionalSelect(Vector256.LessThan(entry, removed), entry, next);
}
