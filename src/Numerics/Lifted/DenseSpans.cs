using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace QapBnB.Numerics;

internal static class DenseSpans
{
    /// <summary>The whole vectors of a row.</summary>
    [MethodImpl(Simd.Inline)]
    public static Span<Vector<T>> Vectors<T>(this Dense<T> matrix, int row)
        where T : unmanaged => MemoryMarshal.Cast<T, Vector<T>>(matrix.Row(row));
}
