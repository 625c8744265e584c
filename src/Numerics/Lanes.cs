using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace QapBnB.Numerics;

/// <summary>A vector of either width, so that a kernel is written once. Each lane gets the same bits on both.</summary>
internal unsafe interface ILanes<TSelf, T>
    where TSelf : unmanaged, ILanes<TSelf, T>
    where T : unmanaged
{
    static abstract int Count { get; }

    static abstract TSelf operator +(TSelf a, TSelf b);

    static abstract TSelf operator -(TSelf a, TSelf b);

    static abstract TSelf operator *(TSelf a, TSelf b);

    static abstract TSelf Broadcast(T value);

    static abstract TSelf Load(T* source);

    static abstract TSelf MultiplyAdd(TSelf a, TSelf b, TSelf c);

    static abstract TSelf Max(TSelf a, TSelf b);

    static abstract TSelf Abs(TSelf a);

    /// <summary>a where it is a number, and b elsewhere.</summary>
    static abstract TSelf NumberOr(TSelf a, TSelf b);

    /// <summary>So many lanes, and zeros after them.</summary>
    TSelf First(int count);

    void Store(T* target);

    /// <summary>Adds its narrow parts in order, so that a running sum is the same on both widths.</summary>
    Vector<T> AddTo(Vector<T> sum);

    /// <summary>The same for a running maximum.</summary>
    Vector<T> MaxWith(Vector<T> largest);
}

/// <summary>A <see cref="Vector{T}"/>.</summary>
internal readonly unsafe struct Narrow<T>(Vector<T> value) : ILanes<Narrow<T>, T>
    where T : unmanaged, INumber<T>
{
    private readonly Vector<T> value = value;

    public static int Count => Vector<T>.Count;

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> operator +(Narrow<T> a, Narrow<T> b) => new(a.value + b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> operator -(Narrow<T> a, Narrow<T> b) => new(a.value - b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> operator *(Narrow<T> a, Narrow<T> b) => new(a.value * b.value);

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> Broadcast(T value) => new(new Vector<T>(value));

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> Load(T* source) => new(Vector.Load(source));

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> MultiplyAdd(Narrow<T> a, Narrow<T> b, Narrow<T> c) =>
        new(Simd.MultiplyAdd(a.value, b.value, c.value));

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> Max(Narrow<T> a, Narrow<T> b) => new(Vector.MaxNative(a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> Abs(Narrow<T> a) => new(Vector.Abs(a.value));

    [MethodImpl(Simd.Inline)]
    public static Narrow<T> NumberOr(Narrow<T> a, Narrow<T> b) =>
        new(Vector.ConditionalSelect(Vector.IsNaN(a.value), b.value, a.value));

    [MethodImpl(Simd.Inline)]
    public Narrow<T> First(int count) =>
        new(value & Vector.LessThan(Vector<T>.Indices, new Vector<T>(T.CreateTruncating(count))));

    [MethodImpl(Simd.Inline)]
    public void Store(T* target) => value.Store(target);

    [MethodImpl(Simd.Inline)]
    public Vector<T> AddTo(Vector<T> sum) => sum + value;

    [MethodImpl(Simd.Inline)]
    public Vector<T> MaxWith(Vector<T> largest) => Vector.MaxNative(largest, value);
}

/// <summary>A 512-bit vector, for use where <see cref="Simd.IsWide"/>.</summary>
internal readonly unsafe struct Wide<T>(Vector512<T> value) : ILanes<Wide<T>, T>
    where T : unmanaged, INumber<T>
{
    private readonly Vector512<T> value = value;

    public static int Count => Vector512<T>.Count;

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator +(Wide<T> a, Wide<T> b) => new(a.value + b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator -(Wide<T> a, Wide<T> b) => new(a.value - b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> operator *(Wide<T> a, Wide<T> b) => new(a.value * b.value);

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Broadcast(T value) => new(Vector512.Create(value));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Load(T* source) => new(Vector512.Load(source));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> MultiplyAdd(Wide<T> a, Wide<T> b, Wide<T> c) => new(
        typeof(T) == typeof(float)
            ? Vector512.MultiplyAddEstimate(a.value.AsSingle(), b.value.AsSingle(), c.value.AsSingle()).As<float, T>()
            : Vector512.MultiplyAddEstimate(a.value.AsDouble(), b.value.AsDouble(), c.value.AsDouble())
                .As<double, T>());

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Max(Wide<T> a, Wide<T> b) => new(Vector512.MaxNative(a.value, b.value));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> Abs(Wide<T> a) => new(Vector512.Abs(a.value));

    [MethodImpl(Simd.Inline)]
    public static Wide<T> NumberOr(Wide<T> a, Wide<T> b) =>
        new(Vector512.ConditionalSelect(Vector512.IsNaN(a.value), b.value, a.value));

    [MethodImpl(Simd.Inline)]
    public Wide<T> First(int count) =>
        new(value & Vector512.LessThan(Vector512<T>.Indices, Vector512.Create(T.CreateTruncating(count))));

    [MethodImpl(Simd.Inline)]
    public void Store(T* target) => value.Store(target);

    [MethodImpl(Simd.Inline)]
    public Vector<T> AddTo(Vector<T> sum) =>
        Vector<T>.Count == Count
            ? sum + value.AsVector()
            : sum + value.GetLower().AsVector() + value.GetUpper().AsVector();

    [MethodImpl(Simd.Inline)]
    public Vector<T> MaxWith(Vector<T> largest) =>
        Vector<T>.Count == Count
            ? Vector.MaxNative(largest, value.AsVector())
            : Vector.MaxNative(largest, Vector256.MaxNative(value.GetLower(), value.GetUpper()).AsVector());
}
