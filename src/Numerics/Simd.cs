using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace QapBnB.Numerics;

/// <summary>
/// Vector operations on float or double. <see cref="Vector{T}"/> compiles to 256-bit FMA where the processor has it,
/// and to 128-bit vectors elsewhere. Only <see cref="Product{T}"/> gains from 512 bits, and chooses them itself.
/// </summary>
internal static class Simd
{
    /// <summary>Compiles a kernel at once and in full: waiting for the tiered compiler costs more than it saves.</summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    [MethodImpl(Inline)]
    public static Vector<T> MultiplyAdd<T>(Vector<T> a, Vector<T> b, Vector<T> c) =>
        typeof(T) == typeof(float)
            ? Vector.MultiplyAddEstimate(a.As<T, float>(), b.As<T, float>(), c.As<T, float>()).As<float, T>()
            : Vector.MultiplyAddEstimate(a.As<T, double>(), b.As<T, double>(), c.As<T, double>()).As<double, T>();

    [MethodImpl(Hot)]
    public static T Dot<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ReadOnlySpan<Vector<T>> xs = MemoryMarshal.Cast<T, Vector<T>>(x), ys = MemoryMarshal.Cast<T, Vector<T>>(y);
        Vector<T> sums = Vector<T>.Zero;
        for (int i = 0; i < xs.Length; i++)
        {
            sums = MultiplyAdd(xs[i], ys[i], sums);
        }

        T sum = Vector.Sum(sums);
        for (int i = xs.Length * Vector<T>.Count; i < x.Length; i++)
        {
            sum += x[i] * y[i];
        }

        return sum;
    }

    /// <summary>y = a x + b y.</summary>
    [MethodImpl(Hot)]
    public static void Combine<T>(T a, ReadOnlySpan<T> x, T b, Span<T> y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ReadOnlySpan<Vector<T>> xs = MemoryMarshal.Cast<T, Vector<T>>(x);
        Span<Vector<T>> ys = MemoryMarshal.Cast<T, Vector<T>>(y);
        Vector<T> av = new(a), bv = new(b);
        for (int i = 0; i < xs.Length; i++)
        {
            ys[i] = MultiplyAdd(av, xs[i], bv * ys[i]);
        }

        for (int i = xs.Length * Vector<T>.Count; i < x.Length; i++)
        {
            y[i] = (a * x[i]) + (b * y[i]);
        }
    }

    /// <summary>y += a x.</summary>
    [MethodImpl(Inline)]
    public static void AddScaled<T>(T a, ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged, IFloatingPointIeee754<T> => Combine(a, x, T.One, y);

    [MethodImpl(Inline)]
    public static void Scale<T>(T a, Span<T> x)
        where T : unmanaged, IFloatingPointIeee754<T> => Combine(a, x, T.Zero, x);
}
