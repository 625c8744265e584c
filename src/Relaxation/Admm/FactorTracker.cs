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

    /// <summary>A sorted column's squared length may exceed its eigenvalue by this share of the largest one.</summary>
    private const double EigenvalueError = 1e-5;

    /// <summary>Whole cache lines of a transpose, and few enough rows to stay in the first-level cache.</summary>
    private const int ChunkRows = 32;

    private readonly Team team;
    private readonly Face<T> face;
    private readonly Product<T> product;
    private readonly Dense<T> residual = new(), gram = new(), gains = new(), overlaps = new(), small = new(), correction = new(), images = new(), turned = new();

    /// <summary>V', and for each chunk its part of the squared lengths of W's columns.</summary>
    private readonly Dense<T> leading = new(), lengthParts = new();
    private readonly SymmetricEigen<T> eigen;

    /// <summary>The squared lengths of the columns of [W V], and of W's as of the last sort.</summary>
    private T[] lengths = [], sortedLengths = [];
    private IGram<T> expansion = null!;
    private int stepsLeft;
    private bool isSortDue, isMoving;
    private double damping;

    public FactorTracker(Team team, Face<T> face)
    {
        (this.team, this.face, product, eigen) = (team, face, new Product<T>(team), new SymmetricEigen<T>(team.Cancellation));
    }

    /// <summary>[W V], a row per pair.</summary>
    public Dense<T> Columns { get; } = new();

    /// <summary>The diagonal of WW'.</summary>
    public T[] Diagonal { get; private set; } = [];

    /// <summary>The number of columns of W.</summary>
    public int Rank { get; private set; }

    /// <summary>The damping is kept at or above this.</summary>
    public double ExtraDamping { get; set; }

    /// <summary>The leading eigenvector of X, of either sign.</summary>
    public ReadOnlySpan<T> LeadingVector => leading.Row(0);

    /// <summary>How many of X's largest eigenvalues are followed. Sixteen gained nothing over eight.</summary>
    private static int Leading
    {
        [MethodImpl(Simd.Inline)]
        get => Padding.Quantum;
    }

    /// <summary>Sets the shape, and fills W and V with noise of the given length: a column of zeros would never grow. Each change of W goes to the Gram matrix.</summary>
    [MethodImpl(Simd.Hot)]
    public void Reset(PairList pairs, int rank, double noiseLength, IGram<T> target)
    {
        (Rank, stepsLeft, ExtraDamping, lengths, sortedLengths) = (rank, 0, 0, new T[rank + Leading], new T[rank]);
        (damping, expansion, Diagonal) = (FirstDamping, target, new T[pairs.Padded]);
        lengths.AsSpan(rank).Fill(T.One);
        Columns.Reset(pairs.Padded, rank + Leading);
        expansion.Load(Columns.ColumnRange(0, rank));
        leading.Reshape(Leading, pairs.Padded);
        lengthParts.Reshape((pairs.Padded + ChunkRows - 1) / ChunkRows, rank);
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
        Transposition.Copy(Columns.ColumnRange(Rank, Leading), leading.All);
        isMoving = false;
        team.Run(this, lengthParts.Rows);
        Orthonormalise();
        PlanSort();
    }

    /// <summary>One step, given an H for which PHP = X. Other work that reads H can go along with its longest product.</summary>
    [MethodImpl(Simd.Hot)]
    public void Step(ISymmetricMatrix<T> matrix, ILeftReader<T>? reader = null)
    {
        if (isSortDue)
        {
            Sort();
        }

        matrix.Multiply(Columns.All, lengths, residual.All, reader);
        DampLeading();
        face.FindOffFace(residual);
        Move();
        AdvanceLeading();
        PlanSort();
    }

    /// <summary>The eigenvalues of W'W, largest first.</summary>
    public ReadOnlySpan<T> Spectrum()
    {
        turned.Reshape(Rank, Columns.Rows);
        Transposition.Copy(Columns.ColumnRange(0, Rank), turned.All);
        product.MultiplyLower(turned.All, Columns.ColumnRange(0, Rank), gram.All);
        Transposition.Mirror(gram.All);
        eigen.Decompose(gram);
        return eigen.Values;
    }

    /// <summary>Turns W so that its columns are orthogonal, longest first. WW' stays as it is.</summary>
    public void Sort()
    {
        Spectrum().CopyTo(sortedLengths);
        for (int i = 0; i < Rank; i++)
        {
            lengths[i] = T.Max(sortedLengths[i], sortedLengths[0] * T.CreateTruncating(EigenvalueError));
        }

        (stepsLeft, isSortDue) = (StepsPerSort, false);
        Transposition.Copy(eigen.Vectors.All, gram.All);
        product.Multiply(Columns.ColumnRange(0, Rank), gram.All, residual.ColumnRange(0, Rank));
        for (int a = 0; a < Columns.Rows; a++)
        {
            residual.Row(a)[..Rank].CopyTo(Columns.Row(a));
        }
    }

    void IChunkedJob.Run(int chunk, int member)
    {
        int first = chunk * ChunkRows, end = Math.Min(first + ChunkRows, Columns.Rows), wide = Simd.WidePart<T>(Rank);
        if (isMoving)
        {
            face.RemoveOffFace(residual, first, end, T.One);
        }

        Span<Vector<T>> squares = stackalloc Vector<T>[end - first];
        if (Simd.IsWide)
        {
            MoveRows<Wide<T>>(chunk, squares, 0, wide);
        }

        MoveRows<Narrow<T>>(chunk, squares, wide, Rank);
        for (int a = first; a < end; a++)
        {
            Diagonal[a] = Vector.Sum(squares[a - first]);
        }

        expansion.Take(first, Diagonal.AsSpan(first..end));
    }

    /// <summary>Moves some columns of a chunk's rows, unless W is only being taken up, and adds their squares to each row's and each column's.</summary>
    [MethodImpl(Simd.Hot)]
    private unsafe void MoveRows<TLanes>(int chunk, Span<Vector<T>> squares, nint from, nint to)
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        (nint stride, nint apart, nint rank, bool moving) = (Columns.Stride, correction.Stride, Rank, isMoving);
        for (nint t = from; t < to; t += TLanes.Count)
        {
            TLanes gain = TLanes.Load(gains.Pointer(0) + t), length = default;
            T* row = Columns.Pointer(chunk * ChunkRows), rest = residual.Pointer(chunk * ChunkRows) + t, corrections = correction.Pointer(0) + t;
            for (int a = 0; a < squares.Length; a++, row += stride, rest += stride)
            {
                TLanes w = TLanes.Load(row + t);
                if (moving)
                {
                    TLanes r = TLanes.Load(rest);
                    for (T* v = row + rank, c = corrections; v < row + rank + Leading; v += 4, c += 4 * apart)
                    {
                        r = Add(v[0], c, Add(v[1], c + apart, Add(v[2], c + (2 * apart), Add(v[3], c + (3 * apart), r))));
                    }

                    w = TLanes.MultiplyAdd(gain, r, w);
                    w.Store(row + t);
                }

                squares[a] = (w * w).AddTo(squares[a]);
                length += w * w;
            }

            length.Store(lengthParts.Pointer(chunk) + t);
        }

        [MethodImpl(Simd.Inline)]
        static TLanes Add(T a, T* x, TLanes y) => TLanes.MultiplyAdd(TLanes.Broadcast(a), TLanes.Load(x), y);
    }

    private void PlanSort()
    {
        stepsLeft--;
        isSortDue = MeasureGrowth() > GrowthPerSort || stepsLeft < 0;
    }

    /// <summary>Measures the columns, and adds up their growth since the last sort, each relative to what divides its step.</summary>
    [MethodImpl(Simd.Hot)]
    private double MeasureGrowth()
    {
        lengthParts.Row(0).CopyTo(lengths);
        for (int chunk = 1; chunk < lengthParts.Rows; chunk++)
        {
            Simd.AddScaled(T.One, lengthParts.Row(chunk), lengths);
        }

        double growth = 0;
        for (int i = 0; i < Rank; i++)
        {
            double length = double.CreateTruncating(lengths[i]);
            growth += double.MaxNative(length - double.CreateTruncating(sortedLengths[i]), 0) / (length + (damping / Curvature));
        }

        return growth;
    }

    /// <summary>
    /// Chooses the damping s, and finds the correction that shrinks the part of XW along an eigenvector of value v by s / (s + v).
    /// V lies on the face, so it need not wait for HW's projection.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void DampLeading()
    {
        product.Multiply(leading.All, residual.All, overlaps.All);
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

        isMoving = true;
        team.Run(this, lengthParts.Rows);
    }

    /// <summary>One step of subspace iteration. The shift keeps the vectors apart when X has low rank.</summary>
    [MethodImpl(Simd.Hot)]
    private void AdvanceLeading()
    {
        Transposition.Copy(residual.ColumnRange(Rank, Leading), images.All);
        for (int i = 0; i < Leading; i++)
        {
            Simd.AddScaled(T.CreateTruncating(damping / 2), leading.Row(i), images.Row(i));
        }

        product.Multiply(eigen.Vectors.All, images.All, leading.All);
        Orthonormalise();
    }

    [MethodImpl(Simd.Hot)]
    private void Orthonormalise()
    {
        for (int i = 0; i < Leading; i++)
        {
            Span<T> vector = leading.Row(i);
            T before = Simd.Dot<T>(vector, vector);
            for (int k = 0; k < i; k++)
            {
                Simd.AddScaled(-Simd.Dot<T>(vector, leading.Row(k)), leading.Row(k), vector);
            }

            // A face of fewer dimensions than there are vectors leaves only rounding errors for the last ones.
            T after = Simd.Dot<T>(vector, vector);
            Simd.Scale(after > before * T.CreateTruncating(1e-8) ? T.One / T.Sqrt(after) : T.Zero, vector);
        }

        Transposition.Copy(leading.All, Columns.ColumnRange(Rank, Leading));
    }
}
