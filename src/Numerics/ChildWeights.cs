using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace QapBnB.Numerics;

/// <summary>
/// The predicted size of a child's tree in a depth-first search: the cube of the fraction of the gap that its bound
/// keeps, plus the least weight unless it keeps none.
/// </summary>
/// <param name="gap">From the parent's bound to the cutoff.</param>
/// <param name="leastWeight">What even a child that is pruned at once weighs.</param>
internal readonly struct ChildWeights(long gap, float leastWeight)
{
    private readonly float perGap = 1f / gap;

    /// <summary>The weight of a child whose bound is so much above the parent's, and below the cutoff.</summary>
    [MethodImpl(Simd.Inline)]
    public float Of(long rise)
    {
        float kept = (gap - rise) * perGap;
        return (kept * kept * kept) + leastWeight;
    }

    /// <summary>
    /// The sum over one row of a solved assignment problem of each pair's weight, by its reduced cost, times its
    /// column's count. It also adds each weight times the row's count to its column's sum, unless those are empty.
    /// The counts and the sums are padded, and the gap must fit the solver's integers.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public float OfRow<T>(
        AssignmentSolver<T> solver, int row, ReadOnlySpan<float> columnCounts, float rowCount, Span<float> columnSums)
        where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
    {
        int count = solver.ColumnDuals.Length;
        Guard.Range(0, Padding.Up(count), columnSums.IsEmpty ? columnCounts.Length : columnSums.Length);
        ref T costs = ref MemoryMarshal.GetReference(solver.Costs.Row(row));
        ref T duals = ref MemoryMarshal.GetReference(solver.PaddedColumnDuals);
        ref float sums = ref MemoryMarshal.GetReference(columnSums);
        var reach = Vector256.Create(T.CreateTruncating(gap) + solver.RowDuals[row]);
        Vector256<float> sum = Vector256<float>.Zero, scale = Vector256.Create(perGap);
        Vector256<float> least = Vector256.Create(leastWeight), ofRow = Vector256.Create(rowCount);
        for (nuint t = 0; t < (nuint)count; t += (nuint)Vector256<float>.Count)
        {
            Vector256<float> kept = KeptGaps(ref costs, ref duals, reach, t) * scale;
            Vector256<float> weight = ((kept * kept * kept) + least) & Vector256.GreaterThan(kept, default);
            sum += weight * Vector256.LoadUnsafe(ref MemoryMarshal.GetReference(columnCounts), t);
            if (!columnSums.IsEmpty)
            {
                (Vector256.LoadUnsafe(ref sums, t) + (weight * ofRow)).StoreUnsafe(ref sums, t);
            }
        }

        return Vector256.Sum(sum);
    }

    /// <summary>The gap less the reduced cost, for eight columns.</summary>
    [MethodImpl(Simd.Inline)]
    private static Vector256<float> KeptGaps<T>(ref T costs, ref T duals, Vector256<T> reach, nuint first)
    {
        Vector256<T> low = reach + Vector256.LoadUnsafe(ref duals, first) - Vector256.LoadUnsafe(ref costs, first);
        if (typeof(T) == typeof(int))
        {
            return Vector256.ConvertToSingle(low.AsInt32());
        }

        nuint next = first + (nuint)Vector256<T>.Count;
        Vector256<T> high = reach + Vector256.LoadUnsafe(ref duals, next) - Vector256.LoadUnsafe(ref costs, next);
        return Vector256.Narrow(Vector256.ConvertToDouble(low.AsInt64()), Vector256.ConvertToDouble(high.AsInt64()));
    }
}
