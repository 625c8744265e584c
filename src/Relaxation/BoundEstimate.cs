using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>The two-level bound of C - D in floats. It guides the iteration and proves nothing.</summary>
internal sealed class BoundEstimate<T>(Team team, Dense<T> cost, Dense<T> multiplier) : TwoLevelBound<T>(team)
    where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T>
{
    /// <summary>The multiplier must be finite.</summary>
    public double Evaluate(PairList pairs)
    {
        Use(pairs);
        return double.CreateTruncating(Solve());
    }

    [MethodImpl(Simd.Hot)]
    protected override unsafe void WriteRow(int a, Dense<T> costs)
    {
        T* c = cost.Pointer(a), d = multiplier.Pointer(a), target = costs.Pointer(0);
        int[] cells = Cells;
        for (int b = 0; b < cells.Length; b++)
        {
            target[cells[b]] = c[b] - d[b];
        }
    }

    protected override T Leader(int a, T rowMinimum) => rowMinimum;
}
