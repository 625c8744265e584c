using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Owns W, and follows with -WW' the negative part of A = PTP, without decomposing A. Each step is one damped
/// Gauss-Newton step on |A + WW'|^2: with X = A + WW', W moves by -XW (a W'W + s I)^-1. The columns are kept nearly
/// orthogonal, so the diagonal of W'W stands in for it. <see cref="LeadingVectors{T}"/> chooses the damping s.
/// </summary>
internal sealed class FactorTracker<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>Whole cache lines of a transpose, and few enough rows to stay in the first-level cache.</summary>
    private const int ChunkRows = 32;

    private readonly FactorTuning tuning;
    private readonly Face<T> face;
    private readonly IGram<T> gram;
    private readonly LeadingVectors<T> leading;
    private readonly FactorSpectrum<T> spectrum;
    private readonly Pass measure;
    private readonly Pass move;

    /// <summary>[W V], a row per pair. They lie side by side so that one product with H serves both.</summary>
    private readonly Dense<T> columns = new();

    /// <summary>H [W V], and once it is projected on the face, X [W V]. Between steps it is scratch space.</summary>
    private readonly Dense<T> residual = new();
    private readonly Dense<T> gains = new();

    /// <summary>For each chunk of rows, its part of the squared lengths of W's columns.</summary>
    private readonly Dense<T> lengthParts = new();

    /// <summary>The squared lengths of the columns of [W V].</summary>
    private T[] lengths = [];

    /// <summary>Those of W's columns when they were last turned.</summary>
    private T[] turnedLengths = [];
    private T[] diagonal = [];
    private Face<T>.OffFace residualOffFace;
    private int stepsUntilTurn;
    private bool isTurnDue;

    /// <param name="team">Shares the products.</param>
    /// <param name="face">W stays on it.</param>
    /// <param name="tuning">The step's constants.</param>
    /// <param name="coarse">Allows WW' in 16 bits. W is then rounded to match after each step.</param>
    public FactorTracker(Team team, Face<T> face, FactorTuning tuning, bool coarse = false)
    {
        this.face = face;
        this.tuning = tuning;
        gram = Gram.For<T>(team, coarse);
        leading = new LeadingVectors<T>(team, tuning);
        spectrum = new FactorSpectrum<T>(team);
        measure = new Pass(team, MeasureChunk);
        move = new Pass(team, MoveChunk);
    }

    /// <summary>The number of columns of W.</summary>
    public int Rank { get; private set; }

    /// <summary>A row per pair.</summary>
    public Block<T> W => columns.ColumnRange(0, Rank);

    /// <summary>X's leading eigenvectors, a row per pair.</summary>
    public Block<T> V => columns.ColumnRange(Rank, LeadingVectors<T>.Count);

    /// <summary>The diagonal of WW'.</summary>
    public ReadOnlySpan<T> Diagonal => diagonal;

    /// <summary>The first column of V, of either sign.</summary>
    public ReadOnlySpan<T> LeadingVector => leading.First;

    /// <summary>Starts from random columns of about the given length, which a warm start may change in [W V].</summary>
    public void Load(PairList pairs, int rank, double noiseLength, Action<Dense<T>>? warmStart = null)
    {
        int width = rank + LeadingVectors<T>.Count;
        Rank = rank;
        stepsUntilTurn = 0;
        diagonal = new T[pairs.Padded];
        turnedLengths = new T[rank];
        lengths = new T[width];
        lengths.AsSpan(rank).Fill(T.One);
        columns.Reset(pairs.Padded, width);
        residual.Reshape(pairs.Padded, width);
        gains.Reshape(1, rank);
        lengthParts.Reshape((pairs.Padded + ChunkRows - 1) / ChunkRows, rank);
        gram.Load(W);

        FillWithNoise(pairs.Count, noiseLength);
        warmStart?.Invoke(columns);
        face.Project(columns);
        leading.Load(V, rank);
        leading.CopyTo(V);
        measure.Run(lengthParts.Rows);
        PlanTurn();
    }

    /// <param name="matrix">An H for which PHP = X.</param>
    /// <param name="leastDamping">Allows for a change of X that V has not seen yet.</param>
    /// <param name="reader">Other work on H, which goes along with the longest product.</param>
    public void Step(ISymmetricMatrix<T> matrix, double leastDamping, ILeftReader<T>? reader = null)
    {
        if (isTurnDue)
        {
            Turn();
        }

        matrix.Multiply(columns.All, lengths, residual.All, reader);

        // V lies on the face, so its products with the residual need not wait for the projection.
        leading.ChooseDamping(residual, leastDamping);
        residualOffFace = face.FindOffFace(residual);
        SetGains();
        move.Run(lengthParts.Rows);

        leading.Advance(residual.ColumnRange(Rank, LeadingVectors<T>.Count));
        leading.CopyTo(V);
        PlanTurn();
    }

    /// <summary>Writes rows of WW' from this one on, as far as the target reaches.</summary>
    public void WriteGram(int first, Block<T> target, int member) => gram.Expand(first, target, member);

    /// <summary>The eigenvalues of W'W, largest first.</summary>
    public ReadOnlySpan<T> Spectrum() => spectrum.Find(W).Values;

    /// <summary>
    /// A copy of W with the same WW' and orthogonal columns, longest first. It lasts until the next step.
    /// </summary>
    public Block<T> Orthogonalised()
    {
        Block<T> turned = residual.ColumnRange(0, Rank);
        spectrum.Find(W).Turn(turned);
        return turned;
    }

    /// <summary>The same noise for every node, so that runs repeat.</summary>
    [MethodImpl(Simd.Hot)]
    private void FillWithNoise(int count, double length)
    {
        T unit = T.CreateTruncating(length * Math.Sqrt(3.0 / count) / int.MaxValue);
        var noise = new QuickRandom();
        for (int a = 0; a < count; a++)
        {
            foreach (ref T entry in columns.Row(a))
            {
                entry = T.CreateTruncating(noise.Next()) * unit;
            }
        }
    }

    /// <summary>Makes W's columns orthogonal.</summary>
    private void Turn()
    {
        FactorSpectrum<T>.Decomposition found = spectrum.Find(W);
        found.Values.CopyTo(turnedLengths);
        T error = turnedLengths[0] * T.CreateTruncating(tuning.EigenvalueError);
        for (int t = 0; t < Rank; t++)
        {
            lengths[t] = T.Max(turnedLengths[t], error);
        }

        found.Turn(residual.ColumnRange(0, Rank));
        for (int a = 0; a < columns.Rows; a++)
        {
            residual.Row(a)[..Rank].CopyTo(columns.Row(a));
        }

        stepsUntilTurn = tuning.StepsPerTurn;
    }

    [MethodImpl(Simd.Hot)]
    private void SetGains()
    {
        Span<T> gain = gains.Row(0);
        for (int t = 0; t < gain.Length; t++)
        {
            double length = double.CreateTruncating(lengths[t]);
            gain[t] = T.CreateTruncating(-1 / ((tuning.Curvature * length) + leading.Damping));
        }
    }

    private void MeasureChunk(int chunk, int member)
    {
        int first = chunk * ChunkRows;
        Span<T> rowSquares = diagonal.AsSpan(first, Math.Min(ChunkRows, columns.Rows - first));
        FactorKernels<T>.Measure(columns, first, rowSquares, lengthParts.Row(chunk));
        gram.Take(first, rowSquares);
    }

    private void MoveChunk(int chunk, int member)
    {
        int first = chunk * ChunkRows;
        Span<T> rowSquares = diagonal.AsSpan(first, Math.Min(ChunkRows, columns.Rows - first));
        residualOffFace.Subtract(first, first + rowSquares.Length, T.One);
        var step = new FactorStep<T>(residual, leading.Correction, gains);
        FactorKernels<T>.MoveAndMeasure(step, columns, first, rowSquares, lengthParts.Row(chunk));
        gram.Take(first, rowSquares);
    }

    /// <summary>
    /// Adds up the columns' lengths, and their growths since the last turn, each over its step's divisor.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void PlanTurn()
    {
        lengthParts.Row(0).CopyTo(lengths);
        for (int chunk = 1; chunk < lengthParts.Rows; chunk++)
        {
            Simd.AddScaled(T.One, lengthParts.Row(chunk), lengths);
        }

        double growth = 0;
        double dampingAsLength = leading.Damping / tuning.Curvature;
        for (int t = 0; t < Rank; t++)
        {
            double length = double.CreateTruncating(lengths[t]);
            double grown = double.MaxNative(length - double.CreateTruncating(turnedLengths[t]), 0);
            growth += grown / (length + dampingAsLength);
        }

        stepsUntilTurn--;
        isTurnDue = growth > tuning.GrowthPerTurn || stepsUntilTurn < 0;
    }
}
