using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The ADMM's unit for each pair, and zero in the padding. Y is divided by two pairs' units, and costs are multiplied: the
/// relaxation stays the same, and only the path to its solution changes. A unit's square is the pair's copies times its emphasis.
/// With the first, a table of merged twins is as long as the one it stands for. The second evens out Y's entries, so that one
/// penalty suits both the likely pairs, whose entries have far to move, and the unlikely ones, whose multipliers have.
/// </summary>
internal sealed class PairScales<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>The emphasis is this power of a floor plus the pair's marginal over the mean one.</summary>
    private const double Power = 0.7, Floor = 0.38;

    private readonly Dense<T> rows = new();

    /// <summary>By pair, and zero in the padding; their geometric mean is 1.</summary>
    public double[] Emphases { get; private set; } = [];

    public double[] Squares { get; private set; } = [];

    public ReadOnlySpan<T> Units => rows.Row(0);

    public ReadOnlySpan<T> Inverses => rows.Row(1);

    public unsafe T* UnitPointer => rows.Pointer(0);

    public unsafe T* InversePointer => rows.Pointer(1);

    /// <summary>Without marginals, every emphasis is 1.</summary>
    [MethodImpl(Simd.Hot)]
    public void Load(PairList list, float[]? marginals)
    {
        (Emphases, Squares, double mean) = (new double[list.Padded], new double[list.Count], 0);
        for (int a = 0; marginals is not null && a < list.Count; a++)
        {
            Emphases[a] = Power * Math.Log(Floor + (marginals[a] / list.Copies(a) * list.Count / list.Twins.Classes));
            mean += Emphases[a] / list.Count;
        }

        rows.Reset(2, list.Padded);
        for (int a = 0; a < list.Count; a++)
        {
            Emphases[a] = Math.Exp(Emphases[a] - mean);
            Squares[a] = list.Copies(a) * Emphases[a];
            rows[0, a] = T.Sqrt(T.CreateTruncating(Squares[a]));
            rows[1, a] = T.One / rows[0, a];
        }
    }

    /// <summary>Multiplies each entry of a lower triangle by its two pairs' units.</summary>
    [MethodImpl(Simd.Hot)]
    public void ScaleCosts(Dense<T> lower)
    {
        for (int a = 0; a < Squares.Length; a++)
        {
            Simd.Multiply(Units[a], Units, lower.Row(a)[..(a + 1)]);
        }
    }
}
