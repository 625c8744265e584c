using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The subproblem at one depth of the Gilmore-Lawler search. It is derived from the level above without sorting anything:
/// the fixed pair's entries are taken out of the sorted rows, and the last facility and location move into its place.
/// </summary>
internal sealed unsafe class GilmoreLawlerLevel<T>
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private readonly int size;

    /// <summary>A facility's flows, ascending, in its row; a location's distances, ascending, in its column.</summary>
    private readonly Dense<T> flows, distances, linear, scratch;

    public GilmoreLawlerLevel(int size)
    {
        int width = Padding.Up(size + 1);
        (this.size, Facilities, Locations) = (size, new int[size], new int[size]);
        (flows, distances, linear, scratch) = (new(size, width), new(size, width), new(size, width), new(2, width));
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

    private static int Lanes => Vector256<T>.Count;

    public void Load(Subproblem problem)
    {
        long[] sortedFlows = GilmoreLawlerBound.SortedRows(problem.Flow, size), sortedDistances = GilmoreLawlerBound.SortedRows(problem.Distance, size);
        Constant = problem.Constant;
        for (int i = 0; i < size; i++)
        {
            Facilities[i] = Locations[i] = i;
            for (int t = 0; t < size - 1; t++)
            {
                flows[i, t] = T.CreateChecked(sortedFlows[(i * (size - 1)) + t]);
                distances[t, i] = T.CreateChecked(sortedDistances[(i * (size - 1)) + t]);
            }

            for (int j = 0; j < size; j++)
            {
                linear[i, j] = problem.Open[(i * size) + j] ? T.CreateChecked(problem.Linear[(i * size) + j]) : AssignmentSolver<T>.Forbidden;
            }
        }
    }

    /// <summary>Becomes the child of <paramref name="parent"/> that fixes its row i at its column j.</summary>
    [MethodImpl(Simd.Hot)]
    public void Descend(GilmoreLawlerLevel<T> parent, int i, int j, Dense<T> flow, Dense<T> distance)
    {
        int m = size, facility = parent.Facilities[i], location = parent.Locations[j];
        Constant = parent.Constant + long.CreateTruncating(parent.linear[i, j]);
        T* to = scratch.Pointer(0), from = scratch.Pointer(1);
        for (int t = 0; t <= m; t++)
        {
            int other = parent.Locations[t];
            to[t] = distance[other, location];
            from[t] = distance[location, other];
        }

        for (int rank = 0; rank < m - 1; rank++)
        {
            T* here = parent.distances.Pointer(rank), next = parent.distances.Pointer(rank + 1), target = distances.Pointer(rank);
            for (int t = 0; t <= m; t += Lanes)
            {
                Without(Vector256.Load(here + t), Vector256.Load(next + t), Vector256.Load(to + t)).Store(target + t);
            }

            target[j] = target[m];
        }

        for (int row = 0; row < m; row++)
        {
            int source = row == i ? m : row, other = Facilities[row] = parent.Facilities[source];
            Locations[row] = parent.Locations[row == j ? m : row];
            Vector256<T> outgoing = Vector256.Create(flow[other, facility]), incoming = Vector256.Create(flow[facility, other]);
            T* sorted = parent.flows.Pointer(source), sortedTarget = flows.Pointer(row), costs = parent.linear.Pointer(source), target = linear.Pointer(row);
            for (int t = 0; t <= m; t += Lanes)
            {
                Without(Vector256.Load(sorted + t), Vector256.Load(sorted + t + 1), outgoing).Store(sortedTarget + t);
                (Vector256.Load(costs + t) + (outgoing * Vector256.Load(to + t)) + (incoming * Vector256.Load(from + t))).Store(target + t);
            }

            target[j] = target[m];
        }
    }

    /// <summary>The bound; or, as soon as it is certain, some bound that reaches the cutoff.</summary>
    [MethodImpl(Simd.Hot)]
    public long Bound(long cutoff)
    {
        int m = size;
        nint stride = distances.Stride;
        Vector256<T> forbidden = Vector256.Create(AssignmentSolver<T>.Forbidden);
        for (int i = 0; i < m; i++)
        {
            T* flow = flows.Pointer(i), costs = linear.Pointer(i), leaders = Solver.Costs.Pointer(i);
            int first = 0;
            while (first < m - 1 && flow[first] == T.Zero)
            {
                first++;
            }

            for (int j = 0; j < m; j += Lanes)
            {
                Vector256<T> sum = Vector256.Load(costs + j);
                T* distance = distances.Pointer(0) + j;
                for (nint t = m - 2; t >= first; t--, distance += stride)
                {
                    sum += Vector256.Create(flow[t]) * Vector256.Load(distance);
                }

                Vector256<T> inside = Vector256.LessThan(Vector256<T>.Indices, Vector256.Create(T.CreateTruncating(m - j)));
                Vector256.ConditionalSelect(inside, Vector256.Min(sum, forbidden), forbidden).Store(leaders + j);
            }
        }

        return Constant + long.CreateTruncating(Solver.Solve(T.CreateSaturating(cutoff - Constant)));
    }

    /// <summary>An entry of a sorted list after one occurrence of a value is removed from it.</summary>
    [MethodImpl(Simd.Inline)]
    private static Vector256<T> Without(Vector256<T> entry, Vector256<T> next, Vector256<T> removed) =>
        Vector256.ConditionalSelect(Vector256.LessThan(entry, removed), entry, next);
}
