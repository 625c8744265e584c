using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Lays out one region's variables: a product for each two classes of owners, and for each class with itself, as a
/// lower triangle row by row. After them comes a mean for each class.
/// </summary>
internal readonly record struct ClassPairs(int Classes)
{
    /// <summary>Padded to whole vectors.</summary>
    public int Length => Padding.Up(MeanOf(Classes));

    [MethodImpl(Simd.Inline)]
    public static int ProductOf(int one, int other) => RowStart(Math.Max(one, other)) + Math.Min(one, other);

    /// <summary>A class's products with the earlier ones, and then with itself.</summary>
    [MethodImpl(Simd.Inline)]
    public static Range RowOf(int @class) => RowStart(@class)..RowStart(@class + 1);

    [MethodImpl(Simd.Inline)]
    public int MeanOf(int @class) => RowStart(Classes) + @class;

    [MethodImpl(Simd.Inline)]
    private static int RowStart(int @class) => @class * (@class + 1) / 2;
}
