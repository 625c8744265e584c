using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The two-level bound of C - D in floats. It guides the iteration and proves nothing. Dual ascent, on a vector of rows at a time,
/// bounds every leader from below; only the leaders that the outer assignment then chooses are solved for in full.
/// </summary>
internal sealed unsafe class BoundEstimate<T>(Team team, Dense<T> cost, Dense<T> multiplier) : IChunkedJob
    where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T>
{
    /// <summary>After two rounds of ascent, about one leader in twelve is solved for in full. More rounds cost more than they spare.</summary>
    private const int Rounds = 2;

    /// <summary>A line's dual stays within these of zero and of its least cost, so that prohibitive costs use up no digits.</summary>
    private const double LargestDual = 1e3, LargestRise = 0.1;

    private readonly AssignmentSolver<T> inner = new(), outer = new();

    /// <summary>For each thread, a vector per cell of the m x m table, and then one per facility. Each lane holds another row of the matrix.</summary>
    private readonly Dense<T> tables = new();

    /// <summary>For each vector of rows, the duals of the locations. They carry over from one estimate to the next.</summary>
    private readonly Dense<T> duals = new();
    private PairList pairs = null!;
    private int[] cells = [], solverCells = [], pairAt = [];
    private bool[] solved = [];

    private static int Lanes => Vector<T>.Count;

    /// <summary>The multiplier must be finite.</summary>
    [MethodImpl(Simd.Hot)]
    public double Evaluate(PairList list)
    {
        if (list != pairs)
        {
            Use(list);
        }

        int m = pairs.Size;
        outer.Reset(m);
        team.Run(this, (pairs.Count + Lanes - 1) / Lanes);
        Array.Clear(solved);
        while (true)
        {
            T bound = outer.Solve();
            bool settled = true;
            for (int i = 0; i < m; i++)
            {
                if (pairAt[(i * m) + outer.Assignment[i]] is >= 0 and int a && !solved[a])
                {
                    (solved[a], settled) = (true, false);
                    outer.Costs[i, pairs.Location[a]] = Leader(a);
                }
            }

            if (settled)
            {
                return double.CreateTruncating(bound);
            }
        }
    }

    [MethodImpl(Simd.Hot)]
    void IChunkedJob.Run(int chunk, int member)
    {
        int m = pairs.Size, first = chunk * Lanes;
        Vector<T>* table = (Vector<T>*)tables.Pointer(member), ofFacility = table + (m * m), ofLocation = (Vector<T>*)duals.Pointer(chunk);
        Fill(table, first);
        T half = T.CreateTruncating(0.5);
        Vector<T> total = default;
        for (int round = 1; round <= Rounds; round++)
        {
            total = Ascend(table, m, 1, ofLocation, ofFacility, half) + Ascend(table, 1, m, ofFacility, ofLocation, round < Rounds ? half : T.Zero);
        }

        for (int a = first; a < Math.Min(pairs.Count, first + Lanes); a++)
        {
            outer.Costs[pairs.Facility[a], pairs.Location[a]] = cost[a, a] - multiplier[a, a] + total[a - first];
        }
    }

    private void Use(PairList list)
    {
        int m = list.Size;
        inner.Reset(m);
        (pairs, cells, solverCells, pairAt) = (list, new int[list.Count], new int[list.Count], new int[m * m]);
        solved = new bool[list.Count];
        Array.Fill(pairAt, -1);
        for (int a = 0; a < list.Count; a++)
        {
            pairAt[cells[a] = (list.Facility[a] * m) + list.Location[a]] = a;
            solverCells[a] = (list.Facility[a] * inner.Costs.Stride) + list.Location[a];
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
                table[cell[b + t]] = turned[t];
            }
        }

        T* below = cost.Pointer(first) + first, other = multiplier.Pointer(first) + first;
        for (int b = first; b < cell.Length; b++, below += stride, other += stride)
        {
            table[cell[b]] = Vector.Load(below) - Vector.Load(other);
        }

        for (int a = first; a < Math.Min(cell.Length, first + Lanes); a++)
        {
            ((T*)(table + cell[a]))[a - first] = T.Zero;
        }
    }

    /// <summary>
    /// Sets each line's dual between its least and its second least reduced cost, and returns their sum. At the least, the duals
    /// are feasible; further on, they leave room for the crossing lines to rise.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private Vector<T> Ascend(Vector<T>* table, nint lineStep, nint entryStep, Vector<T>* crossing, Vector<T>* own, T share)
    {
        int m = pairs.Size;
        Vector<T> total = Vector<T>.Zero, far = new(T.MaxValue), cap = new(T.CreateTruncating(LargestRise)), most = new(T.CreateTruncating(LargestDual));
        for (int line = 0; line < m; line++, table += lineStep)
        {
            Vector<T> least = far, second = far;
            Vector<T>* entry = table;
            for (nint t = 0; t < m; t++, entry += entryStep)
            {
                Vector<T> reduced = *entry - crossing[t];
                second = Vector.MinNative(second, Vector.MaxNative(least, reduced));
                least = Vector.MinNative(least, reduced);
            }

            total += own[line] = Vector.MinNative(least, most) + (Vector.MinNative(second - least, cap) * share);
        }

        return total;
    }

    /// <summary>The least that row a adds up to in an assignment that holds pair a.</summary>
    [MethodImpl(Simd.Hot)]
    private T Leader(int a)
    {
        int m = pairs.Size;
        inner.Reset(m);
        T* table = inner.Costs.Pointer(0), c = cost.Pointer(a), d = multiplier.Pointer(a);
        int[] cell = solverCells;
        for (int b = 0; b < a; b++)
        {
            table[cell[b]] = *c++ - *d++;
        }

        nint stride = cost.Stride;
        for (int b = a; b < cell.Length; b++, c += stride, d += stride)
        {
            table[cell[b]] = *c - *d;
        }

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
