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

    /// <summary>target = start + a x + b y + c.</summary>
    [MethodImpl(Simd.Inline)]
    public static void AddTwoScaled<T>(
        ReadOnlySpan<T> start, T a, ReadOnlySpan<T> x, T b, ReadOnlySpan<T> y, Span<T> target, int count, T c = default)
        where T : unmanaged
    {
        Guard.Range(0, Padding.Up(count), Math.Min(start.Length, target.Length));
        Guard.Range(0, Padding.Up(count), Math.Min(x.Length, y.Length));
        Vector256<T> ofX = Vector256.Create(a), ofY = Vector256.Create(b), constant = Vector256.Create(c);
        for (nuint t = 0; t < (nuint)count; t += (nuint)Vector256<T>.Count)
        {
            (Load(start, t) + constant + (ofX * Load(x, t)) + (ofY * Load(y, t)))
                .StoreUnsafe(ref MemoryMarshal.GetReference(target), t);
        }
    }

    /// <summary>target = start + a x + c.</summary>
    [MethodImpl(Simd.Inline)]
    public static void AddScaled<T>(
        ReadOnlySpan<T> start, T a, ReadOnlySpan<T> x, Span<T> target, int count, T c = default)
        where T : unmanaged
    {
        Guard.Range(0, Padding.Up(count), Math.Min(x.Length, Math.Min(start.Length, target.Length)));
        Vector256<T> ofX = Vector256.Create(a), constant = Vector256.Create(c);
        for (nuint t = 0; t < (nuint)count; t += (nuint)Vector256<T>.Count)
        {
            (Load(start, t) + constant + (ofX * Load(x, t))).StoreUnsafe(ref MemoryMarshal.GetReference(target), t);
        }
    }

    /// <summary>The least entry of x + y + z, the padding of the last vector included.</summary>
    [MethodImpl(Simd.Inline)]
    public static T LeastSum<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y, ReadOnlySpan<T> z, int count)
        where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
    {
        Guard.Range(0, Padding.Up(count), Math.Min(x.Length, Math.Min(y.Length, z.Length)));
        var least = Vector256.Create(T.MaxValue);
        for (nuint t = 0; t < (nuint)count; t += (nuint)Vector256<T>.Count)
        {
            least = Vector256.Min(least, Load(x, t) + Load(y, t) + Load(z, t));
        }

        return AssignmentSolver<T>.Least(least).ToScalar();
    }

    /// <summary>The least entry of start + a x + b y, the padding of the last vector included.</summary>
    [MethodImpl(Simd.Inline)]
    public static T LeastOfTwoScaled<T>(
        ReadOnlySpan<T> start, T a, ReadOnlySpan<T> x, T b, ReadOnlySpan<T> y, int count)
        where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
    {
        Guard.Range(0, Padding.Up(count), Math.Min(start.Length, Math.Min(x.Length, y.Length)));
        Vector256<T> ofX = Vector256.Create(a), ofY = Vector256.Create(b), least = Vector256.Create(T.MaxValue);
        for (nuint t = 0; t < (nuint)count; t += (nuint)Vector256<T>.Count)
        {
            Vector256<T> sum = Load(start, t) + (ofX * Load(x, t));
            least = Vector256.Min(least, b == T.Zero ? sum : sum + (ofY * Load(y, t)));
        }

        return AssignmentSolver<T>.Least(least).ToScalar();
    }

    /// <summary>
    /// target[j] = min(cap, start[j] + the least scalar product of the list and column j), which pairs the one
    /// ascending with the other descending, for <paramref name="count"/> columns. The rest of the last vector gets the
    /// cap.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public static void LeastScalarProducts<T>(
        ReadOnlySpan<T> list, Dense<T> columns, ReadOnlySpan<T> start, T cap, Span<T> target, int count)
        where T : unmanaged, IBinaryInteger<T>
    {
        Guard.That(columns.Rows >= list.Length);
        Guard.Range(0, Padding.Up(count), Math.Min(columns.Columns, Math.Min(start.Length, target.Length)));
        ref T entries = ref MemoryMarshal.GetReference(list);
        nint stride = columns.Stride;
        var caps = Vector256.Create(cap);

        // A sparse list begins with zeros, which add nothing.
        int first = 0;
        while (first < list.Length && list[first] == T.Zero)
        {
            first++;
        }

        for (int j = 0; j < count; j += Vector256<T>.Count)
        {
            Vector256<T> sum = Load(start, (nuint)j);
            T* other = columns.Pointer(0) + j;
            for (nint t = list.Length - 1; t >= first; t--, other += stride)
            {
                sum += Vector256.Create(Unsafe.Add(ref entries, t)) * Vector256.Load(other);
            }

            sum = Vector256.Min(sum, caps);
            if (count - j < Vector256<T>.Count)
            {
                var inside = Vector256.LessThan(Vector256<T>.Indices, Vector256.Create(T.CreateTruncating(count - j)));
                sum = Vector256.ConditionalSelect(inside, sum, caps);
            }

            sum.StoreUnsafe(ref MemoryMarshal.GetReference(target), (nuint)j);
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
