using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace QapBnB.Proof;

/// <summary>
/// Vectors of integers. Their arithmetic wraps unnoticed, so each use says what keeps its numbers in range.
/// </summary>
internal static class Lanes
{
    /// <summary>A length that holds whole vectors of 32 and of 64 bits.</summary>
    public static int Padded(int count) => (count + Vector<int>.Count - 1) & -Vector<int>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Span<Vector<T>> Of<T>(Span<T> values)
        where T : struct => MemoryMarshal.Cast<T, Vector<T>>(values);

    /// <summary>The products of numbers that fit 32 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<long> Times(Vector<long> one, Vector<long> other) =>
        Avx2.IsSupported && Vector<int>.Count == Vector256<int>.Count
            ? Avx2.Multiply(one.AsVector256().AsInt32(), other.AsVector256().AsInt32()).AsVector()
            : one * other;

    /// <summary>The least lane, in every lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<T> Least<T>(Vector<T> values)
    {
        if (Vector<int>.Count == Vector256<int>.Count)
        {
            Vector256<T> x = values.AsVector256();
            x = Vector256.Min(x, Vector256.Shuffle(x.AsInt64(), Vector256.Create(2, 3, 0, 1)).As<long, T>());
            x = Vector256.Min(x, Vector256.Shuffle(x.AsInt32(), Vector256.Create(2, 3, 0, 1, 6, 7, 4, 5)).As<int, T>());
            Vector256<int> neighbours = Vector256.Shuffle(x.AsInt32(), Vector256.Create(1, 0, 3, 2, 5, 4, 7, 6));
            return (typeof(T) == typeof(long) ? x : Vector256.Min(x, neighbours.As<int, T>())).AsVector();
        }

        Vector<T> least = values;
        for (int lane = 0; lane < Vector<T>.Count; lane++)
        {
            least = Vector.Min(least, new Vector<T>(values[lane]));
        }

        return least;
    }
}
