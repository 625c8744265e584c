using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace QapBnB.Numerics;

/// <summary>
/// 16-bit integers in vectors of 256 or 512 bits, bare or as <see cref="ILanes{TSelf, T}"/> of floats. A lane holds a
/// float, a 32-bit integer, or a word: two 16-bit integers, the first in its lower half.
/// </summary>
internal static unsafe class Shorts
{
    /// <summary>Whether the processor has the instructions that the other members require.</summary>
    public static bool AreSupported => Avx2.IsSupported && Vector<float>.Count == Vector256<float>.Count;

    /// <summary>Floats from 16-bit integers in memory.</summary>
    [MethodImpl(Simd.Inline)]
    public static TLanes Load<TLanes>(short* source)
        where TLanes : unmanaged => ToFloats(IsWide<TLanes>()
            ? Unsafe.BitCast<Vector512<int>, TLanes>(Avx512F.ConvertToVector512Int32(Vector256.Load(source)))
            : Unsafe.BitCast<Vector256<int>, TLanes>(Avx2.ConvertToVector256Int32(source)));

    [MethodImpl(Simd.Inline)]
    public static void Store<TLanes>(TLanes integers, short* target)
        where TLanes : unmanaged
    {
        if (IsWide<TLanes>())
        {
            Avx512F.ConvertToVector256Int16(AsWide(integers)).Store(target);
        }
        else
        {
            Sse2.PackSignedSaturate(AsNarrow(integers).GetLower(), AsNarrow(integers).GetUpper()).Store(target);
        }
    }

    /// <summary>The nearest integers.</summary>
    [MethodImpl(Simd.Inline)]
    public static TLanes Round<TLanes>(TLanes floats)
        where TLanes : unmanaged => IsWide<TLanes>()
            ? Unsafe.BitCast<Vector512<int>, TLanes>(Avx512F.ConvertToVector512Int32(AsWide(floats).AsSingle()))
            : Unsafe.BitCast<Vector256<int>, TLanes>(Avx.ConvertToVector256Int32(AsNarrow(floats).AsSingle()));

    [MethodImpl(Simd.Inline)]
    public static TLanes ToFloats<TLanes>(TLanes integers)
        where TLanes : unmanaged => IsWide<TLanes>()
            ? Unsafe.BitCast<Vector512<float>, TLanes>(Avx512F.ConvertToVector512Single(AsWide(integers)))
            : Unsafe.BitCast<Vector256<float>, TLanes>(Avx.ConvertToVector256Single(AsNarrow(integers)));

    /// <summary>Words of two vectors of integers.</summary>
    [MethodImpl(Simd.Inline)]
    public static TLanes Join<TLanes>(TLanes first, TLanes second)
        where TLanes : unmanaged => IsWide<TLanes>()
            ? Unsafe.BitCast<Vector512<int>, TLanes>(
                (AsWide(first) & Vector512.Create(0xFFFF)) | (AsWide(second) << 16))
            : Unsafe.BitCast<Vector256<short>, TLanes>(
                Avx2.Blend(AsNarrow(first).AsInt16(), (AsNarrow(second) << 16).AsInt16(), 0b1010_1010));

    /// <summary>Read as a float, the word goes straight from memory to all lanes.</summary>
    [MethodImpl(Simd.Inline)]
    public static TLanes Broadcast<TLanes>(int* word)
        where TLanes : unmanaged => IsWide<TLanes>()
            ? Unsafe.BitCast<Vector512<float>, TLanes>(Vector512.Create(*(float*)word))
            : Unsafe.BitCast<Vector256<float>, TLanes>(Vector256.Create(*(float*)word));

    /// <summary>Floats: each integer times its own factor and a common one.</summary>
    [MethodImpl(Simd.Inline)]
    public static TLanes Scale<TLanes>(TLanes integers, TLanes own, float common)
        where TLanes : unmanaged => IsWide<TLanes>()
            ? Unsafe.BitCast<Vector512<float>, TLanes>(
                AsWide(ToFloats(integers)).AsSingle() * (AsWide(own).AsSingle() * common))
            : Unsafe.BitCast<Vector256<float>, TLanes>(
                AsNarrow(ToFloats(integers)).AsSingle() * (AsNarrow(own).AsSingle() * common));

    /// <summary>Adds to each integer the inner product of two words.</summary>
    [MethodImpl(Simd.Inline)]
    public static TLanes MultiplyAdd<TLanes>(TLanes words, TLanes others, TLanes integers)
        where TLanes : unmanaged => IsWide<TLanes>()
            ? Unsafe.BitCast<Vector512<int>, TLanes>(
                AsWide(integers) + Avx512BW.MultiplyAddAdjacent(AsWide(words).AsInt16(), AsWide(others).AsInt16()))
            : Unsafe.BitCast<Vector256<int>, TLanes>(
                AsNarrow(integers) + Avx2.MultiplyAddAdjacent(AsNarrow(words).AsInt16(), AsNarrow(others).AsInt16()));

    [MethodImpl(Simd.Inline)]
    private static bool IsWide<TLanes>()
        where TLanes : unmanaged => sizeof(TLanes) == sizeof(Vector512<int>);

    [MethodImpl(Simd.Inline)]
    private static Vector512<int> AsWide<TLanes>(TLanes lanes)
        where TLanes : unmanaged => Unsafe.BitCast<TLanes, Vector512<int>>(lanes);

    [MethodImpl(Simd.Inline)]
    private static Vector256<int> AsNarrow<TLanes>(TLanes lanes)
        where TLanes : unmanaged => Unsafe.BitCast<TLanes, Vector256<int>>(lanes);
}
