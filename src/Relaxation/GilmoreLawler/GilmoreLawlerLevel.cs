using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The subproblem at one depth of the Gilmore-Lawler search. It is derived from the level above without sorting
/// anything: the fixed pair's entries are taken out of the <see cref="SortedCosts"/>, and the last row moves into its
/// place. So does the last column of a square level. Among spare locations, the column stays and is closed.
/// </summary>
internal sealed class GilmoreLawlerLevel<T>
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    /// <summary>In <see cref="Locations"/>, a column that has been closed.</summary>
    public const int Taken = -1;

    /// <summary>A facility's flows, ascending, in its row; a location's distances, ascending, in its column.</summary>
    private readonly Dense<T> flows = new(), distances = new();

    /// <summary>While descending: each location's distance to the one that is taken, and from it.</summary>
    private readonly Dense<T> toTaken = new(), fromTaken = new();

    private int ranks = -1;

    public int Rows => Facilities.Length;

    public int Columns => Locations.Length;

    /// <summary>Each row's place in <see cref="SearchCosts.Facilities"/>.</summary>
    public int[] Facilities { get; private set; } = [];

    /// <summary>The searched subproblem's number of each column.</summary>
    public int[] Locations { get; private set; } = [];

    /// <summary>What the fixed pairs cost.</summary>
    public long Constant { get; private set; }

    /// <summary>What each pair costs by itself and with the fixed pairs.</summary>
    public Dense<T> Linear { get; } = new();

    /// <summary>Holds the leaders and their duals after <see cref="Bound"/>.</summary>
    public AssignmentSolver<T> Solver { get; } = new();

    private static T Closed => AssignmentSolver<T>.Forbidden;

    public void Load(SearchCosts costs)
    {
        var sorted = new SortedCosts(costs.Flow, costs.Rows, costs.Rows, costs.Distance, costs.Columns);
        Reshape(costs.Rows, costs.Columns, sorted.Ranks);
        Constant = costs.Constant;
        for (int j = 0; j < Columns; j++)
        {
            Locations[j] = j;
            for (int t = 0; t < ranks; t++)
            {
                distances[t, j] = T.CreateChecked(sorted.DistancesOf(j)[t]);
            }
        }

        for (int i = 0; i < Rows; i++)
        {
            Facilities[i] = i;
            for (int t = 0; t < ranks; t++)
            {
                flows[i, t] = T.CreateChecked(sorted.FlowsOf(i)[t]);
            }

            for (int j = 0; j < Columns; j++)
            {
                Linear[i, j] = costs.IsOpen(i, j) ? T.CreateChecked(costs.Linear[(i * Columns) + j]) : Closed;
            }
        }
    }

    /// <summary>Becomes the child of <paramref name="parent"/> that fixes its row i at its column j.</summary>
    [MethodImpl(Simd.Hot)]
    public void Descend(GilmoreLawlerLevel<T> parent, int i, int j, SearchMatrices<T> matrices)
    {
        int count = parent.Columns, last = count - 1;
        bool isSquare = parent.Rows == count;
        Reshape(parent.Rows - 1, isSquare ? last : count, Math.Max(parent.ranks - 1, 0));
        int facility = parent.Facilities[i], location = parent.Locations[j];
        Constant = parent.Constant + long.CreateTruncating(parent.Linear[i, j]);
        Span<T> to = matrices.To.Row(location), from = matrices.From.Row(location);
        parent.Locations.AsSpan(0, Columns).CopyTo(Locations);
        if (j < Columns)
        {
            Locations[j] = isSquare ? parent.Locations[last] : Taken;
        }

        if (isSquare)
        {
            to = parent.InColumnOrder(to, toTaken);
            from = matrices.HasSymmetricDistances ? to : parent.InColumnOrder(from, fromTaken);
        }

        int filler = isSquare ? last : j;
        for (int rank = 0; rank < ranks; rank++)
        {
            Span<T> target = distances.Row(rank);
            SortedLists.RemoveAcross(parent.distances.Row(rank), parent.distances.Row(rank + 1), to, target, count);
            target[j] = target[filler];
        }

        for (int row = 0, rows = Rows; row < rows; row++)
        {
            int source = row == i ? rows : row;
            int other = parent.Facilities[source];
            Facilities[row] = other;
            SortedLists.Remove(parent.flows.Row(source), matrices.Flow[other, facility], flows.Row(row), ranks);
            Span<T> target = Linear.Row(row);
            matrices.AddTies(parent.Linear.Row(source), other, facility, to, from, target, count);
            target[j] = isSquare ? target[last] : Closed;
        }
    }

    /// <summary>The bound; or, as soon as it is certain, some bound that reaches the cutoff.</summary>
    [MethodImpl(Simd.Hot)]
    public long Bound(long cutoff)
    {
        for (int row = 0; row < Rows; row++)
        {
            SortedLists.LeastScalarProducts(
                FlowsOf(row), distances, Linear.Row(row), Closed, Solver.Costs.Row(row), Columns);
        }

        return Constant + long.CreateTruncating(Solver.Solve(T.CreateSaturating(cutoff - Constant)));
    }

    /// <summary>Writes the leaders that a row would have if one of its flows were 0.</summary>
    [MethodImpl(Simd.Hot)]
    public void LeadersWithout(int row, T flow, Span<T> leaders)
    {
        Span<T> list = stackalloc T[ranks];
        FlowsOf(row).CopyTo(list);
        int at = list.IndexOf(flow);
        for (; at > 0 && list[at - 1] > T.Zero; at--)
        {
            list[at] = list[at - 1];
        }

        for (; at < ranks - 1 && list[at + 1] < T.Zero; at++)
        {
            list[at] = list[at + 1];
        }

        list[at] = T.Zero;
        SortedLists.LeastScalarProducts(list, distances, Linear.Row(row), Closed, leaders, Columns);
    }

    /// <summary>Whether any flow joins two free facilities. If none does, the bound is exact.</summary>
    [MethodImpl(Simd.Inline)]
    public bool HasFlows()
    {
        for (int row = 0; row < Rows && ranks > 0; row++)
        {
            if (flows[row, 0] != T.Zero || flows[row, ranks - 1] != T.Zero)
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(Simd.Inline)]
    private ReadOnlySpan<T> FlowsOf(int row) => flows.Row(row)[..ranks];

    [MethodImpl(Simd.Inline)]
    private Span<T> InColumnOrder(ReadOnlySpan<T> byLocation, Dense<T> room)
    {
        Span<T> byColumn = room.Row(0);
        int[] locations = Locations;
        for (int t = 0; t < locations.Length; t++)
        {
            byColumn[t] = byLocation[locations[t]];
        }

        return byColumn;
    }

    [MethodImpl(Simd.Inline)]
    private void Reshape(int rows, int columns, int rankCount)
    {
        if (rows != Rows || columns != Columns || rankCount != ranks)
        {
            Allocate(rows, columns, rankCount);
        }
    }

    private void Allocate(int rows, int columns, int rankCount)
    {
        Facilities = new int[rows];
        Locations = new int[columns];
        ranks = rankCount;

        // A descent writes all of the parent's columns before it moves the last, and reads one flow ahead.
        int width = Padding.Up(columns + 1);
        flows.Reset(rows, Padding.Up(ranks) + 1);
        distances.Reset(ranks, width);
        Linear.Reset(rows, width);
        toTaken.Reset(1, width);
        fromTaken.Reset(1, width);
        Solver.Reset(rows, columns);
    }
}
