using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The subspace of tables whose line sums are all equal, or with merged twins in proportion to their uses. With E the
/// incidence matrix of pairs and merged lines, in the pairs' units, the projector on it is P = I - EKE' for a
/// <see cref="FaceKernel{T}"/> K. So the paper's basis V-hat is never formed.
/// </summary>
internal sealed class Face<T>(PairScales<T> scales, CancellationToken cancellation)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly FaceKernel<T> kernel = new(cancellation);
    private readonly Dense<T> useDirection = new();

    /// <summary>E'x and KE'x, for the columns x of the last <see cref="FindOffFace"/>.</summary>
    private readonly Dense<T> lineSums = new(), weighted = new();

    public PairList Pairs { get; private set; } = null!;

    public PairScales<T> Scales => scales;

    /// <summary>The rows of a matrix with one per merged line. Those past the last line are zero.</summary>
    public int PaddedLines => Padding.Up(Pairs.MergedLines.LineCount);

    /// <summary>How often an assignment uses each line, scaled to length 1.</summary>
    public ReadOnlySpan<T> UseDirection => useDirection.Row(0);

    /// <summary>The face with every unit at 1, but for merged twins.</summary>
    public static Face<T> Unscaled(PairList pairs, CancellationToken cancellation)
    {
        var scales = new PairScales<T>(new ScalingTuning());
        scales.Load(pairs, null);
        var face = new Face<T>(scales, cancellation);
        face.Load(pairs);
        return face;
    }

    /// <summary>The scales must be loaded.</summary>
    [MethodImpl(Simd.Hot)]
    public void Load(PairList pairs)
    {
        Pairs = pairs;
        var uses = new double[pairs.MergedLines.LineCount];
        foreach (int line in pairs.MergedLineOf)
        {
            uses[line]++;
        }

        kernel.Load(pairs.MergedLines, scales.Squares, uses);
        useDirection.Reset(1, PaddedLines);
        Simd.Convert<double, T>(1 / Math.Sqrt(Simd.Dot<double>(uses, uses)), uses, useDirection.Row(0));
    }

    /// <summary>Replaces each column x by Px.</summary>
    public void Project(Dense<T> columns) => FindOffFace(columns).Subtract(0, columns.Rows, T.One);

    /// <summary>Finds EKE'x for each column x, and changes none. The result lasts until the next call.</summary>
    public OffFace FindOffFace(Dense<T> columns)
    {
        lineSums.Reset(PaddedLines, columns.Columns);
        AddLineSums(columns.All, T.One, 0, 0, lineSums);
        MultiplyByKernel(lineSums, weighted);
        return new OffFace(this, columns);
    }

    /// <summary>sums += E' (scale block), for a block at this place in a matrix with a row per pair.</summary>
    public void AddLineSums<TEntry>(Block<TEntry> block, T scale, int top, int left, Dense<T> sums)
        where TEntry : unmanaged =>
        LineKernels<T>.AddLineSums(Pairs.MergedLines, scales.Units, block, scale, top, left, sums);

    /// <summary>result = K sums.</summary>
    public void MultiplyByKernel(Dense<T> sums, Dense<T> result) => kernel.Multiply(sums, result);

    /// <summary>The part of some columns that lies off the face.</summary>
    public readonly struct OffFace(Face<T> face, Dense<T> columns)
    {
        /// <summary>Takes this fraction of it out of some rows. Threads may work on different rows at once.</summary>
        public void Subtract(int first, int end, T fraction) => LineKernels<T>.SubtractSpread(
            face.Pairs.MergedLines, face.Scales.Units, fraction, face.weighted, columns, first, end);
    }
}
