using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>The bound that a step's duals give for a table of leaders, once no leader is found below them.</summary>
internal sealed class CheckedBound
{
    /// <summary>
    /// The bound of a set that holds no assignment. No other bound comes near it, since each is rounded by
    /// <see cref="Instance.RoundUp"/>, or kept within the same range by <see cref="Limits"/>.
    /// </summary>
    public const long Infinite = long.MaxValue;

    private readonly Reduced node;
    private readonly Leaders leaders;
    private readonly BoundStep step;

    /// <summary>The leaders' offset plus all duals, less the price of the moves left.</summary>
    private readonly Int128 total;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CheckedBound(Reduced node, Leaders leaders, BoundStep step)
    {
        this.node = node;
        this.leaders = leaders;
        this.step = step;
        total = leaders.Offset - ((Int128)step.MoveMultiplier * node.Rules.MovesLeft);
        int m = node.Size;
        for (int i = 0; i < m; i++)
        {
            total += (Int128)step.Duals[i] + step.Duals[m + i];
            for (int j = 0; j < m; j++)
            {
                long leader = leaders.Table[(i * m) + j];
                Fault.Unless(
                    leader == Leaders.None || leader >= LeastLeader(node, step, i, j),
                    "the witness does not support the bound: a leader is below its duals");
            }
        }
    }

    /// <summary>No assignment of the node's open pairs costs less.</summary>
    public long Value => Round(total);

    /// <summary>What a pair's leader must reach. Duals may be any 64-bit numbers, and are added in 128 bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Int128 LeastLeader(Reduced node, BoundStep step, int i, int j)
    {
        long price = step.MoveMultiplier != 0 && node.Rules.IsMove(i, j) ? step.MoveMultiplier : 0;
        return unchecked((Int128)step.Duals[i] + step.Duals[node.Size + j] - price);
    }

    /// <summary>No such assignment that holds this pair costs less.</summary>
    public long With(Pair pair)
    {
        long leader = leaders.Table[node.Cell(pair)];
        return leader == Leaders.None
            ? Infinite
            : Round(total + leader - LeastLeader(node, step, pair.Facility, pair.Location));
    }

    /// <summary>The node's constant plus sum / 2^shift, rounded up to a possible cost.</summary>
    private long Round(Int128 sum)
    {
        Int128 ceiling = leaders.Shift >= 0 ? -(-sum >> leaders.Shift) : sum * (1L << -leaders.Shift);
        return node.Instance.RoundUp(node.Constant + ceiling);
    }
}
