using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The subproblem at one depth of the Gilmore-Lawler search. It is derived from the level above without sorting
/// anything: the fixed pair's entries are taken out of the sorted rows, and the last facility and location move into
/// its place.
/// </summary>
internal sealed class GilmoreLawlerLevel<T>
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private readonly int size;

    /// <summary>A facility's flows, ascending, in its row; a location's distances, ascending, in its column.</summary>
    private readonly Dense<T> flows, distances;

    /// <summary>What each pair costs by itself and with the fixed pairs.</summary>
    private readonly Dense<T> linear;

    /// <summary>While descending: each location's distance to the one that is taken, and from it.</summary>
    private readonly Dense<T> toTaken = new(), fromTaken = new();

    public GilmoreLawlerLevel(int size)
    {
        this.size = size;
        Facilities = new int[size];
        Locations = new int[size];

        // A descent writes all of the parent's columns before it moves the last, and reads one flow ahead.
        int width = Padding.Up(size + 1);
        flows = new Dense<T>(size, width + 1);
        distances = new Dense<T>(size, width);
        linear = new Dense<T>(size, width);
        toTaken.Reset(1, width);
        fromTaken.Reset(1, width);
        Solver.Reset(size);
    }

    /// <summary>The searched subproblem's number of each row.</summary>
    public int[] Facilities { get; }

    /// <summary>The searched subproblem's number of each column.</summary>
    public int[] Locations { get; }

    /// <summary>What the fixed pairs cost.</summary>
    public long Constant { get; private set; }

    /// <summary>Holds the leaders and their duals after <see cref="Bound"/>.</summary>
    public AssignmentSolver<T> Solver { get; } = new();

    public void Load(Subproblem problem)
    {
        long[] sortedFlows = GilmoreLawlerBound.SortedRows(problem.Flow, size);
        long[] sortedDistances = GilmoreLawlerBound.SortedRows(problem.Distance, size);
        Constant = problem.Constant;
        for (int i = 0; i < size; i++)
        {
            Facilities[i] = i;
            Locations[i] = i;
            for (int t = 0; t < size - 1; t++)
            {
                flows[i, t] = T.CreateChecked(sortedFlows[(i * (size - 1)) + t]);
                distances[t, i] = T.CreateChecked(sortedDistances[(i * (size - 1)) + t]);
            }

            for (int j = 0; j < size; j++)
            {
                int cell = (i * size) + j;
                linear[i, j] = problem.Open[cell]
                    ? T.CreateChecked(problem.Linear[cell])
                    : AssignmentSolver<T>.Forbidden;
            }
        }
    }

    /// <summary>Becomes the child of <paramref name="parent"/> that fixes its row i at its column j.</summary>
    [MethodImpl(Simd.Hot)]
    public void Descend(GilmoreLawlerLevel<T> parent, int i, int j, Dense<T> flow, Dense<T> distance)
    {
        int m = size, facility = parent.Facilities[i], location = parent.Locations[j];
        Constant = parent.Constant + long.CreateTruncating(parent.linear[i, j]);
        Span<T> to = toTaken.Row(0), from = fromTaken.Row(0);
        for (int t = 0; t <= m; t++)
        {
            int other = parent.Locations[t];
            to[t] = distance[other, location];
            from[t] = distance[location, other];
        }

        for (int rank = 0; rank < m - 1; rank++)
        {
            Span<T> target = distances.Row(rank);
            SortedLists.RemoveAcross(parent.distances.Row(rank), parent.distances.Row(rank + 1), to, target, m + 1);
            target[j] = target[m];
        }

        for (int row = 0; row < m; row++)
        {
            int source = row == i ? m : row;
            int other = parent.Facilities[source];
            Facilities[row] = other;
            Locations[row] = parent.Locations[row == j ? m : row];
            T outgoing = flow[other, facility], incoming = flow[facility, other];
            SortedLists.Remove(parent.flows.Row(source), outgoing, flows.Row(row), m - 1);
            Span<T> target = linear.Row(row);
            SortedLists.AddTwoScaled(parent.linear.Row(source), outgoing, to, incoming, from, target, m + 1);
            target[j] = target[m];
        }
    }

    /// <summary>The bound; or, as soon as it is certain, some bound that reaches the cutoff.</summary>
    [MethodImpl(Simd.Hot)]
    public long Bound(long cutoff)
    {
        SortedLists.LeastScalarProducts(flows, distances, linear, AssignmentSolver<T>.Forbidden, Solver.Costs);
        return Constant + long.CreateTruncating(Solver.Solve(T.CreateSaturating(cutoff - Constant)));
    }
}
