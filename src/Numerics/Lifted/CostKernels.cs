using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>Builds the quadratic part of the lifted cost.</summary>
internal static unsafe class CostKernels<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The rows of scratch space that follow the four tables.</summary>
    public const int ScratchRows = 4;

    /// <summary>
    /// For pairs a = (i, j) and b = (k, l) in the lower triangle, target[a, b] = F[i, k] G[j, l] + F'[i, k] G'[j, l],
    /// or <paramref name="clash"/> where that is not a number. <paramref name="tables"/> holds the m rows each of
    /// F, F', G and G', then the scratch rows; all are as long as the target's, plus a <see cref="Lookup.Overhang"/>.
    /// </summary>
    public static void WriteProducts(PairLines lines, Dense<T> tables, T clash, Dense<T> target)
    {
        Guard.That(target.Columns >= Padding.Up(lines.Count));
        Guard.That(tables.Columns >= Math.Max(lines.Size, target.Columns) + Lookup.Overhang);
        if (Simd.IsWide)
        {
            WriteProducts<Wide<T>>(lines, tables, clash, target);
        }
        else
        {
            WriteProducts<Narrow<T>>(lines, tables, clash, target);
        }

        GC.KeepAlive(tables);
    }

    [MethodImpl(Simd.Hot)]
    private static void WriteProducts<TLanes>(PairLines lines, Dense<T> tables, T clash, Dense<T> target)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        int m = lines.Size;
        int scratch = 4 * m;
        for (int a = 0; a < lines.Count; a++)
        {
            int i = lines.Facility[a];
            int j = lines.Location[a];
            int end = Padding.Up(a + 1);
            var flowOut = lines.ByFacility.Read(tables.Pointer(i), tables.Pointer(scratch), end);
            var flowIn = lines.ByFacility.Read(tables.Pointer(m + i), tables.Pointer(scratch + 1), end);
            var distanceOut = lines.ByLocation.Read(tables.Pointer((2 * m) + j), tables.Pointer(scratch + 2), end);
            var distanceIn = lines.ByLocation.Read(tables.Pointer((3 * m) + j), tables.Pointer(scratch + 3), end);
            T* row = target.Pointer(a);
            for (nint b = 0; b < end; b += TLanes.Count)
            {
                TLanes there = flowOut.At<TLanes>(b) * distanceOut.At<TLanes>(b);
                TLanes back = flowIn.At<TLanes>(b) * distanceIn.At<TLanes>(b);
                TLanes.NumberOr(there + back, TLanes.Broadcast(clash)).Store(row + b);
            }
        }
    }
}
