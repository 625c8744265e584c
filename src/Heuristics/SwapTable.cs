using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Heuristics;

/// <summary>
/// An assignment, and what each swap of two facilities would add to its cost. It also keeps what each facility would
/// cost at each location, so that a swap updates both tables a vector at a time. It computes in doubles, which only
/// guide the search.
/// </summary>
internal sealed class SwapTable
{
    private readonly Instance instance;
    private readonly int size, facilities;
    private readonly int[] position;
    private readonly Product<double> product;

    /// <summary>Each matrix plus its transpose, with zeros on the diagonal.</summary>
    private readonly Dense<double> flowBoth, distanceBoth;

    /// <summary>What facility i costs at location j by itself, and with all the others where they are.</summary>
    private readonly Dense<double> ownCosts, costs;
    private readonly Dense<double> scratch;

    /// <summary>
    /// Facility k at location l adds Flow[k, i] Distance[l, j] to the cost of i at j. One term serves if either matrix
    /// is symmetric.
    /// </summary>
    private readonly (Dense<double> Flow, Dense<double> Distance)[] terms;

    public SwapTable(Instance instance, CancellationToken cancellation)
    {
        this.instance = instance;
        size = instance.Size;
        facilities = instance.Facilities;
        position = new int[size];
        product = new Product<double>(new Team(1, cancellation));
        flowBoth = OffDiagonal(instance.Flow, 1, 1);
        distanceBoth = OffDiagonal(instance.Distance, 1, 1);
        terms = Terms();
        ownCosts = Square();
        costs = Square();
        Changes = new Dense<double>(size, Padding.Up(facilities));
        scratch = new Dense<double>(Math.Max(3, facilities), Padding.Up(size));
        for (int i = 0; i < size; i++)
        {
            Changes.Row(i).Fill(double.PositiveInfinity);
            for (int j = 0; j < size; j++)
            {
                ownCosts[i, j] = instance.OwnCost(i, j);
            }
        }
    }

    public ReadOnlySpan<int> Position => position;

    public double Cost { get; private set; }

    /// <summary>
    /// What swapping r with s adds, for s below <see cref="Partners"/> of r. Infinite if it is forbidden, and in the
    /// rest of the row.
    /// </summary>
    public Dense<double> Changes { get; }

    /// <summary>Facility r is listed with this many others: the earlier ones, but no dummies.</summary>
    [MethodImpl(Simd.Inline)]
    public int Partners(int r) => Math.Min(r, facilities);

    /// <summary>Moves to an assignment without forbidden pairs.</summary>
    [MethodImpl(Simd.Hot)]
    public void Start(ReadOnlySpan<int> assignment)
    {
        assignment.CopyTo(position);
        Cost = instance.Cost(assignment);
        for (int i = 0; i < facilities; i++)
        {
            ownCosts.Row(i).CopyTo(costs.Row(i));
        }

        for (int t = 0; t < terms.Length; t++)
        {
            for (int k = 0; k < facilities; k++)
            {
                terms[t].Distance.Row(position[k]).CopyTo(scratch.Row(k));
            }

            // Each term's flows are the other's transpose, or symmetric.
            Block<double> transposedFlow = terms[^(t + 1)].Flow.Slice(0, 0, facilities, facilities);
            product.MultiplyAdd(transposedFlow, scratch.RowRange(0, facilities), costs.RowRange(0, facilities));
        }

        for (int r = 0; r < size; r++)
        {
            Relist(r, Partners(r));
        }
    }

    /// <summary>Swaps two facilities, of which one may be a dummy. The swap must be allowed.</summary>
    [MethodImpl(Simd.Hot)]
    public void Swap(int r, int s)
    {
        Cost += Changes[Math.Max(r, s), Math.Min(r, s)];
        (position[r], position[s]) = (position[s], position[r]);
        foreach ((Dense<double> flow, Dense<double> distance) in terms)
        {
            UpdateTerm(flow, distance, r, s);
        }

        Relist(r, r < facilities ? size : facilities);
        Relist(s, s < facilities ? size : facilities);
    }

    /// <summary>
    /// Follows a swap of r and s in one term. The cost of i at j grows by flows[i] distances[j], where these are the
    /// differences between the two facilities' rows. The swaps of r and s themselves are left to <see cref="Relist"/>.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void UpdateTerm(Dense<double> flow, Dense<double> distance, int r, int s)
    {
        ReadOnlySpan<int> at = position;
        Span<double> flows = scratch.Row(0), distances = scratch.Row(1), byFacility = scratch.Row(2);
        SwapKernels.Subtract(flow.Row(r), flow.Row(s), flows);
        SwapKernels.Subtract(distance.Row(at[r]), distance.Row(at[s]), distances);
        for (int k = 0; k < at.Length; k++)
        {
            byFacility[k] = distances[at[k]];
        }

        SwapKernels.AddOuterProduct(costs, facilities, flows, distances);
        SwapKernels.AddDifferenceProducts(Changes, facilities, flows, byFacility);
    }

    /// <summary>Computes the swaps of r with the first <paramref name="count"/> facilities anew.</summary>
    [MethodImpl(Simd.Hot)]
    private void Relist(int r, int count)
    {
        int at = position[r];
        ReadOnlySpan<int> others = position.AsSpan(0, count);
        Block<double> cost = costs.All, changes = Changes.All, flows = flowBoth.All, distances = distanceBoth.All;
        double now = cost[r, at];
        for (int s = 0; s < others.Length; s++)
        {
            // Each facility's own change assumes that the other stays. The last term corrects that.
            int to = others[s];
            double change = cost[r, to] - now + (cost[s, at] - cost[s, to]) + (flows[r, s] * distances[at, to]);
            if (s < r)
            {
                changes[r, s] = change;
            }
            else if (s > r)
            {
                changes[s, r] = change;
            }
        }

        if (!instance.Forbidden.IsEmpty)
        {
            BarForbidden(r, count);
        }
    }

    [MethodImpl(Simd.Hot)]
    private void BarForbidden(int r, int count)
    {
        for (int s = 0; s < count; s++)
        {
            if (instance.Forbidden.Contains(r, position[s]) || instance.Forbidden.Contains(s, position[r]))
            {
                Changes[Math.Max(r, s), Math.Min(r, s)] = double.PositiveInfinity;
            }
        }
    }

    private (Dense<double> Flow, Dense<double> Distance)[] Terms()
    {
        if (Symmetric.Is(instance.Distance, size))
        {
            return [(flowBoth, OffDiagonal(instance.Distance, 1, 0))];
        }

        if (Symmetric.Is(instance.Flow, size))
        {
            return [(OffDiagonal(instance.Flow, 1, 0), distanceBoth)];
        }

        return
        [
            (OffDiagonal(instance.Flow, 1, 0), OffDiagonal(instance.Distance, 1, 0)),
            (OffDiagonal(instance.Flow, 0, 1), OffDiagonal(instance.Distance, 0, 1)),
        ];
    }

    private Dense<double> Square() => new(size, Padding.Up(size));

    /// <summary>So many times the matrix plus so many times its transpose, with zeros on the diagonal.</summary>
    private Dense<double> OffDiagonal(long[] matrix, int plain, int transposed)
    {
        Dense<double> result = Square();
        for (int i = 0; i < size; i++)
        {
            for (int k = 0; k < size; k++)
            {
                result[i, k] = i == k ? 0 : (plain * matrix[(i * size) + k]) + (transposed * matrix[(k * size) + i]);
            }
        }

        return result;
    }
}
