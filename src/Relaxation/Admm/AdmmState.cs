using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Owns the state T = Y + Z / beta. Y itself is never stored: it is max(T + 2D - C, 0). Only the lower triangle is
/// kept, so T is exactly symmetric; an asymmetric rounding error would grow with every iteration.
/// </summary>
internal sealed class AdmmState<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Dense<T> entries = new();
    private readonly ConeMultiplier<T> multiplier;
    private readonly LagrangianCost<T> cost;
    private readonly Pass advance;
    private PairList pairs = null!;

    /// <summary>Each band's part of |Y - X|^2. They are added in order, whichever threads found them.</summary>
    private double[] squares = [];
    private T stepLength;

    public AdmmState(Team team, ConeMultiplier<T> multiplier, LagrangianCost<T> cost, bool coarse)
    {
        this.multiplier = multiplier;
        this.cost = cost;
        Projection = SymmetricMatrix.For<T>(team, coarse);
        advance = new Pass(team, AdvanceBand);
    }

    /// <summary>H = T + D as of the last advance, with both triangles. PHP is X.</summary>
    public ISymmetricMatrix<T> Projection { get; }

    private StateMatrices<T> Matrices => new(entries, multiplier.Entries, cost.Entries);

    /// <summary>Has the lower triangle written into zeros, and then forms H. W, U and C must be loaded.</summary>
    public void Load(PairList list, Action<Dense<T>> write)
    {
        pairs = list;
        squares = new double[SymmetricMatrix.Bands(list.Padded)];
        entries.Reset(list.Padded, list.Padded);
        write(entries);
        Transposition.MirrorDiagonal(entries.All);
        Projection.Reshape(list.Padded);
        Advance(T.Zero);
    }

    [MethodImpl(Simd.Inline)]
    public T DiagonalEntry(int a) => entries[a, a];

    /// <summary>T += step (Y - X), and H = the new T + D, in one pass. Returns |Y - X|.</summary>
    public double Advance(T step)
    {
        stepLength = step;
        advance.Run(squares.Length);
        double total = 0;
        foreach (double part in squares)
        {
            total += part;
        }

        // In 16 bits H has a guessed scale. If that was wrong, a pass that moves nothing writes H again.
        if (!Projection.TryFinish())
        {
            stepLength = T.Zero;
            advance.Run(squares.Length);
            Projection.TryFinish();
        }

        return Math.Sqrt(total);
    }

    /// <summary>Brings all rows of D up to date, so that any entry of Y can be read until the next step of W.</summary>
    public StateMatrices<T> Complete()
    {
        multiplier.Complete();
        return Matrices;
    }

    /// <summary>These rows of Y, to be summed. The member must read each of them once.</summary>
    public PrimalRows ReadPrimal(int first, int end, int member) =>
        new(multiplier.Recompute(first, end, member), Matrices);

    [MethodImpl(Simd.Hot)]
    private void AdvanceBand(int band, int member)
    {
        int first = band * SymmetricMatrix.BandRows;
        int end = Math.Min(pairs.Count, first + SymmetricMatrix.BandRows);
        ConeMultiplier<T>.Rows multiplierRows = multiplier.Refresh(first, end, member);
        StateMatrices<T> matrices = Matrices;
        Vector<T> square = Vector<T>.Zero;
        for (int a = first; a < end; a++)
        {
            multiplierRows.Finish(a);
            square += StateKernels<T>.Advance(matrices, a, stepLength, Projection.RowToWrite(a, member));
            Projection.Take(a, member);
        }

        for (int padding = end; padding < Padding.Up(end); padding++)
        {
            Projection.RowToWrite(padding, member)[..pairs.Padded].Clear();
            Projection.Take(padding, member);
        }

        squares[band] = double.CreateTruncating(Vector.Sum(square));
    }

    /// <summary>Some rows of Y. Reading one finishes the same row of D in the same pass.</summary>
    public readonly struct PrimalRows(ConeMultiplier<T>.Rows multiplier, StateMatrices<T> matrices)
    {
        private readonly StateMatrices<T> matrices = matrices;

        /// <summary>Adds row a before the diagonal, times its pair's unit, and fetches the row to come next.</summary>
        [MethodImpl(Simd.Inline)]
        public void AddTo(Dense<T> running, int a, int next) =>
            multiplier.FinishAndAddPrimal(a, next, matrices, running);
    }
}
