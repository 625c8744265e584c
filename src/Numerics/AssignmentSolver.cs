using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace QapBnB.Numerics;

/// <summary>
/// The linear assignment problem by shortest augmenting paths (Jonker and Volgenant), a vector of columns at a time.
/// Costs must lie between -<see cref="Forbidden"/> / 2 and <see cref="Forbidden"/>; then no integer overflows.
/// There may be more columns than rows. Each row then gets a column, no column's dual is positive, and the columns that
/// stay empty have the dual 0.
/// </summary>
internal sealed unsafe class AssignmentSolver<T>(CancellationToken cancellation = default)
    where T : unmanaged, INumber<T>, IMinMaxValue<T>
{
    /// <summary>The rows of <see cref="work"/>. All but the first and the last are indexed by column.</summary>
    private const int RowDualRow = 0, ColumnDualRow = 1, DistanceRow = 2, CameFromRow = 3, ClosedRow = 4;
    private const int IndexRow = 5, ReachedAtRow = 6, WorkRows = 7;

    /// <summary>The rows of <see cref="links"/>: the matching both ways, and the columns that a path reached.</summary>
    private const int ColumnOf = 0, RowOf = 1, Reached = 2, LinkRows = 3;

    private readonly Dense<T> work = new();
    private readonly Dense<int> links = new();
    private readonly Dense<ulong> freeColumns = new();
    private int rows = -1, columns, vectors;

    /// <summary>The cost that stands for a pair that may not be used.</summary>
    public static T Forbidden
    {
        [MethodImpl(Simd.Inline)]
        get => T.MaxValue / T.CreateTruncating(8);
    }

    /// <summary>The caller writes the costs here. The padding must stay <see cref="Forbidden"/>.</summary>
    public Dense<T> Costs { get; } = new();

    public ReadOnlySpan<T> RowDuals => work.Row(RowDualRow)[..rows];

    public ReadOnlySpan<T> ColumnDuals => work.Row(ColumnDualRow)[..columns];

    /// <summary>For kernels that read whole vectors. The entries past the columns mean nothing.</summary>
    public ReadOnlySpan<T> PaddedColumnDuals => work.Row(ColumnDualRow);

    /// <summary>The column of each row.</summary>
    public ReadOnlySpan<int> Assignment => links.Row(ColumnOf)[..rows];

    private static int Lanes => Vector256<T>.Count;

    public void Reset(int order) => Reset(order, order);

    /// <summary>Sets the shape, and forbids every pair.</summary>
    public void Reset(int rowCount, int columnCount)
    {
        Resize(rowCount, columnCount);
        Costs.Cells.Fill(Forbidden);
    }

    public void Resize(int order) => Resize(order, order);

    /// <summary>Sets the shape for a caller who will write every column of <see cref="Costs"/>.</summary>
    public void Resize(int rowCount, int columnCount)
    {
        Guard.That(rowCount <= columnCount);
        if (rowCount != rows || columnCount != columns)
        {
            rows = rowCount;
            columns = columnCount;
            vectors = (columns + Lanes - 1) / Lanes;
            Costs.Reshape(rows, Padding.Up(columns));
            work.Reset(WorkRows, Padding.Up(columns));
            links.Reshape(LinkRows, columns);
            freeColumns.Reshape(1, (columns + 63) / 64);
            for (int j = 0; j < work.Columns; j++)
            {
                work[IndexRow, j] = T.CreateTruncating(j);
            }
        }
    }

    /// <summary>The least total cost, or <see cref="Forbidden"/> if that is less.</summary>
    public T Solve()
    {
        Solve(T.MaxValue);
        T total = T.Zero;
        for (int i = 0; i < rows; i++)
        {
            total = Saturate(total + Costs[i, links[ColumnOf, i]]);
        }

        return T.Min(total, Forbidden);
    }

    /// <summary>
    /// A lower bound that is the optimum unless it reaches <paramref name="enough"/> or <see cref="Forbidden"/>.
    /// On reaching <paramref name="enough"/> the solver stops, and the assignment is incomplete.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public T Solve(T enough)
    {
        Guard.That(Costs.Rows == rows && Costs.Columns >= vectors * Lanes);
        T total = rows == columns ? Reduce() : ReduceRows();
        if (total >= enough)
        {
            return total;
        }

        MatchZeros();
        int* columnOf = links.Pointer(ColumnOf);
        for (int row = 0; row < rows && total < enough; row++)
        {
            if (columnOf[row] < 0)
            {
                cancellation.ThrowIfCancellationRequested();
                total = Saturate(total + Augment(row));
            }
        }

        return total;
    }

    /// <summary>The least element, in every lane.</summary>
    [MethodImpl(Simd.Inline)]
    public static Vector256<T> Least(Vector256<T> x)
    {
        if (Avx2.IsSupported)
        {
            x = Vector256.MinNative(x, Avx2.Permute2x128(x.AsInt32(), x.AsInt32(), 1).As<int, T>());
            x = Vector256.MinNative(x, Avx2.Shuffle(x.AsInt32(), 0x4E).As<int, T>());
            return sizeof(T) == 8 ? x : Vector256.MinNative(x, Avx2.Shuffle(x.AsInt32(), 0xB1).As<int, T>());
        }

        T least = x[0];
        for (int lane = 1; lane < Lanes; lane++)
        {
            least = x[lane] < least ? x[lane] : least;
        }

        return Vector256.Create(least);
    }

    [MethodImpl(Simd.Inline)]
    private static T Saturate(T total) => total < Forbidden + Forbidden ? total : Forbidden + Forbidden;

    /// <summary>Takes the least cost out of each row, then out of each column, and returns the sum.</summary>
    [MethodImpl(Simd.Hot)]
    private T Reduce()
    {
        T* u = work.Pointer(RowDualRow);
        var v = (Vector256<T>*)work.Pointer(ColumnDualRow);
        int count = vectors, order = rows;
        for (int t = 0; t < count; t++)
        {
            v[t] = Vector256.Create(T.MaxValue);
        }

        T total = T.Zero;
        for (int i = 0; i < order; i++)
        {
            var row = (Vector256<T>*)Costs.Pointer(i);
            Vector256<T> least = row[0];
            for (int t = 1; t < count; t++)
            {
                least = Vector256.MinNative(least, row[t]);
            }

            least = Least(least);
            for (int t = 0; t < count; t++)
            {
                v[t] = Vector256.MinNative(v[t], row[t] - least);
            }

            u[i] = least.ToScalar();
            total = Saturate(total + u[i]);
        }

        for (int j = 0; j < order; j++)
        {
            total = Saturate(total + ((T*)v)[j]);
        }

        return total;
    }

    /// <summary>Takes the least cost out of each row and returns the sum. Columns may stay empty, so keep 0.</summary>
    [MethodImpl(Simd.Hot)]
    private T ReduceRows()
    {
        T* u = work.Pointer(RowDualRow);
        var v = (Vector256<T>*)work.Pointer(ColumnDualRow);
        int count = vectors;
        for (int t = 0; t < count; t++)
        {
            v[t] = Vector256<T>.Zero;
        }

        T total = T.Zero;
        for (int i = 0; i < rows; i++)
        {
            var row = (Vector256<T>*)Costs.Pointer(i);
            Vector256<T> least = row[0];
            for (int t = 1; t < count; t++)
            {
                least = Vector256.MinNative(least, row[t]);
            }

            u[i] = Least(least).ToScalar();
            total = Saturate(total + u[i]);
        }

        return total;
    }

    /// <summary>Starts the matching greedily, with pairs whose reduced cost is zero.</summary>
    [MethodImpl(Simd.Hot)]
    private void MatchZeros()
    {
        int* columnOf = links.Pointer(ColumnOf), rowOf = links.Pointer(RowOf);
        var v = (Vector256<T>*)work.Pointer(ColumnDualRow);
        int order = rows;
        links.Row(ColumnOf)[..order].Fill(-1);
        links.Row(RowOf).Fill(-1);

        for (int word = 0; word < freeColumns.Columns; word++)
        {
            int first = word * (64 / Lanes), end = Math.Min(vectors, first + (64 / Lanes));
            ulong free = ulong.MaxValue >> Math.Max(0, (64 * (word + 1)) - columns);
            for (int i = 0; i < order; i++)
            {
                var row = (Vector256<T>*)Costs.Pointer(i);
                var u = Vector256.Create(work[RowDualRow, i]);
                ulong zeros = 0;
                for (int t = first; t < end; t++)
                {
                    zeros |= (ulong)Vector256.Equals(row[t] - u, v[t]).ExtractMostSignificantBits() << (t * Lanes);
                }

                zeros &= free;
                if (zeros != 0 && columnOf[i] < 0)
                {
                    int j = (64 * word) + BitOperations.TrailingZeroCount(zeros);
                    columnOf[i] = j;
                    rowOf[j] = i;
                    free &= ~(1UL << j);
                }
            }

            freeColumns[0, word] = free;
        }
    }

    /// <summary>Matches one more row along a shortest path, and returns the path's length.</summary>
    [MethodImpl(Simd.Hot)]
    private T Augment(int start)
    {
        int* columnOf = links.Pointer(ColumnOf), rowOf = links.Pointer(RowOf), reached = links.Pointer(Reached);
        T* u = work.Pointer(RowDualRow), reachedAt = work.Pointer(ReachedAtRow);
        var v = (Vector256<T>*)work.Pointer(ColumnDualRow);
        var distance = (Vector256<T>*)work.Pointer(DistanceRow);
        var cameFrom = (Vector256<T>*)work.Pointer(CameFromRow);
        var closed = (Vector256<T>*)work.Pointer(ClosedRow);
        var index = (Vector256<T>*)work.Pointer(IndexRow);
        Vector256<T> far = Vector256.Create(T.MaxValue), length = Vector256<T>.Zero, justClosed = far;
        int count = vectors, steps = 0, i = start, j;
        for (int t = 0; t < count; t++)
        {
            distance[t] = far;
            closed[t] = Vector256.GreaterThan(index[t], Vector256.Create(((T*)index)[columns - 1]));
        }

        while (true)
        {
            var row = (Vector256<T>*)Costs.Pointer(i);
            Vector256<T> offset = length - Vector256.Create(u[i]);
            Vector256<T> from = Vector256.Create(((T*)index)[i]);
            Vector256<T> least = far;
            for (int t = 0; t < count; t++)
            {
                Vector256<T> shut = closed[t] | Vector256.Equals(index[t], justClosed);
                Vector256<T> known = distance[t], through = row[t] - v[t] + offset;
                Vector256<T> shorter = Vector256.AndNot(Vector256.LessThan(through, known), shut);
                known = Vector256.ConditionalSelect(shut, far, Vector256.MinNative(through, known));
                cameFrom[t] = Vector256.ConditionalSelect(shorter, from, cameFrom[t]);
                closed[t] = shut;
                distance[t] = known;
                least = Vector256.MinNative(least, known);
            }

            length = Least(least);
            j = Nearest(distance, length);
            if (rowOf[j] < 0)
            {
                break;
            }

            reached[steps] = j;
            reachedAt[steps++] = length.ToScalar();
            justClosed = Vector256.Create(((T*)index)[j]);
            i = rowOf[j];
        }

        T total = length.ToScalar();
        u[start] += total;
        for (int step = 0; step < steps; step++)
        {
            T slack = total - reachedAt[step];
            ((T*)v)[reached[step]] -= slack;
            u[rowOf[reached[step]]] += slack;
        }

        freeColumns[0, j >> 6] &= ~(1UL << j);
        do
        {
            i = int.CreateTruncating(((T*)cameFrom)[j]);
            rowOf[j] = i;
            (columnOf[i], j) = (j, columnOf[i]);
        }
        while (i != start);

        return total;
    }

    /// <summary>A column at the given distance; a free one if there is a tie, since that ends the path.</summary>
    [MethodImpl(Simd.Inline)]
    private int Nearest(Vector256<T>* distance, Vector256<T> length)
    {
        for (int first = 0; first < vectors; first += 64 / Lanes)
        {
            ulong ties = 0;
            for (int t = first, end = Math.Min(vectors, first + (64 / Lanes)); t < end; t++)
            {
                ties |= (ulong)Vector256.Equals(distance[t], length).ExtractMostSignificantBits() << (t * Lanes);
            }

            if (ties != 0)
            {
                ulong free = ties & freeColumns[0, first * Lanes / 64];
                return (first * Lanes) + BitOperations.TrailingZeroCount(free != 0 ? free : ties);
            }
        }

        throw new ArithmeticException("An assignment problem holds a cost that is not a number.");
    }
}
