using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace QapBnB.Numerics;

/// <summary>Turns costs into weights that fall exponentially from the least cost.</summary>
internal static class SoftMinimum
{
    /// <summary>No weight is below about e to the minus this, so sums are positive and products stay normal.</summary>
    private const float LargestExponent = 30;

    /// <summary>exp(-x) is taken as (1 - x / m)^m, with m = 2 to this power: within 2% up to x = 3.</summary>
    private const int Squarings = 8;

    /// <summary>
    /// x = about exp(-sharpness (x - min x)), entry by entry. The length must be padded, and some entry finite.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public static void Weigh(float sharpness, Span<float> x)
    {
        Guard.That(Padding.IsPadded(x.Length));
        Span<Vector<float>> vectors = MemoryMarshal.Cast<float, Vector<float>>(x);
        Vector<float> lows = vectors[0];
        foreach (Vector<float> vector in vectors)
        {
            lows = Vector.MinNative(lows, vector);
        }

        float low = lows[0];
        for (int lane = 1; lane < Vector<float>.Count; lane++)
        {
            low = float.MinNative(low, lows[lane]);
        }

        const float Power = 1 << Squarings;
        Vector<float> least = new(low), slope = new(sharpness / Power), largest = new(LargestExponent / Power);
        foreach (ref Vector<float> vector in vectors)
        {
            Vector<float> root = Vector<float>.One - Vector.MinNative((vector - least) * slope, largest);
            vector = FourthPower(FourthPower(FourthPower(FourthPower(root))));
        }
    }

    [MethodImpl(Simd.Inline)]
    private static Vector<float> FourthPower(Vector<float> x)
    {
        Vector<float> square = x * x;
        return square * square;
    }
}
