using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Proof;

/// <summary>
/// The checker's own assignment solver, by shortest augmenting paths. Every row takes a column, and columns may be left
/// over. Its vector sums may wrap, so they only propose duals, which are then confirmed. Whether a path exists depends
/// on no sum. <typeparamref name="T"/> is int or long.
/// </summary>
internal sealed class Matching<T>
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private readonly int[] rowOf, columnOf;

    /// <summary>The costs. Its rows, and all arrays by column, are padded to whole vectors.</summary>
    private readonly T[] table;
    private readonly T[] rowDuals, columnDuals;

    /// <summary>Each column's distance from the row being matched: so far, and final once it is settled.</summary>
    private readonly T[] pending, reached;

    /// <summary>All bits are set for a settled column.</summary>
    private readonly T[] settled;

    /// <summary>The row before each column on its shortest path.</summary>
    private readonly T[] cameFrom;

    /// <summary>The settled columns, in order.</summary>
    private readonly int[] passed;

    /// <summary>Whether every assignment takes all the columns that hold a cost.</summary>
    private bool isFull;

    public Matching(int mostRows, int mostColumns)
    {
        int width = Lanes.Padded(mostColumns);
        table = new T[mostRows * width];
        rowDuals = new T[mostRows];
        columnOf = new int[mostRows];
        rowOf = new int[width];
        passed = new int[width];
        columnDuals = new T[width];
        pending = new T[width];
        reached = new T[width];
        settled = new T[width];
        cameFrom = new T[width];
        Shape(mostRows, mostColumns, isFull: mostRows == mostColumns);
    }

    /// <summary>The cost of a pair that may not be used. A caller must keep all other costs below it.</summary>
    public static T None => T.MaxValue;

    public int Rows { get; private set; }

    /// <summary>The length of a row with its padding.</summary>
    public int Width { get; private set; }

    /// <summary>No cost is below its row's dual plus its column's.</summary>
    public ReadOnlySpan<T> RowDuals => rowDuals.AsSpan(0, Rows);

    /// <summary>With their padding. If columns are left over, none is positive.</summary>
    public Span<T> ColumnDuals => columnDuals.AsSpan(0, Width);

    /// <summary>The caller then writes every <see cref="Row"/>.</summary>
    /// <param name="rows">Their number.</param>
    /// <param name="columns">Their number, with those that hold only <see cref="None"/>.</param>
    /// <param name="isFull">Whether no more columns hold a cost than there are rows, which is tested.</param>
    public void Shape(int rows, int columns, bool isFull)
    {
        Rows = rows;
        Width = Lanes.Padded(columns);
        this.isFull = isFull;
    }

    /// <summary>A row of costs, whose padding must hold <see cref="None"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Row(int row) => table.AsSpan(row * Width, Width);

    /// <summary>
    /// A lower bound on the total of an assignment, which is the least one unless it reaches what is enough. Null if
    /// there is no assignment.
    /// </summary>
    public long? Solve(long enough = long.MaxValue) => Reduce() is { } total ? Finish(total, enough) : null;

    /// <summary>
    /// Takes each row's least cost as its dual, and if the table is full each column's least excess. Returns their
    /// sum, which is a bound if no two costs differ by 2^63 or, for int, by 2^31.
    /// </summary>
    /// <param name="guess">
    /// None, or from <see cref="SaveGuess"/> of a like table. A full table's rows then take their least cost less the
    /// guess, which leaves fewer paths to find. Any guess gives a bound, if no cost passes a quarter of the range.
    /// </param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long? Reduce(Span<T> guess = default)
    {
        Span<Vector<T>> guessed = isFull ? Lanes.Of(guess) : [];
        Span<Vector<T>> duals = Lanes.Of(ColumnDuals);
        Vector<T> none = new(None);
        Vector<T> largest = new(None - T.One);
        duals.Fill(isFull ? none : Vector<T>.Zero);
        long total = 0;
        for (int row = 0; row < Rows; row++)
        {
            Span<Vector<T>> line = Lanes.Of(Row(row))[..duals.Length];
            Vector<T> least = Lanes.Least(guessed.IsEmpty ? LeastOf(line) : LeastOf(line, guessed));
            if ((rowDuals[row] = least[0]) == None)
            {
                return null;
            }

            total += long.CreateTruncating(least[0]);
            for (int t = 0; t < line.Length && isFull; t++)
            {
                Vector<T> excess = Vector.Min(line[t] - least, largest);
                duals[t] = Vector.Min(duals[t], Vector.ConditionalSelect(Vector.Equals(line[t], none), none, excess));
            }
        }

        if (!isFull)
        {
            return total;
        }

        int used = 0;
        foreach (ref T dual in ColumnDuals)
        {
            used += dual == None ? 0 : 1;
            dual = dual == None ? T.Zero : dual;
            total += long.CreateTruncating(dual);
        }

        ArgumentOutOfRangeException.ThrowIfGreaterThan(used, Rows);
        return used == Rows ? total : null;
    }

    /// <summary>Goes on from the total of <see cref="Reduce"/> as <see cref="Solve"/> does.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long? Finish(long total, long enough)
    {
        if (total < enough)
        {
            MatchTightPairs();
        }

        for (int row = 0; row < Rows && total < enough; row++)
        {
            if (columnOf[row] < 0)
            {
                T length = Augment(row);
                if (length == None)
                {
                    return null;
                }

                total += long.CreateTruncating(length);
            }
        }

        return Confirm();
    }

    /// <summary>Writes the columns' duals, kept so small that they make no sum of costs overflow.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void SaveGuess(Span<T> guess)
    {
        var most = new Vector<T>(T.Min(T.MaxValue >> 3, T.CreateSaturating(1L << 48)));
        Span<Vector<T>> duals = Lanes.Of(ColumnDuals), target = Lanes.Of(guess);
        for (int t = 0; t < duals.Length; t++)
        {
            target[t] = Vector.Clamp(duals[t], -most, most);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<T> LeastOf(Span<Vector<T>> line)
    {
        var least = new Vector<T>(None);
        foreach (Vector<T> part in line)
        {
            least = Vector.Min(least, part);
        }

        return least;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<T> LeastOf(Span<Vector<T>> line, Span<Vector<T>> less)
    {
        Vector<T> none = new(None), least = none;
        for (int t = 0; t < line.Length; t++)
        {
            least = Vector.Min(least, Vector.ConditionalSelect(Vector.Equals(line[t], none), none, line[t] - less[t]));
        }

        return least;
    }

    /// <summary>Tests the duals, whose range keeps the sum of two from wrapping, and adds them up.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long Confirm()
    {
        T most = T.MaxValue >> 1;
        T mostOfColumn = isFull ? most : T.Zero;
        long total = 0;
        foreach (T dual in ColumnDuals)
        {
            Fault.Unless(dual >= -most && dual <= mostOfColumn, Fault.TooLarge);
            total += long.CreateTruncating(dual);
        }

        Span<Vector<T>> duals = Lanes.Of(ColumnDuals);
        Vector<T> below = Vector<T>.Zero;
        for (int row = 0; row < Rows; row++)
        {
            Fault.Unless(rowDuals[row] >= -most && rowDuals[row] <= most, Fault.TooLarge);
            total += long.CreateTruncating(rowDuals[row]);
            Span<Vector<T>> line = Lanes.Of(Row(row))[..duals.Length];
            Vector<T> ofRow = new(rowDuals[row]);
            for (int t = 0; t < line.Length; t++)
            {
                below |= Vector.LessThan(line[t], ofRow + duals[t]);
            }
        }

        Fault.Unless(below == Vector<T>.Zero, Fault.TooLarge);
        return total;
    }

    /// <summary>Matches most rows at once, along pairs that cost just their duals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void MatchTightPairs()
    {
        rowOf.AsSpan(0, Width).Fill(-1);
        Span<Vector<T>> duals = Lanes.Of(ColumnDuals), taken = Lanes.Of(settled.AsSpan())[..duals.Length];
        taken.Clear();
        for (int row = 0; row < Rows; row++)
        {
            Span<Vector<T>> line = Lanes.Of(Row(row))[..duals.Length];
            Vector<T> ofRow = new(rowDuals[row]);
            columnOf[row] = -1;
            for (int t = 0; t < line.Length; t++)
            {
                Vector<T> barred = taken[t] | Vector.Equals(line[t], new Vector<T>(None));
                Vector<T> tight = Vector.AndNot(Vector.Equals(line[t], ofRow + duals[t]), barred);
                if (tight != Vector<T>.Zero)
                {
                    int lane = Vector.IndexOfWhereAllBitsSet(tight);
                    int column = columnOf[row] = (t * Vector<T>.Count) + lane;
                    rowOf[column] = row;
                    taken[t] |= Vector.Equals(Vector<T>.Indices, new Vector<T>(T.CreateTruncating(lane)));
                    break;
                }
            }
        }
    }

    /// <summary>Matches one more row along a shortest path to a free column. Returns its length, or None.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private T Augment(int start)
    {
        Span<Vector<T>> lines = Lanes.Of(table.AsSpan()), duals = Lanes.Of(ColumnDuals);
        Span<Vector<T>> distance = Lanes.Of(pending.AsSpan())[..duals.Length];
        Span<Vector<T>> done = Lanes.Of(settled.AsSpan())[..duals.Length];
        Span<Vector<T>> from = Lanes.Of(cameFrom.AsSpan())[..duals.Length];
        T length = T.Zero;
        int column = -1;
        int steps = 0;
        for (int row = start; row >= 0; row = rowOf[column])
        {
            Span<Vector<T>> line = lines.Slice(row * duals.Length, duals.Length);
            (length, column) = Nearest(line, duals, distance, done, from, row, length - rowDuals[row], column);
            if (length == None)
            {
                return None;
            }

            reached[column] = length;
            passed[steps++] = column;
        }

        rowDuals[start] += length;
        foreach (int j in passed.AsSpan(0, steps - 1))
        {
            columnDuals[j] -= length - reached[j];
            rowDuals[rowOf[j]] += length - reached[j];
        }

        for (int row = -1; row != start;)
        {
            row = rowOf[column] = int.CreateTruncating(cameFrom[column]);
            (columnOf[row], column) = (column, columnOf[row]);
        }

        return length;
    }

    /// <summary>
    /// Settles the last column, or starts afresh if that is -1. Then shortens the pending distances by way of a row,
    /// and finds the least. A distance stays below None, which so means only that no path leads there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (T Length, int Column) Nearest(
        Span<Vector<T>> line,
        Span<Vector<T>> duals,
        Span<Vector<T>> distance,
        Span<Vector<T>> done,
        Span<Vector<T>> from,
        int row,
        T offset,
        int last)
    {
        Vector<T> none = new(None), farthest = new(None - T.One), fresh = new(T.CreateTruncating(last >> 31));
        Vector<T> lastColumn = new(T.CreateTruncating(last)), step = new(T.CreateTruncating(Vector<T>.Count));
        Vector<T> columns = Vector<T>.Indices;
        Vector<T> least = none;
        Vector<T> nearest = Vector<T>.Zero;
        for (int t = 0; t < line.Length; t++, columns += step)
        {
            Vector<T> closed = done[t] = Vector.AndNot(done[t], fresh) | Vector.Equals(columns, lastColumn);
            Vector<T> before = Vector.ConditionalSelect(closed | fresh, none, distance[t]);
            Vector<T> through = Vector.Min(line[t] - duals[t] + new Vector<T>(offset), farthest);
            Vector<T> barred = Vector.Equals(line[t], none) | closed;
            Vector<T> shorter = Vector.AndNot(Vector.LessThan(through, before), barred);
            Vector<T> after = distance[t] = Vector.ConditionalSelect(shorter, through, before);
            from[t] = Vector.ConditionalSelect(shorter, new Vector<T>(T.CreateTruncating(row)), from[t]);
            nearest = Vector.ConditionalSelect(Vector.LessThan(after, least), columns, nearest);
            least = Vector.Min(least, after);
        }

        Vector<T> length = Lanes.Least(least);
        Vector<T> column = Lanes.Least(Vector.ConditionalSelect(Vector.Equals(least, length), nearest, none));
        return (length[0], int.CreateTruncating(column[0]));
    }
}
