using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace QapBnB.Numerics;

/// <summary>
/// What the product kernel needs of a vector type. It holds bare vectors, since the compiler spills so many sums of
/// <see cref="ILanes{TSelf, T}"/>.
/// </summary>
internal unsafe interface ITileLanes<TVector, T>
    where TVector : unmanaged
    where T : unmanaged
{
    static abstract TVector Broadcast(T value);

    static abstract TVector MultiplyAdd(TVector a, TVector b, TVector c);

    /// <summary>Only a wide vector can be stored by half.</summary>
    static abstract void Store(TVector value, T* target, bool add, bool half);
}

/// <summary>How many vectors wide a tile is. As a type, it lets the compiler drop the unused ones.</summary>
internal interface ITileWidth
{
    static abstract int Vectors { get; }
}

/// <summary>
/// The product on a register tile of six rows by up to three vectors. Every entry is the same chain of operations at
/// any width, so 256-bit and 512-bit processors get the same bits, and search the same tree.
/// </summary>
internal static unsafe class ProductTile<TLanes, TVector, T, TWidth>
    where TLanes : struct, ITileLanes<TVector, T>
    where TVector : unmanaged
    where T : unmanaged
    where TWidth : struct, ITileWidth
{
    private const int Rows = 6;

    /// <summary>
    /// c = a b or c += a b, for a strip of b and c that is one tile wide. Returns that width. A strip of b within one
    /// cache line per row is read where it lies, since odd strides spread it over the first-level cache. A wider one is
    /// first packed into the panel.
    /// </summary>
    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    public static int Strip(in ProductStrip<T> strip, TVector* panel = null)
    {
        nint stride = strip.RightStride;
        int width = TWidth.Vectors * sizeof(TVector) / sizeof(T);
        T* right = strip.Right;
        if (panel != null)
        {
            Pack(right, stride, strip.Depth, panel);
            right = (T*)panel;
            stride = width;
        }

        for (int row = 0; row < strip.Rows; row += Rows)
        {
            int last = Math.Min(Rows, strip.Rows - row) - 1;
            T* left = strip.Left + (row * strip.LeftStride), result = strip.Result + (row * strip.ResultStride);
            Tile(
                left, strip.LeftStride, right, stride, strip.Depth,
                result, strip.ResultStride, last, strip.Add, strip.Half);
        }

        return width;
    }

    [MethodImpl(Simd.Inline)]
    private static void Pack(T* source, nint stride, int depth, TVector* panel)
    {
        TVector* end = panel + (depth * TWidth.Vectors);
        for (TVector* target = panel; target < end; source += stride, target += TWidth.Vectors)
        {
            target[0] = ((TVector*)source)[0];
            if (TWidth.Vectors > 1)
            {
                target[1] = ((TVector*)source)[1];
            }

            if (TWidth.Vectors > 2)
            {
                target[2] = ((TVector*)source)[2];
            }
        }
    }

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private static void Tile(
        T* a, nint aStride, T* b, nint bStride, nint depth, T* c, nint cStride, int last, bool add, bool half)
    {
        // A short tile repeats its last row, and does not store the repeats.
        T* a1 = a + (Math.Min(1, last) * aStride), a2 = a + (Math.Min(2, last) * aStride);
        T* a3 = a + (Math.Min(3, last) * aStride), a4 = a + (Math.Min(4, last) * aStride);
        T* a5 = a + (Math.Min(5, last) * aStride);
        TVector x0 = default, x1 = default, x2 = default, x3 = default, x4 = default, x5 = default;
        TVector y0 = default, y1 = default, y2 = default, y3 = default, y4 = default, y5 = default;
        TVector z0 = default, z1 = default, z2 = default, z3 = default, z4 = default, z5 = default;
        nint k = 0;
        do
        {
            TVector x = ((TVector*)b)[0];
            TVector y = TWidth.Vectors > 1 ? ((TVector*)b)[1] : default;
            TVector z = TWidth.Vectors > 2 ? ((TVector*)b)[2] : default;
            Step(TLanes.Broadcast(a[k]), x, y, z, ref x0, ref y0, ref z0);
            Step(TLanes.Broadcast(a1[k]), x, y, z, ref x1, ref y1, ref z1);
            Step(TLanes.Broadcast(a2[k]), x, y, z, ref x2, ref y2, ref z2);
            Step(TLanes.Broadcast(a3[k]), x, y, z, ref x3, ref y3, ref z3);
            Step(TLanes.Broadcast(a4[k]), x, y, z, ref x4, ref y4, ref z4);
            Step(TLanes.Broadcast(a5[k]), x, y, z, ref x5, ref y5, ref z5);
            b += bStride;
        }
        while (++k < depth);

        Store(c, x0, y0, z0, add, half, true);
        Store(c + cStride, x1, y1, z1, add, half, last >= 1);
        Store(c + (2 * cStride), x2, y2, z2, add, half, last >= 2);
        Store(c + (3 * cStride), x3, y3, z3, add, half, last >= 3);
        Store(c + (4 * cStride), x4, y4, z4, add, half, last >= 4);
        Store(c + (5 * cStride), x5, y5, z5, add, half, last >= 5);
    }

    [MethodImpl(Simd.Inline)]
    private static void Step(
        TVector a, TVector x, TVector y, TVector z, ref TVector xSum, ref TVector ySum, ref TVector zSum)
    {
        xSum = TLanes.MultiplyAdd(a, x, xSum);
        if (TWidth.Vectors > 1)
        {
            ySum = TLanes.MultiplyAdd(a, y, ySum);
        }

        if (TWidth.Vectors > 2)
        {
            zSum = TLanes.MultiplyAdd(a, z, zSum);
        }
    }

    [MethodImpl(Simd.Inline)]
    private static void Store(T* c, TVector x, TVector y, TVector z, bool add, bool half, bool present)
    {
        if (present)
        {
            TLanes.Store(x, c, add, false);
            if (TWidth.Vectors > 1)
            {
                TLanes.Store(y, (T*)((TVector*)c + 1), add, TWidth.Vectors == 2 && half);
            }

            if (TWidth.Vectors > 2)
            {
                TLanes.Store(z, (T*)((TVector*)c + 2), add, half);
            }
        }
    }
}

