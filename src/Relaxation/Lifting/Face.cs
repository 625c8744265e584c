using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The subspace of tables whose 2m line sums are all equal, or with merged twins in proportion to their uses. With E
/// the incidence matrix of pairs and lines, in the pairs' units, the projector on it is P = I - EKE' for a kernel K of
/// order 2m. So the paper's basis V-hat is never formed.
/// </summary>
internal sealed class Face<T>(PairScales<T> scales, CancellationToken cancellation)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A pivot of E'E is at least about 1/m or else zero, so any threshold in between will do.</summary>
    private const double ZeroPivot = 1e-7;

    /// <summary>It has no helpers, since it may run inside another product's pass.</summary>
    private readonly Product<T> product = new(new Team(1, cancellation));
    private readonly Dense<double> preciseKernel = new();
    private readonly Dense<T> kernel = new();
    private readonly Dense<T> useDirection = new();

    /// <summary>E'x and KE'x, for the columns x of the last <see cref="FindOffFace"/>.</summary>
    private readonly Dense<T> lineSums = new(), weighted = new();

    public PairList Pairs { get; private set; } = null!;

    public PairScales<T> Scales => scales;

    /// <summary>The rows of a matrix with one per line. Those past 2m are zero.</summary>
    public int PaddedLines => Padding.Up((2 * Pairs.Size) + 1);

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

    /// <summary>Finds K: the inverse of E'E on the complement of the uses. The scales must be loaded.</summary>
    [MethodImpl(Simd.Hot)]
    public void Load(PairList pairs)
    {
        Pairs = pairs;
        int lines = 2 * pairs.Size;
        preciseKernel.Reset(lines, lines);
        for (int a = 0; a < pairs.Count; a++)
        {
            int i = pairs.Facility[a];
            int j = pairs.Size + pairs.Location[a];
            preciseKernel[i, i] += scales.Squares[a];
            preciseKernel[j, j] += scales.Squares[a];
            preciseKernel[i, j] = preciseKernel[j, i] = scales.Squares[a];
        }

        double squaredUses = 0;
        foreach (int use in pairs.LineUses)
        {
            squaredUses += use * use;
        }

        Centre(preciseKernel, pairs.LineUses, squaredUses);
        Inversion.Sweep(preciseKernel, ZeroPivot);
        Centre(preciseKernel, pairs.LineUses, squaredUses);

        kernel.Reset(PaddedLines, PaddedLines);
        useDirection.Reset(1, PaddedLines);
        for (int i = 0; i < lines; i++)
        {
            useDirection[0, i] = T.CreateTruncating(pairs.LineUses[i] / Math.Sqrt(squaredUses));
            for (int k = 0; k < lines; k++)
            {
                kernel[i, k] = T.CreateTruncating(preciseKernel[i, k]);
            }
        }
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
        LineKernels<T>.AddLineSums(Pairs.Lines, scales.Units, block, scale, top, left, sums);

    /// <summary>result = K sums.</summary>
    public void MultiplyByKernel(Dense<T> sums, Dense<T> result)
    {
        result.Reshape(PaddedLines, sums.Columns);
        product.Multiply(kernel.All, sums.All, result.All);
    }

    /// <summary>Takes the part along the uses out of each row and each column of a symmetric matrix.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Centre(Dense<double> matrix, int[] uses, double squaredUses)
    {
        Span<double> means = stackalloc double[matrix.Rows];
        for (int i = 0; i < matrix.Rows; i++)
        {
            Simd.AddScaled(uses[i] / squaredUses, matrix.Row(i), means);
        }

        double overall = 0;
        for (int i = 0; i < matrix.Rows; i++)
        {
            overall += uses[i] * means[i] / squaredUses;
        }

        for (int i = 0; i < matrix.Rows; i++)
        {
            for (int k = 0; k < matrix.Rows; k++)
            {
                matrix[i, k] += (overall * uses[i] * uses[k]) - (means[i] * uses[k]) - (means[k] * uses[i]);
            }
        }
    }

    /// <summary>The part of some columns that lies off the face.</summary>
    public readonly struct OffFace(Face<T> face, Dense<T> columns)
    {
        /// <summary>Takes this fraction of it out of some rows. Threads may work on different rows at once.</summary>
        public void Subtract(int first, int end, T fraction) => LineKernels<T>.SubtractSpread(
            face.Pairs.Lines, face.Scales.Units, fraction, face.weighted, columns, first, end);
    }
}
