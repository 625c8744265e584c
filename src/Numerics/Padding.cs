using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>The kernels work on whole vectors, so their matrices have padded dimensions.</summary>
internal static class Padding
{
    /// <summary>A padded number is a multiple of this.</summary>
    public static int Quantum
    {
        [MethodImpl(Simd.Inline)]
        get => Vector<float>.Count > 8 ? Vector<float>.Count : 8;
    }

    [MethodImpl(Simd.Inline)]
    public static int Up(int count) => (count + Quantum - 1) & -Quantum;

    public static bool IsPadded(int count) => count == Up(count);
}
