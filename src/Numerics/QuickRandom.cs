using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>Knuth's linear congruential generator. Each one gives the same numbers, so that runs repeat.</summary>
internal struct QuickRandom()
{
    private ulong state = 1;

    /// <summary>32 random bits.</summary>
    [MethodImpl(Simd.Inline)]
    public int Next()
    {
        state = (state * 6364136223846793005) + 1442695040888963407;
        return (int)(state >> 32);
    }

    [MethodImpl(Simd.Inline)]
    public int Below(int limit) => (int)(((uint)Next() * (ulong)limit) >> 32);
}
