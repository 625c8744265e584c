using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>One thread's solver for the inner assignment problems of the <see cref="ExactBound"/>.</summary>
internal sealed class LeaderSolver
{
    /// <summary>The bits dropped from a coarse witness's entries, which then mostly fit the narrow solver.</summary>
    private const int NarrowShift = 6;

    /// <summary>A class is the bulk if it has at least one in this many of its side.</summary>
    private const int BulkShare = 3;

    private readonly AssignmentSolver<long> wide = new();
    private readonly AssignmentSolver<int> narrow = new();
    private readonly Dense<long> ofClasses = new();
    private MergedPairs pairs = null!;

    /// <summary>The class that takes whatever the others leave, and so needs no rows; or -1.</summary>
    private int bulk;

    /// <summary>The caller writes each open cost here, anew for each problem: classes by classes.</summary>
    public Dense<long> Costs => Merged.Count < pairs.Size ? ofClasses : wide.Costs;

    private static long Forbidden => AssignmentSolver<long>.Forbidden;

    private bool MergesLocations => pairs.Locations.Count < pairs.Size;

    private MergedSide Merged => MergesLocations ? pairs.Locations : pairs.Facilities;

    /// <summary>Sets the shape, and forbids every pair.</summary>
    public void Reset(MergedPairs merged)
    {
        pairs = merged;
        int most = Merged.Copies.Max();
        bulk = most > 1 && most * BulkShare >= pairs.Size ? Array.IndexOf(Merged.Copies, most) : -1;
        if (bulk < 0)
        {
            wide.Reset(pairs.Size);
            narrow.Resize(pairs.Size);
        }

        if (most > 1)
        {
            ofClasses.Reshape(pairs.Facilities.Count, Padding.Up(pairs.Locations.Count));
            ofClasses.Cells.Fill(Forbidden);
        }
    }

    /// <summary>
    /// The least cost of an assignment that holds a pair of these classes, or if <paramref name="coarse"/> a lower
    /// bound that is nearly as high. It may overwrite the costs on the pair's two lines.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public long LeastWith(Pair own, bool coarse)
    {
        long cost = Costs[own.Facility, own.Location];
        long rest = bulk >= 0 ? SolveBesideBulk(own) : SolveSquare(own, coarse);
        return Math.Min(cost + rest, Forbidden);
    }

    [MethodImpl(Simd.Hot)]
    private long SolveSquare(Pair own, bool coarse)
    {
        Dense<long> costs = wide.Costs;
        if (Costs != costs)
        {
            RepeatForTwins();
        }

        int i = pairs.Facilities.Heads[own.Facility];
        int j = pairs.Locations.Heads[own.Location];
        for (int t = 0; t < costs.Rows; t++)
        {
            costs[i, t] = costs[t, j] = Forbidden;
        }

        costs[i, j] = 0;
        return coarse ? SolveNarrowly() : wide.Solve();
    }

    [MethodImpl(Simd.Hot)]
    private void RepeatForTwins()
    {
        int[] locationClass = pairs.Locations.ClassOf;
        for (int k = 0; k < pairs.Size; k++)
        {
            ReadOnlySpan<long> source = ofClasses.Row(pairs.Facilities.ClassOf[k]);
            Span<long> target = wide.Costs.Row(k);
            for (int l = 0; l < locationClass.Length; l++)
            {
                target[l] = source[locationClass[l]];
            }
        }
    }

    /// <summary>
    /// Tries 32 bits first, where twice as many entries fit a vector. The entries are rounded down and capped, which
    /// can only lower the result, and by far less than rounding W did.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private long SolveNarrowly()
    {
        int cap = AssignmentSolver<int>.Forbidden;
        long floor = IntegerKernels.Narrow(wide.Costs, NarrowShift, cap, narrow.Costs);
        int total = narrow.Solve();
        return total < cap ? ((long)total << NarrowShift) + (pairs.Size * floor) : wide.Solve();
    }

    /// <summary>
    /// The bulk pays for every column of the side that is not merged, and each other twin for taking one from it. A
    /// closed pair of the bulk has a price that is finite, and still above every leader.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private long SolveBesideBulk(Pair own)
    {
        int m = pairs.Size;
        (int ownClass, int ownColumn) = MergesLocations ? (own.Location, own.Facility) : (own.Facility, own.Location);
        (int perClass, int perColumn) = MergesLocations ? (1, ofClasses.Stride) : (ofClasses.Stride, 1);
        Span<long> cells = ofClasses.Cells;
        Span<long> ofBulk = stackalloc long[m];
        long closed = 2 * ExactBound.LargestLeader(m);
        long total = 0;
        for (int column = 0; column < m; column++)
        {
            long cost = cells[(bulk * perClass) + (column * perColumn)];
            ofBulk[column] = column == ownColumn ? 0 : Math.Min(cost, closed);
            total += ofBulk[column];
        }

        int[] copies = Merged.Copies;
        int rows = m - copies[bulk] - (ownClass == bulk ? 0 : 1);
        if (rows == 0)
        {
            return total;
        }

        wide.Reset(rows, m);
        for (int other = 0, row = 0; other < copies.Length; other++)
        {
            for (int left = other == bulk ? 0 : copies[other] - (other == ownClass ? 1 : 0); left > 0; left--)
            {
                Span<long> target = wide.Costs.Row(row++);
                for (int column = 0, cell = other * perClass; column < m; column++, cell += perColumn)
                {
                    target[column] = cells[cell] == Forbidden ? Forbidden : cells[cell] - ofBulk[column];
                }

                target[ownColumn] = Forbidden;
            }
        }

        return total + wide.Solve();
    }
}
