using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Follows the negative part -WW' of A = PTP without decomposing A. Each step is one damped Gauss-Newton step on |A + WW'|^2:
/// with X = A + WW', W moves by -XW (a W'W + s I)^-1. W's columns are kept nearly orthogonal, so the diagonal of W'W stands in for it.
/// The damping s must keep up with X's largest eigenvalues, so a few leading eigenvectors V are followed too, and damped on their own.
/// </summary>
internal sealed class FactorTracker<T> : IChunkedJob
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Newton's value for a column's own length. A smaller one overshoots, and the ADMM's long step then makes the two oscillate.</summary>
    private const double Curvature = 2;

    /// <summary>The damping over the last leading eigenvalue. Above 1, no direction overshoots.</summary>
    private const double DampingShare = 1.1;

    /// <summary>The leading eigenvalues are measured with a lag, so the damping starts high, falls no faster than this, and has a floor.</summary>
    private const double FirstDamping = 0.3, DampingDecay = 0.85, LeastDamping = 0.08;

    /// <summary>The columns stay orthogonal enough for this many steps, unless they grow.</summary>
    private const int StepsPerSort = 40;

    /// <summary>Columns that all grow along one new eigenvector overshoot together, so they are sorted once their relative growths add up to this.</summary>
    private const double GrowthPerSort = 1;

    /// <summary>Whole cache lines of <see cref="Rows"/>, and enough work to be worth claiming.</summary>
    private const int ChunkRows = 64;

    private readonly Team team;
    private readonly Face<T> face;
    private readonly Product<T> product;
    private readonly Dense<T> residual = new(), gram = new(), gains = new(), overlaps = new(), small = new(), correction = new(), images = new();
    private readonly SymmetricEigen<T> eigen;

    /// <summary>Of the present W'W. While it is pending, <see cref="gram"/> and <see cref="eigen"/> are its own.</summary>
    private readonly Errand decomposition;

    /// <summary>The squared lengths of W's columns, now and as of the last sort.</summary>
    private T[] lengths = [], sortedLengths = [];
    private int stepsLeft;
    private bool isSortDue;
    private double damping;

    public FactorTracker(Team team, Face<T> face)
    {
        (this.team, this.face, product, eigen) = (team, face, new Product<T>(team), new SymmetricEigen<T>(team.Cancellation));
        decomposition = new Errand(() =>
        {
            Transposition.Mirror(gram.All);
            eigen.Decompose(gram);
        });
    }

    /// <summary>[W V], a row per pair.</summary>
    public Dense<T> Columns { get; } = new();

    /// <summary>The transpose of <see cref="Columns"/>.</summary>
    public Dense<T> Rows { get; } = new();

    /// <summary>The number of columns of W.</summary>
    public int Rank { get; private set; }

    /// <summary>The damping is kept at or above this.</summary>
    public double ExtraDamping { get; set; }

    /// <summary>The leading eigenvector of X, of either sign.</summary>
    public ReadOnlySpan<T> LeadingVector => Rows.Row(Rank);

    /// <summary>How many of X's largest eigenvalues are followed. Sixteen gained nothing over eight.</summary>
    private static int Leading => Padding.Quantum;

    /// <summary>Sets the shape, and fills W and V with noise of the given length: a column of zeros would never grow.</summary>
    [MethodImpl(Simd.Hot)]
    public void Reset(PairList pairs, int rank, double noiseLength)
    {
        decomposition.Withdraw();
        (Rank, stepsLeft, ExtraDamping, lengths, sortedLengths) = (rank, 0, 0, new T[rank], new T[rank]);
        damping = FirstDamping;
        Columns.Reset(pairs.Padded, rank + Leading);
        Rows.Reshape(rank + Leading, pairs.Padded);
        residual.Reshape(pairs.Padded, rank + Leading);
        gram.Reshape(rank, rank);
        gains.Reshape(1, rank);
        overlaps.Reshape(Leading, rank + Leading);
        small.Reshape(Leading, Leading);
        correction.Reshape(Leading, rank);
        images.Reshape(Leading, pairs.Padded);
        T unit = T.CreateTruncating(noiseLength * Math.Sqrt(3.0 / pairs.Count) / int.MaxValue);
        ulong noise = 1;
        for (int a = 0; a < pairs.Count; a++)
        {
            foreach (ref T entry in Columns.Row(a))
            {
                noise = (noise * 6364136223846793005) + 1442695040888963407;
                entry = T.CreateTruncating((int)(noise >> 32)) * unit;
            }
        }
    }

    /// <summary>Takes up whatever was added to <see cref="Columns"/> since the reset.</summary>
    public void Start()
    {
        face.Project(Columns);
        Transposition.Copy(Columns.All, Rows.All);
        Orthonormalise();
        PlanSort();
    }

    /// <summary>Writes the lower triangle of WW'.</summary>
    public void Expand(Dense<T> target) => product.MultiplyLower(Columns.ColumnRange(0, Rank), Rows.RowRange(0, Rank), target.All);

    /// <summary>One step, given an H for which PHP = X. Other work that reads H can go along with its longest product.</summary>
    [MethodImpl(Simd.Hot)]
    public void Step(Dense<T> matrix, ILeftReader<T>? reader = null)
    {
        if (isSortDue)
        {
            Sort();
        }

        product.Multiply(matrix.All, Columns.All, residual.All, reader);
        face.Project(residual);
        DampLeading();
        Move();
        AdvanceLeading();
        PlanSort();
    }

    /// <summary>The eigenvalues of W'W, largest first.</summary>
    public ReadOnlySpan<T> Spectrum()
    {
        if (!decomposition.IsPending)
        {
            OfferDecomposition();
        }

        decomposition.Finish();
        return eigen.Values;
    }

    /// <summary>Turns W so that its columns are orthogonal, longest first. WW' stays as it is.</summary>
    public void Sort()
    {
        Spectrum().CopyTo(lengths);
        lengths.CopyTo(sortedLengths, 0);
        (stepsLeft, isSortDue) = (StepsPerSort, false);
        Transposition.Copy(eigen.Vectors.All, gram.All);
        product.Multiply(Columns.ColumnRange(0, Rank), gram.All, residual.ColumnRange(0, Rank));
        Transposition.Copy(residual.ColumnRange(0, Rank), Rows.RowRange(0, Rank));
        for (int a = 0; a < Columns.Rows; a++)
        {
            residual.Row(a)[..Rank].CopyTo(Columns.Row(a));
        }
    }

    [MethodImpl(Simd.Hot)]
    unsafe void IChunkedJob.Run(int chunk, int member)
    {
        int first = chunk * ChunkRows, count = Math.Min(ChunkRows, Columns.Rows - first);
        T* gain = gains.Pointer(0);
        nint rank = Rank;
        for (int a = first; a < first + count; a++)
        {
            T* w = Columns.Pointer(a), r = residual.Pointer(a);
            for (nint t = 0; t < rank; t += Vector<T>.Count)
            {
                Simd.MultiplyAdd(Vector.Load(gain + t), Vector.Load(r + t), Vector.Load(w + t)).Store(w + t);
            }
        }

        Transposition.Copy(Columns.Slice(first, 0, count, Rank), Rows.Slice(0, first, Rank, count));
    }

    /// <summary>W stays as it is until the next step, so a spare core can decompose W'W while the rest of the iteration goes on.</summary>
    private void PlanSort()
    {
        isSortDue = --stepsLeft < 0 || MeasureGrowth() > GrowthPerSort;
        if (isSortDue && team.Width > 1)
        {
            OfferDecomposition();
        }
    }

    private void OfferDecomposition()
    {
        product.MultiplyLower(Rows.RowRange(0, Rank), Columns.ColumnRange(0, Rank), gram.All);
        team.Offer(decomposition);
    }

    /// <summary>Measures the columns, and adds up their growth since the last sort, each relative to what divides its step.</summary>
    [MethodImpl(Simd.Hot)]
    private double MeasureGrowth()
    {
        double growth = 0;
        for (int i = 0; i < Rank; i++)
        {
            double length = double.CreateTruncating(lengths[i] = Simd.Dot<T>(Rows.Row(i), Rows.Row(i)));
            growth += double.MaxNative(length - double.CreateTruncating(sortedLengths[i]), 0) / (length + (damping / Curvature));
        }

        return growth;
    }

    /// <summary>Shrinks the part of XW along an eigenvector of value v by s / (s + v), after choosing the damping s.</summary>
    [MethodImpl(Simd.Hot)]
    private void DampLeading()
    {
        product.Multiply(Rows.RowRange(Rank, Leading), residual.All, overlaps.All);
        for (int i = 0; i < Leading; i++)
        {
            for (int k = 0; k < Leading; k++)
            {
                small[i, k] = overlaps[Math.Min(i, k), Rank + Math.Max(i, k)];
            }
        }

        eigen.Decompose(small);
        damping = Math.Max(Math.Max(Math.Max(LeastDamping, damping * DampingDecay), ExtraDamping), DampingShare * Math.Abs(double.CreateTruncating(eigen.Values[^1])));
        for (int i = 0; i < Leading; i++)
        {
            small.Row(i).Clear();
            for (int t = 0; t < Leading; t++)
            {
                T value = T.Max(eigen.Values[t], T.Zero);
                Simd.AddScaled(-eigen.Vectors[t, i] * value / (value + T.CreateTruncating(damping)), eigen.Vectors.Row(t), small.Row(i));
            }
        }

        product.Multiply(small.All, overlaps.ColumnRange(0, Rank), correction.All);
        product.MultiplyAdd(Columns.ColumnRange(Rank, Leading), correction.All, residual.ColumnRange(0, Rank));
    }

    /// <summary>Each column of W moves against its residual, by 1 / (a |w|^2 + s).</summary>
    [MethodImpl(Simd.Hot)]
    private unsafe void Move()
    {
        T* gain = gains.Pointer(0);
        for (int i = 0; i < Rank; i++)
        {
            gain[i] = T.CreateTruncating(-1 / ((Curvature * double.CreateTruncating(lengths[i])) + damping));
        }

        team.Run(this, (Columns.Rows + ChunkRows - 1) / ChunkRows);
    }

    /// <summary>One step of subspace iteration. The shift keeps the vectors apart when X has low rank.</summary>
    [MethodImpl(Simd.Hot)]
    private void AdvanceLeading()
    {
        Transposition.Copy(residual.ColumnRange(Rank, Leading), images.All);
        for (int i = 0; i < Leading; i++)
        {
            Simd.AddScaled(T.CreateTruncating(damping / 2), Rows.Row(Rank + i), images.Row(i));
        }

        product.Multiply(eigen.Vectors.All, images.All, Rows.RowRange(Rank, Leading));
        Orthonormalise();
    }

    [MethodImpl(Simd.Hot)]
    private void Orthonormalise()
    {
        for (int i = Rank; i < Rank + Leading; i++)
        {
            Span<T> vector = Rows.Row(i);
            T before = Simd.Dot<T>(vector, vector);
            for (int k = Rank; k < i; k++)
            {
                Simd.AddScaled(-Simd.Dot<T>(vector, Rows.Row(k)), Rows.Row(k), vector);
            }

            // A face of fewer dimensions than there are vectors leaves only rounding errors for the last ones.
            T after = Simd.Dot<T>(vector, vector);
            Simd.Scale(after > before * T.CreateTruncating(1e-8) ? T.One / T.Sqrt(after) : T.Zero, vector);
        }

        Transposition.Copy(Rows.RowRange(Rank, Leading), Columns.ColumnRange(Rank, Leading));
    }
}

internal static class FactorRank
{
    /// <summary>This share of the face's dimension, to the nearest size that the kernels take.</summary>
    public static int Of(PairList pairs, double share) => Padding.Up(Math.Max(1, (int)(share * pairs.FaceDimension) - (Padding.Quantum / 2)));
}
