using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using BenchmarkDotNet.Attributes;
using QapBnB.Numerics;

namespace QapBnB.Benchmarks;

/// <summary>The most that one core can multiply and add in floats, which the products are measured against.</summary>
public class PeakTimings
{
    /// <summary>Enough independent sums to hide the latency of two units.</summary>
    private const int Chains = 10;

    /// <summary>The floats that each chain multiplies and adds in one call.</summary>
    private const int Length = 1 << 20;

    /// <summary>A field, so that the compiler cannot fold the chains.</summary>
    private readonly float factor = 1f / Length;

    [Benchmark(Description = "The core's FMA peak")]
    [Flops(2.0 * Chains * Length)]
    public float Peak() => Simd.IsWide
        ? Run<WideLanes<float>, Vector512<float>>(factor, Length / Vector512<float>.Count)[0]
        : Run<PortableLanes<float>, Vector<float>>(factor, Length / Vector<float>.Count)[0];

    [MethodImpl(Simd.Hot | MethodImplOptions.NoInlining)]
    private static TVector Run<TLanes, TVector>(float factor, int rounds)
        where TLanes : struct, ITileLanes<TVector, float>
        where TVector : unmanaged
    {
        TVector x = TLanes.Broadcast(factor);
        TVector a = x, b = Next(a), c = Next(b), d = Next(c), e = Next(d);
        TVector f = Next(e), g = Next(f), h = Next(g), i = Next(h), j = Next(i);
        for (int round = 0; round < rounds; round++)
        {
            a = TLanes.MultiplyAdd(x, x, a);
            b = TLanes.MultiplyAdd(x, x, b);
            c = TLanes.MultiplyAdd(x, x, c);
            d = TLanes.MultiplyAdd(x, x, d);
            e = TLanes.MultiplyAdd(x, x, e);
            f = TLanes.MultiplyAdd(x, x, f);
            g = TLanes.MultiplyAdd(x, x, g);
            h = TLanes.MultiplyAdd(x, x, h);
            i = TLanes.MultiplyAdd(x, x, i);
            j = TLanes.MultiplyAdd(x, x, j);
        }

        TVector lastFour = TLanes.MultiplyAdd(g, h, TLanes.MultiplyAdd(i, j, x));
        return TLanes.MultiplyAdd(TLanes.MultiplyAdd(a, b, c), TLanes.MultiplyAdd(d, e, f), lastFour);

        static TVector Next(TVector value) => TLanes.MultiplyAdd(value, value, value);
    }
}
