using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Heuristics;

/// <summary>
/// An assignment, and what each swap of two facilities would add to its cost. It also keeps what each facility would cost at each
/// location, so that a swap updates both tables a vector at a time. It computes in doubles, which only guide the search.
/// </summary>
internal sealed unsafe class SwapTable
{
    private readonly Instance instance;
    private readonly int size, facilities;
    private readonly int[] position;
    private readonly Product<double> product;
    private readonly Dense<double> flowBoth, distanceBoth, alone, costs, scratch;

    /// <summary>Facility k at location l adds Flow[k, i] Distance[l, j] to the cost of i at j. One term serves if either matrix is symmetric.</summary>
    private readonly (Dense<double> Flow, Dense<double> Distance)[] terms;

    public SwapTable(Instance instance, CancellationToken cancellation)
    {
        (this.instance, size, facilities, position) = (instance, instance.Size, instance.Facilities, new int[instance.Size]);
        product = new Product<double>(new Team(1, cancellation));
        (flowBoth, distanceBoth) = (OffDiagonal(instance.Flow, 1, 1), OffDiagonal(instance.Distance, 1, 1));
        terms = IsSymmetric(instance.Distance) ? [(flowBoth, OffDiagonal(instance.Distance, 1, 0))]
            : IsSymmetric(instance.Flow) ? [(OffDiagonal(instance.Flow, 1, 0), distanceBoth)]
            : [(OffDiagonal(instance.Flow, 1, 0), OffDiagonal(instance.Distance, 1, 0)), (OffDiagonal(instance.Flow, 0, 1), OffDiagonal(instance.Distance, 0, 1))];
        (alone, costs, Changes, scratch) = (Square(), Square(), Square(), new Dense<double>(Math.Max(3, size), Padding.Up(size)));
        for (int i = 0; i < size; i++)
        {
            Changes.Row(i).Fill(double.PositiveInfinity);
            for (int j = 0; j < size; j++)
            {
                alone[i, j] = instance.Linear[(i * size) + j] + (instance.Flow[i * (size + 1)] * instance.Distance[j * (size + 1)]);
            }
        }
    }

    public ReadOnlySpan<int> Position => position;

    public double Cost { get; private set; }

    /// <summary>What swapping r with s adds, for s below <see cref="Partners"/> of r. Infinite if it is forbidden, and in the rest of the row.</summary>
    public Dense<double> Changes { get; }

    /// <summary>Facility r is listed with this many others: the earlier ones, but no dummies.</summary>
    [MethodImpl(Simd.Inline)]
    public int Partners(int r) => Math.Min(r, facilities);

    /// <summary>Moves to a feasible assignment.</summary>
    [MethodImpl(Simd.Hot)]
    public void Start(ReadOnlySpan<int> assignment)
    {
        assignment.CopyTo(position);
        Cost = instance.Cost(assignment);
        for (int i = 0; i < size; i++)
        {
            alone.Row(i).CopyTo(costs.Row(i));
        }

        for (int t = 0; t < terms.Length; t++)
        {
            for (int k = 0; k < facilities; k++)
            {
                terms[t].Distance.Row(position[k]).CopyTo(scratch.Row(k));
            }

            // Each term's flows are the other's transpose, or symmetric.
            product.MultiplyAdd(terms[^(t + 1)].Flow.Slice(0, 0, facilities, facilities), scratch.RowRange(0, facilities), costs.RowRange(0, facilities));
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
            double* flows = scratch.Pointer(0), distances = scratch.Pointer(1);
            for (int k = 0; k < size; k += Vector<double>.Count)
            {
                (Vector.Load(flow.Pointer(r) + k) - Vector.Load(flow.Pointer(s) + k)).Store(flows + k);
                (Vector.Load(distance.Pointer(position[r]) + k) - Vector.Load(distance.Pointer(position[s]) + k)).Store(distances + k);
            }

            AddOuterProduct(flows, distances, scratch.Pointer(2));
        }

        Relist(r, r < facilities ? size : facilities);
        Relist(s, s < facilities ? size : facilities);
    }

    /// <summary>The cost of i at j grows by flows[i] distances[j], and the swaps follow suit.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddOuterProduct(double* flows, double* distances, double* placed)
    {
        (nint n, nint real, nint stride) = (size, facilities, costs.Stride);
        for (int k = 0; k < position.Length; k++)
        {
            placed[k] = distances[position[k]];
        }

        double* row = costs.Pointer(0);
        for (nint i = 0; i < real; i++, row += stride)
        {
            var flow = new Vector<double>(flows[i]);
            for (nint j = 0; j < n; j += 2 * Vector<double>.Count)
            {
                Simd.MultiplyAdd(flow, Vector.Load(distances + j), Vector.Load(row + j)).Store(row + j);
                Simd.MultiplyAdd(flow, Vector.Load(distances + j + Vector<double>.Count), Vector.Load(row + j + Vector<double>.Count)).Store(row + j + Vector<double>.Count);
            }
        }

        row = Changes.Pointer(0);
        for (nint r = 0; r < n; r++, row += stride)
        {
            Vector<double> flow = new(flows[r]), distance = new(placed[r]);
            for (nint s = 0, end = Math.Min(r, real); s < end; s += Vector<double>.Count)
            {
                Simd.MultiplyAdd(flow - Vector.Load(flows + s), Vector.Load(placed + s) - distance, Vector.Load(row + s)).Store(row + s);
            }
        }
    }

    /// <summary>Computes the swaps of r with the first <paramref name="count"/> facilities anew.</summary>
    [MethodImpl(Simd.Hot)]
    private void Relist(int r, int count)
    {
        (int at, nint stride, bool restricted) = (position[r], costs.Stride, instance.Forbidden.Bytes > 0);
        double* own = costs.Pointer(r), other = costs.Pointer(0), flows = flowBoth.Pointer(r), distances = distanceBoth.Pointer(at), changes = Changes.Pointer(0);
        for (int s = 0; s < count; s++, other += stride)
        {
            int to = position[s];
            bool allowed = s != r && !(restricted && (instance.Forbidden.Contains(r, to) || instance.Forbidden.Contains(s, at)));
            changes[s < r ? (r * stride) + s : (s * stride) + r] = allowed ? own[to] - own[at] + (other[at] - other[to]) + (flows[s] * distances[to]) : double.PositiveInfinity;
        }
    }

    private Dense<double> Square() => new(size, Padding.Up(size));

    private bool IsSymmetric(long[] matrix)
    {
        for (int cell = 0; cell < matrix.Length; cell++)
        {
            if (matrix[cell] != matrix[(cell % size * size) + (cell / size)])
            {
                return false;
            }
        }

        return true;
    }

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
