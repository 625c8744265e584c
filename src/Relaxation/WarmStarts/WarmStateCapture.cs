using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>Copies an iterate into a <see cref="WarmState"/>, and leaves the iteration as it is.</summary>
internal static class WarmStateCapture
{
    /// <summary>The matrices are the ADMM's, with all rows of D up to date.</summary>
    public static WarmState Of<T>(Admm<T> admm, StateMatrices<T> matrices, Team team)
        where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T>
    {
        AdmmSetup setup = admm.Setup;
        NodeRegions regions = admm.Cuts.Regions;
        int count = setup.Pairs.Count;
        var units = new float[count];
        var inverses = new float[count];
        Simd.Convert<T, float>(T.One, admm.Scales.Units[..count], units);
        Simd.Convert<T, float>(T.One, admm.Scales.Inverses[..count], inverses);

        float[] primal = GC.AllocateUninitializedArray<float>(WarmState.Entry(count, 0));
        float[] multiplier = GC.AllocateUninitializedArray<float>(primal.Length);
        team.ForRows(count, (first, end, _) => CopyRows(matrices, units, inverses, first, end, primal, multiplier));
        CentringShift? shift = admm.Cuts.Shift();
        for (int a = 0; shift is not null && a < count; a++)
        {
            shift.AddRow(a, 1, multiplier.AsSpan(WarmState.Entry(a, 0), a + 1));
        }

        float[] columns = CopyColumns(admm.Factor.Orthogonalised(), admm.Factor.V, admm.Scales, count);
        return new WarmState
        {
            Pairs = setup.Pairs.Global,
            IsByLocation = setup.Pairs.IsByLocation,
            Depth = setup.Problem.Fixed.Length,
            FaceDimension = setup.Pairs.FaceDimension,
            Penalty = setup.Penalty,
            PerLine = setup.Cost.Centring.PerLine,
            PerBlock = setup.Cost.Centring.PerBlock,
            MoveMultiplier = admm.Moves.Multiplier,
            Primal = primal,
            Multiplier = multiplier,
            Linear = shift?.Linear ?? new float[count],
            Columns = columns,
            Spectrum = SquaredLengths(columns, setup.Rank, units),
            Owners = regions.Owners,
            Cuts = Array.ConvertAll(admm.Cuts.Active(), cut => cut with
            {
                Region = regions.Origins[cut.Region],
                Offset = regions.Orientations[cut.Region] * cut.Offset,
            }),
        };
    }

    /// <summary>Rows of Y and of -D.</summary>
    [MethodImpl(Simd.Hot)]
    private static void CopyRows<T>(
        StateMatrices<T> matrices, float[] units, float[] inverses, int first, int end,
        float[] primal, float[] multiplier)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Span<T> row = stackalloc T[Padding.Up(end)];
        for (int a = first; a < end; a++)
        {
            Span<float> y = primal.AsSpan(WarmState.Entry(a, 0), a + 1);
            StateKernels<T>.WritePrimal(matrices, a, row);
            Simd.Convert<T, float>(T.One, row[..y.Length], y);
            Simd.Multiply(units[a], units, y);

            Span<float> z = multiplier.AsSpan(WarmState.Entry(a, 0), a + 1);
            Simd.Convert<T, float>(-T.One, matrices.Multiplier.Row(a)[..z.Length], z);
            Simd.Multiply(inverses[a], inverses, z);
        }
    }

    /// <summary>W has the units of a cost, and V those of Y.</summary>
    [MethodImpl(Simd.Hot)]
    private static float[] CopyColumns<T>(Block<T> w, Block<T> v, PairScales<T> scales, int count)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int width = w.Columns + v.Columns;
        float[] columns = GC.AllocateUninitializedArray<float>(count * width);
        for (int a = 0; a < count; a++)
        {
            Span<float> row = columns.AsSpan(a * width, width);
            Simd.Convert<T, float>(scales.Inverses[a], w.Row(a), row);
            Simd.Convert<T, float>(scales.Units[a], v.Row(a), row[w.Columns..]);
        }

        return columns;
    }

    /// <summary>Of the first columns, back in the iteration's units.</summary>
    [MethodImpl(Simd.Hot)]
    private static float[] SquaredLengths(float[] columns, int rank, float[] units)
    {
        int width = columns.Length / units.Length;
        var lengths = new float[rank];
        for (int a = 0; a < units.Length; a++)
        {
            for (int t = 0; t < rank; t += Vector<float>.Count)
            {
                Vector<float> part = new Vector<float>(columns, (a * width) + t) * units[a];
                (new Vector<float>(lengths, t) + (part * part)).CopyTo(lengths, t);
            }
        }

        return lengths;
    }
}
