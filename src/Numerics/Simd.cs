using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace QapBnB.Numerics;

/// <summary>
/// Vector operations on float or double. <see cref="Vector{T}"/> compiles to 256-bit FMA where the processor has it,
/// and to 128-bit vectors elsewhere. The few kernels that gain from 512 bits, such as <see cref="Product{T}"/>, choose
/// them themselves.
/// </summary>
internal static class Simd
{
    /// <summary>
    /// Compiles a kernel at once and in full: waiting for the tiered compiler costs more than it saves.
    /// </summary>
    public const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public const MethodImplOptions Inline = MethodImplOptions.AggressiveInlining;

    /// <summary>
    /// Whether kernels may use 512 bits. <c>Vector512.IsHardwareAccelerated</c> is false on Skylake and Cascade Lake
    /// servers, whose clock drops under such code, but products there still run about 1.5 times as fast with it.
    /// </summary>
    public static bool IsWide
    {
        [MethodImpl(Inline)]
        get => Avx512F.IsSupported;
    }

    [MethodImpl(Inline)]
    public static Vector<T> MultiplyAdd<T>(Vector<T> a, Vector<T> b, Vector<T> c) =>
        typeof(T) == typeof(float)
            ? Vector.MultiplyAddEstimate(a.As<T, float>(), b.As<T, float>(), c.As<T, float>()).As<float, T>()
            : Vector.MultiplyAddEstimate(a.As<T, double>(), b.As<T, double>(), c.As<T, double>()).As<double, T>();

    [MethodImpl(Inline)]
    public static unsafe void Prefetch(void* address)
    {
        if (Sse.IsSupported)
        {
            Sse.Prefetch0(address);
        }
    }

    /// <summary>
    /// How much of a padded count a kernel takes by <see cref="Wide{T}"/> vectors. It takes the rest by
    /// <see cref="Narrow{T}"/> ones.
    /// </summary>
    [MethodImpl(Inline)]
    public static int WidePart<T>(int count) => IsWide ? count & -Vector512<T>.Count : 0;

    [MethodImpl(Hot)]
    public static T Dot<T>(ReadOnlySpan<T> x, ReadOnlySpan<T> y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ReadOnlySpan<Vector<T>> xs = MemoryMarshal.Cast<T, Vector<T>>(x);
        ReadOnlySpan<Vector<T>> ys = MemoryMarshal.Cast<T, Vector<T>>(y);

        // Three sums take turns, so that a multiplication need not wait for the last.
        Vector<T> first = Vector<T>.Zero, second = first, third = first;
        for (int i = 0; i < xs.Length; i++)
        {
            (first, second, third) = (second, third, MultiplyAdd(xs[i], ys[i], first));
        }

        T sum = Vector.Sum(first + second + third);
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

    /// <summary>y = a x, in y's precision.</summary>
    [MethodImpl(Hot)]
    public static void Convert<TFrom, TTo>(TFrom a, ReadOnlySpan<TFrom> x, Span<TTo> y)
        where TFrom : unmanaged, IFloatingPointIeee754<TFrom>
        where TTo : unmanaged, IFloatingPointIeee754<TTo>
    {
        int i = 0;
        if (typeof(TFrom) == typeof(TTo))
        {
            ReadOnlySpan<Vector<TFrom>> xs = MemoryMarshal.Cast<TFrom, Vector<TFrom>>(x);
            Span<Vector<TFrom>> ys = MemoryMarshal.Cast<TTo, Vector<TFrom>>(y)[..xs.Length];
            for (; i < xs.Length; i++)
            {
                ys[i] = xs[i] * a;
            }

            i *= Vector<TFrom>.Count;
        }

        for (; i < x.Length; i++)
        {
            y[i] = TTo.CreateTruncating(a * x[i]);
        }
    }

    /// <summary>y = a x, to the nearest integers, which must fit.</summary>
    [MethodImpl(Hot)]
    public static void Round<T>(double a, ReadOnlySpan<T> x, Span<int> y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int i = 0;
        for (; typeof(T) == typeof(float) && i <= x.Length - Vector<T>.Count; i += Vector<T>.Count)
        {
            Vector<float> scaled = new Vector<T>(x[i..]).As<T, float>() * (float)a;
            Vector.ConvertToInt32Native(Vector.Round(scaled)).CopyTo(y[i..]);
        }

        for (; i < x.Length; i++)
        {
            y[i] = double.ConvertToIntegerNative<int>(Math.Round(double.CreateTruncating(x[i]) * a));
        }
    }

    /// <summary>y += a x.</summary>
    [MethodImpl(Inline)]
    public static void AddScaled<T>(T a, ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged, IFloatingPointIeee754<T> => Combine(a, x, T.One, y);

    [MethodImpl(Inline)]
    public static void Scale<T>(T a, Span<T> x)
        where T : unmanaged, IFloatingPointIeee754<T> => Combine(a, x, T.Zero, x);

    /// <summary>y *= a x, entry by entry.</summary>
    [MethodImpl(Hot)]
    public static void Multiply<T>(T a, ReadOnlySpan<T> x, Span<T> y)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int t = 0;
        for (; t + Vector<T>.Count <= y.Length; t += Vector<T>.Count)
        {
            (new Vector<T>(y[t..]) * (new Vector<T>(x[t..]) * a)).CopyTo(y[t..]);
        }

        for (; t < y.Length; t++)
        {
            y[t] *= x[t] * a;
        }
    }
}
