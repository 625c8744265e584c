using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Numerics;

/// <summary>
/// An assignment problem in floats whose rows are used several times each, and whose columns once. A row that takes
/// most columns, as the dummies' does, is subtracted from the others and gets the columns that they leave. So the work
/// follows the other rows' uses times the columns.
/// </summary>
/// <param name="largestLeft">
/// That row's costs count as no more than this, so that a prohibitive one leaves the others their digits.
/// </param>
internal sealed class MergedAssignment<T>(T largestLeft)
    where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T>
{
    private const int None = -1;

    private readonly AssignmentSolver<T> solver = new();

    /// <summary>By the solver's rows, the row of the costs that each is a use of.</summary>
    private readonly List<int> sources = [];

    /// <summary>What is subtracted from each column.</summary>
    private T[] shifts = [];
    private int leftRow;

    /// <summary>The whole table in one row. The caller writes it, and solving leaves it as it is.</summary>
    public Dense<T> Costs { get; } = new();

    /// <summary>After solving, the row that takes each column.</summary>
    public int[] RowOf { get; private set; } = [];

    /// <summary>Sets how often each row is used, which adds up to the columns, and forbids every cell.</summary>
    public void Reset(int[] uses, int columns)
    {
        leftRow = Array.FindIndex(uses, count => 2 * count > columns);
        sources.Clear();
        for (int row = 0; row < uses.Length; row++)
        {
            for (int use = 0; use < uses[row] && row != leftRow; use++)
            {
                sources.Add(row);
            }
        }

        shifts = new T[columns];
        RowOf = new int[columns];
        solver.Reset(sources.Count, columns);
        Costs.Reshape(1, uses.Length * columns);
        Costs.Row(0).Fill(AssignmentSolver<T>.Forbidden);
    }

    /// <summary>
    /// The least total, up to <see cref="AssignmentSolver{T}.Forbidden"/>. Guesses at the columns' duals, which may be
    /// empty, shorten the augmenting paths.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public double Solve(ReadOnlySpan<T> columnDuals)
    {
        int columns = shifts.Length;
        ReadOnlySpan<T> costs = Costs.Row(0);
        columnDuals.CopyTo(shifts);
        for (int column = 0; leftRow != None && column < columns; column++)
        {
            shifts[column] = T.MinNative(costs[(leftRow * columns) + column], largestLeft);
        }

        for (int row = 0; row < sources.Count; row++)
        {
            costs.Slice(sources[row] * columns, columns).CopyTo(solver.Costs.Row(row));
            Simd.AddScaled<T>(-T.One, shifts, solver.Costs.Row(row));
        }

        solver.Solve();
        RowOf.AsSpan().Fill(leftRow);
        for (int row = 0; row < sources.Count; row++)
        {
            RowOf[solver.Assignment[row]] = sources[row];
        }

        // The costs themselves are added up, since large shifts would cancel each other's digits.
        double total = 0;
        for (int column = 0; column < columns; column++)
        {
            int row = RowOf[column];
            total += double.CreateTruncating(row == leftRow ? shifts[column] : costs[(row * columns) + column]);
        }

        return Math.Min(total, double.CreateTruncating(AssignmentSolver<T>.Forbidden));
    }
}
