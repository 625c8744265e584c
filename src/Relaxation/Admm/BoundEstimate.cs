using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The two-level bound of C - D in floats. It guides the iteration and proves nothing. Dual ascent, on a vector of rows at a time,
/// bounds every leader from below; only the leaders that the outer assignment then chooses are solved for in full.
/// </summary>
internal sealed unsafe class BoundEstimate<T>(Team team, Dense<T> cost, Dense<T> multiplier, PairScales<T> scales) : IChunkedJob
    where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T>
{
    /// <summary>After two rounds of ascent, about one leader in twelve is solved for in full. More rounds cost more than they spare.</summary>
    private const int Rounds = 2;

    /// <summary>A line's dual stays within these of zero and of its least cost, so that prohibitive costs use up no digits.</summary>
    private const double LargestDual = 1e3, LargestRise = 0.1;

    private readonly AssignmentSolver<T> outer = new();
    private readonly AssignmentSolver<T>?[] innerSolvers = new AssignmentSolver<T>?[team.Capacity];

    /// <summary>For each thread, a vector per cell of the table of pairs, and then one per row. Each lane holds another row of the matrix.</summary>
    private readonly Dense<T> tables = new();

    /// <summary>For each vector of rows, the duals of the table's columns. They carry over from one estimate to the next.</summary>
    private readonly Dense<T> duals = new();
    private PairList pairs = null!;
    private int[] cells = [], solverCells = [], pairAt = [];

    /// <summary>The table has a row per class of the merged side. An assignment problem repeats a class's row for each further member.</summary>
    private int[] classOfRow = [], copies = [];
    private bool[] solved = [];

    /// <summary>The leaders to solve for next. While there are none, the chunks are the vectors of rows.</summary>
    private int[] chosen = [];
    private int chosenCount;

    private static int Lanes => Vector<T>.Count;

    /// <summary>The multiplier must be finite.</summary>
    [MethodImpl(Simd.Hot)]
    public double Evaluate(PairList list)
    {
        int m = list.Size;
        outer.Reset(m);
        if (list != pairs)
        {
            Use(list);
        }

        chosenCount = 0;
        team.Run(this, (pairs.Count + Lanes - 1) / Lanes);
        Array.Clear(solved);
        while (true)
        {
            RepeatTwins(outer.Costs);
            T bound = outer.Solve();
            chosenCount = 0;
            for (int i = 0; i < m; i++)
            {
                if (pairAt[(classOfRow[i] * m) + outer.Assignment[i]] is >= 0 and int a && !solved[a])
                {
                    (solved[a], chosen[chosenCount++]) = (true, a);
                }
            }

            if (chosenCount == 0)
            {
                return double.CreateTruncating(bound);
            }

            team.Run(this, chosenCount);
        }
    }

    void IChunkedJob.Run(int chunk, int member)
    {
        if (chosenCount == 0)
        {
            BoundLeaders(chunk, member);
        }
        else
        {
            outer.Costs.Pointer(0)[solverCells[chosen[chunk]]] = Leader(chosen[chunk], innerSolvers[member] ??= new AssignmentSolver<T>());
        }
    }

    [MethodImpl(Simd.Hot)]
    private void BoundLeaders(int chunk, int member)
    {
        int m = pairs.Size, classes = copies.Length, first = chunk * Lanes;
        Vector<T>* table = (Vector<T>*)tables.Pointer(member), ofRow = table + (m * m), ofColumn = (Vector<T>*)duals.Pointer(chunk);
        Fill(table, first);
        T half = T.CreateTruncating(0.5);
        Vector<T> total = default;
        for (int round = 1; round <= Rounds; round++)
        {
            total = Vector<T>.Zero;
            for (int row = 0; row < classes; row++)
            {
                ofRow[row] = copies[row] == 1 ? Ascend(table + (row * m), 1, m, ofColumn, half) : AscendClass(table + (row * m), copies[row], ofColumn, half);
                total += ofRow[row] * T.CreateTruncating(copies[row]);
            }

            Vector<T> columns = Vector<T>.Zero;
            for (int column = 0; column < m; column++)
            {
                columns += ofColumn[column] = Ascend(table + column, m, classes, ofRow, round < Rounds ? half : T.Zero);
            }

            total += columns;
        }

        for (int a = first; a < Math.Min(pairs.Count, first + Lanes); a++)
        {
            outer.Costs.Pointer(0)[solverCells[a]] = ((cost[a, a] - multiplier[a, a]) / T.CreateTruncating(scales.Squares[a])) + total[a - first];
        }
    }

    private void Use(PairList list)
    {
        int m = list.Size;
        (pairs, cells, solverCells, pairAt) = (list, new int[list.Count], new int[list.Count], new int[m * m]);
        (solved, chosen) = (new bool[list.Count], new int[m]);
        Array.Fill(pairAt, -1);
        (Twins twins, int[] rowOf) = (list.Twins, new int[m]);
        (classOfRow, copies) = (new int[m], new int[twins.Classes]);
        for (int e = 0, row = 0, spare = twins.Classes; e < m; e++)
        {
            if (twins.Copies[e] > 0)
            {
                (rowOf[e], classOfRow[row], copies[row]) = (row, row, twins.Copies[e]);
                classOfRow.AsSpan(spare, copies[row] - 1).Fill(row);
                spare += copies[row++] - 1;
            }
        }

        for (int a = 0; a < list.Count; a++)
        {
            (int row, int column) = twins.OfLocations ? (rowOf[list.Location[a]], list.Facility[a]) : (rowOf[list.Facility[a]], list.Location[a]);
            pairAt[cells[a] = (row * m) + column] = a;
            solverCells[a] = (row * outer.Costs.Stride) + column;
        }

        tables.Reshape(team.Capacity, (m + 1) * m * Lanes);
        for (int member = 0; member < team.Capacity; member++)
        {
            tables.Row(member).Fill(AssignmentSolver<T>.Forbidden);
        }

        duals.Reset(list.Padded / Lanes, m * Lanes);
    }

    /// <summary>Reads a vector of rows out of the lower triangle. Each row's own entry becomes zero; its clashes are prohibitive already.</summary>
    [SkipLocalsInit]
    [MethodImpl(Simd.Hot)]
    private void Fill(Vector<T>* table, int first)
    {
        T* space = stackalloc T[3 * Lanes * Lanes];
        var tile = (Vector<T>*)(((nint)space + sizeof(Vector<T>) - 1) & -sizeof(Vector<T>));
        Vector<T>* turned = tile + Lanes;
        int[] cell = cells;
        T* inverse = scales.InversePointer;
        Vector<T> own = Vector.Load(inverse + first);
        nint stride = cost.Stride;
        for (int b = 0; b < first; b += Lanes)
        {
            T* c = cost.Pointer(first) + b, d = multiplier.Pointer(first) + b;
            for (int t = 0; t < Lanes; t++, c += stride, d += stride)
            {
                tile[t] = Vector.Load(c) - Vector.Load(d);
            }

            Transposition.Tile((T*)tile, Lanes, (T*)turned, Lanes);
            for (int t = 0; t < Lanes; t++)
            {
                table[cell[b + t]] = turned[t] * (own * inverse[b + t]);
            }
        }

        T* below = cost.Pointer(first) + first, other = multiplier.Pointer(first) + first;
        for (int b = first; b < cell.Length; b++, below += stride, other += stride)
        {
            table[cell[b]] = (Vector.Load(below) - Vector.Load(other)) * (own * inverse[b]);
        }

        for (int a = first; a < Math.Min(cell.Length, first + Lanes); a++)
        {
            ((T*)(table + cell[a]))[a - first] = T.Zero;
        }
    }

    private void RepeatTwins(Dense<T> costs)
    {
        for (int row = copies.Length; row < classOfRow.Length; row++)
        {
            costs.Row(classOfRow[row]).CopyTo(costs.Row(row));
        }
    }

    /// <summary>
    /// A line's dual, between its least and its second least reduced cost. At the least, the duals are feasible; further on,
    /// they leave room for the crossing lines to rise.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static Vector<T> Ascend(Vector<T>* entry, nint step, nint count, Vector<T>* crossing, T share)
    {
        Vector<T> least = new(T.MaxValue), second = least;
        for (nint t = 0; t < count; t++, entry += step)
        {
            Vector<T> reduced = *entry - crossing[t];
            second = Vector.MinNative(second, Vector.MaxNative(least, reduced));
            least = Vector.MinNative(least, reduced);
        }

        return Between(least, second, share);
    }

    /// <summary>The dual of a row that is used several times lies past as many of its least reduced costs.</summary>
    [MethodImpl(Simd.Hot)]
    private Vector<T> AscendClass(Vector<T>* row, int uses, Vector<T>* crossing, T share)
    {
        Span<Vector<T>> least = stackalloc Vector<T>[uses + 1];
        least.Fill(new Vector<T>(T.MaxValue));
        for (int t = 0; t < pairs.Size; t++)
        {
            Vector<T> reduced = row[t] - crossing[t];
            foreach (ref Vector<T> kept in least)
            {
                (kept, reduced) = (Vector.MinNative(kept, reduced), Vector.MaxNative(kept, reduced));
            }
        }

        return Between(least[^2], least[^1], share);
    }

    [MethodImpl(Simd.Inline)]
    private static Vector<T> Between(Vector<T> low, Vector<T> high, T share) =>
        Vector.MinNative(low, new Vector<T>(T.CreateTruncating(LargestDual))) + (Vector.MinNative(high - low, new Vector<T>(T.CreateTruncating(LargestRise))) * share);

    /// <summary>The least that row a adds up to in an assignment that holds pair a.</summary>
    [MethodImpl(Simd.Hot)]
    private T Leader(int a, AssignmentSolver<T> inner)
    {
        int m = pairs.Size;
        inner.Reset(m);
        T* table = inner.Costs.Pointer(0), c = cost.Pointer(a), d = multiplier.Pointer(a), inverse = scales.InversePointer;
        T own = inverse[a];
        int[] cell = solverCells;
        for (int b = 0; b < a; b++)
        {
            table[cell[b]] = (*c++ - *d++) * (own * inverse[b]);
        }

        nint stride = cost.Stride;
        for (int b = a; b < cell.Length; b++, c += stride, d += stride)
        {
            table[cell[b]] = (*c - *d) * (own * inverse[b]);
        }

        RepeatTwins(inner.Costs);

        // The duals found so far shorten the augmenting paths.
        Span<T> start = stackalloc T[inner.Costs.Columns];
        T total = T.Zero;
        for (int l = 0; l < m; l++)
        {
            total += start[l] = duals[a / Lanes, (l * Lanes) + (a % Lanes)];
        }

        for (int k = 0; k < m; k++)
        {
            Simd.AddScaled(-T.One, start, inner.Costs.Row(k));
        }

        return total + inner.Solve();
    }
}
