using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// A saved iterate of <see cref="Admm{T}"/>, in plain units, since each descendant gets units of its own.
/// </summary>
internal sealed class WarmState : WarmStart
{
    public required Pair[] Pairs { get; init; }

    /// <summary>The order of its pairs, which a descendant's must share.</summary>
    public required bool IsByLocation { get; init; }

    /// <summary>How many pairs were fixed.</summary>
    public required int Depth { get; init; }

    public required int FaceDimension { get; init; }

    public required double Penalty { get; init; }

    /// <summary>The <see cref="Centring.PerLine"/> of the cost that its multiplier fits.</summary>
    public required long[] PerLine { get; init; }

    /// <summary>Likewise its <see cref="Centring.PerBlock"/>.</summary>
    public required long[] PerBlock { get; init; }

    /// <summary>The move limit's multiplier, over the penalty.</summary>
    public required double MoveMultiplier { get; init; }

    /// <summary>The lower triangle of Y, row by row.</summary>
    public required float[] Primal { get; init; }

    /// <summary>The same of Z over the penalty, as it fits the cuts' plain terms.</summary>
    public required float[] Multiplier { get; init; }

    /// <summary>By pair, a linear term that is part of that Z.</summary>
    public required float[] Linear { get; init; }

    /// <summary>[W V], row by row, with W's longest columns first.</summary>
    public required float[] Columns { get; init; }

    /// <summary>The squared lengths of W's columns, in the iteration's units.</summary>
    public required float[] Spectrum { get; init; }

    /// <summary>The instance's number of each owner that the inequalities name.</summary>
    public required int[] Owners { get; init; }

    /// <summary>Each names the instance's region, and has the offset for that region's inside.</summary>
    public required OddInequality[] Cuts { get; init; }

    public int Rank => Spectrum.Length;

    public override long Bytes =>
        (sizeof(float) * ((long)Primal.Length + Multiplier.Length + Linear.Length + Columns.Length))
        + ((long)Unsafe.SizeOf<OddInequality>() * Cuts.Length);

    /// <summary>The instance's centring, with the constants that this iterate's multiplier fits.</summary>
    public Centring Restore(Centring centring) => centring with { PerLine = PerLine, PerBlock = PerBlock };

    /// <summary>Where entry (a, b) of a symmetric matrix lies in its lower triangle.</summary>
    [MethodImpl(Simd.Inline)]
    public static int Entry(int a, int b) => (Math.Max(a, b) * (Math.Max(a, b) + 1) / 2) + Math.Min(a, b);
}
