using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>An inequality in the instance's numbers.</summary>
internal readonly record struct SavedCut(byte Origin, byte Kind, short I, short J, short K, float Multiplier);

/// <summary>A saved iterate of <see cref="Admm{T}"/>. Its matrices are in plain units, since each <see cref="Descent"/> gets others.</summary>
internal sealed class WarmState : WarmStart
{
    /// <summary>If all the eigenvalues that were followed matter, this many times as many are taken to.</summary>
    private const double RankGrowth = 1.25;

    public required Pair[] Pairs { get; init; }

    /// <summary>The order of its pairs, which a descendant's must share.</summary>
    public required bool IsByLocation { get; init; }

    /// <summary>How many pairs were fixed.</summary>
    public required int Depth { get; init; }

    public required int FaceDimension { get; init; }

    public required double Penalty { get; init; }

    /// <summary>The <see cref="Centring.PerLine"/> of the cost that its multiplier fits.</summary>
    public required long[] PerLine { get; init; }

    /// <summary>The lower triangle of Y, row by row.</summary>
    public required float[] Primal { get; init; }

    /// <summary>The same of Z over the penalty.</summary>
    public required float[] Multiplier { get; init; }

    /// <summary>[W V], row by row, with W's longest columns first.</summary>
    public required float[] Columns { get; init; }

    /// <summary>The squared lengths of W's columns, in the iteration's units.</summary>
    public required float[] Spectrum { get; init; }

    public required SavedCut[] Cuts { get; init; }

    public int Rank => Spectrum.Length;

    public override long Bytes => sizeof(float) * ((long)Primal.Length + Multiplier.Length + Columns.Length + (3 * Cuts.Length));

    /// <summary>Saves an iterate whose bound has just been estimated.</summary>
    [MethodImpl(Simd.Hot)]
    public static WarmState Of<T>(Admm<T> admm, Subproblem problem, Team team)
        where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T>
    {
        admm.Factor.Sort();
        (Dense<T> factor, int count, int rank) = (admm.Factor.Columns, admm.Pairs.Count, admm.Rank);
        float[] primal = GC.AllocateUninitializedArray<float>(Entry(count, 0)), multiplier = GC.AllocateUninitializedArray<float>(primal.Length);
        float[] columns = GC.AllocateUninitializedArray<float>(count * factor.Columns), spectrum = new float[rank], units = new float[count], inverses = new float[count];
        Simd.Convert<T, float>(T.One, admm.Scales.Units[..count], units);
        Simd.Convert<T, float>(T.One, admm.Scales.Inverses[..count], inverses);
        team.ForRows(count, (first, end, member) =>
        {
            for (int a = first; a < end; a++)
            {
                Span<float> y = primal.AsSpan(Entry(a, 0), a + 1), z = multiplier.AsSpan(Entry(a, 0), a + 1), both = columns.AsSpan(a * factor.Columns, factor.Columns);
                Simd.Convert(T.One, admm.PrimalRow(a, member), y);
                Simd.Multiply(units[a], units, y);
                Simd.Convert<T, float>(-T.One, admm.Multiplier.Row(a)[..(a + 1)], z);
                Simd.Multiply(inverses[a], inverses, z);
                Simd.Convert<T, float>(admm.Scales.Inverses[a], factor.Row(a)[..rank], both);
                Simd.Convert<T, float>(admm.Scales.Units[a], factor.Row(a)[rank..], both[rank..]);
            }
        });
        for (int a = 0; a < count; a++)
        {
            for (int t = 0; t < rank; t += Vector<float>.Count)
            {
                Vector<float> part = new Vector<float>(columns, (a * factor.Columns) + t) * units[a];
                (new Vector<float>(spectrum, t) + (part * part)).CopyTo(spectrum, t);
            }
        }

        return new WarmState
        {
            Pairs = admm.Pairs.Global,
            IsByLocation = admm.Pairs.IsByLocation,
            Depth = problem.Fixed.Length,
            FaceDimension = admm.Pairs.FaceDimension,
            Penalty = admm.Penalty,
            PerLine = admm.Cost.Centring.PerLine,
            Primal = primal,
            Multiplier = multiplier,
            Columns = columns,
            Spectrum = spectrum,
            Cuts = Named(admm.Cuts.Triangles.Active(), admm.Cuts.Origins, admm.Cuts.OfLocations ? problem.Facilities : problem.Locations),
        };
    }

    /// <summary>Where entry (a, b) of a symmetric matrix lies in its lower triangle.</summary>
    [MethodImpl(Simd.Inline)]
    public static int Entry(int a, int b) => (Math.Max(a, b) * (Math.Max(a, b) + 1) / 2) + Math.Min(a, b);

    /// <summary>The share of the face's dimension that Z's eigenvalues above <paramref name="least"/> take, or a guess at it.</summary>
    public double ShareAbove(double least)
    {
        int above = 0;
        while (above < Rank && Spectrum[above] * Penalty > least)
        {
            above++;
        }

        return (above < Rank ? above : RankGrowth * Rank) / FaceDimension;
    }

    [MethodImpl(Simd.Hot)]
    private static SavedCut[] Named(Inequality[] active, int[] origins, int[] owners)
    {
        var cuts = new SavedCut[active.Length];
        for (int t = 0; t < cuts.Length; t++)
        {
            (int region, int i, int j, int k, int kind) = active[t].Triangle;
            cuts[t] = new SavedCut((byte)origins[region], (byte)kind, (short)owners[i], (short)owners[j], (short)owners[k], active[t].Multiplier);
        }

        return cuts;
    }
}