/// <summary>Where one strip of a product lies.</summary>
internal unsafe struct ProductStrip<T>
    where T : unmanaged
{
    public T* Left, Right, Result;
    public nint LeftStride, RightStride, ResultStride;
    public int Rows, Depth;
    public bool Add;

    /// <summary>
    /// Whether the matrices end in the middle of the last wide vector. Its other half is read, and not stored.
    /// </summary>
    public bool Half;
}

internal readonly unsafe struct PortableLanes<T> : ITileLanes<Vector<T>, T>
    where T : unmanaged
{
    [MethodImpl(Simd.Inline)]
    public static Vector<T> Broadcast(T value) => new(value);

    [MethodImpl(Simd.Inline)]
    public static Vector<T> MultiplyAdd(Vector<T> a, Vector<T> b, Vector<T> c) => Simd.MultiplyAdd(a, b, c);

    [MethodImpl(Simd.Inline)]
    public static void Store(Vector<T> value, T* target, bool add, bool half) =>
        (add ? value + Vector.Load(target) : value).Store(target);
}

internal readonly unsafe struct WideLanes<T> : ITileLanes<Vector512<T>, T>
    where T : unmanaged
{
    [MethodImpl(Simd.Inline)]
    public static Vector512<T> Broadcast(T value) => Vector512.Create(value);

    [MethodImpl(Simd.Inline)]
    public static Vector512<T> MultiplyAdd(Vector512<T> a, Vector512<T> b, Vector512<T> c) =>
        typeof(T) == typeof(float)
            ? Vector512.MultiplyAddEstimate(a.AsSingle(), b.AsSingle(), c.AsSingle()).As<float, T>()
            : Vector512.MultiplyAddEstimate(a.AsDouble(), b.AsDouble(), c.AsDouble()).As<double, T>();

    [MethodImpl(Simd.Inline)]
    public static void Store(Vector512<T> value, T* target, bool add, bool half)
    {
        if (half)
        {
            (add ? value.GetLower() + Vector256.Load(target) : value.GetLower()).Store(target);
        }
        else
        {
            (add ? value + Vector512.Load(target) : value).Store(target);
        }
    }
}

internal readonly struct OneVector : ITileWidth
{
    public static int Vectors
    {
        [MethodImpl(Simd.Inline)]
        get => 1;
    }
}

internal readonly struct TwoVectors : ITileWidth
{
    public static int Vectors
    {
        [MethodImpl(Simd.Inline)]
        get => 2;
    }
}

internal readonly struct ThreeVectors : ITileWidth
{
    public static int Vectors
    {
        [MethodImpl(Simd.Inline)]
        get => 3;
    }
}

internal readonly struct FourVectors : ITileWidth
{
    public static int Vectors
    {
        [MethodImpl(Simd.Inline)]
        get => 4;
    }
}
