using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The ADMM's unit for each pair: the root of its copies, and zero in the padding. In these units a table with merged twins is
/// as long as the one it stands for, so the iteration converges alike. Y is divided by two pairs' units, and costs are multiplied.
/// </summary>
internal sealed class PairScales<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Dense<T> rows = new();
    private PairList pairs = null!;

    public ReadOnlySpan<T> Units => rows.Row(0);

    public ReadOnlySpan<T> Inverses => rows.Row(1);

    public unsafe T* UnitPointer => rows.Pointer(0);

    public unsafe T* InversePointer => rows.Pointer(1);

    [MethodImpl(Simd.Hot)]
    public void Load(PairList list)
    {
        pairs = list;
        rows.Reset(2, list.Padded);
        for (int a = 0; a < list.Count; a++)
        {
            rows[0, a] = T.Sqrt(T.CreateTruncating(list.Copies(a)));
            rows[1, a] = T.One / rows[0, a];
        }
    }

    /// <summary>Multiplies each entry of a lower triangle by its two pairs' units.</summary>
    [MethodImpl(Simd.Hot)]
    public void ScaleCosts(Dense<T> lower)
    {
        for (int a = 0; pairs.Twins.Any && a < pairs.Count; a++)
        {
            Simd.Multiply(Units[a], Units, lower.Row(a)[..(a + 1)]);
        }
    }
}
