using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>The bound that duals give for a table of leaders, once no leader is found below them.</summary>
internal sealed class CheckedBound
{
    /// <summary>
    /// The bound of a set that holds no assignment. No other bound comes near it, since each is rounded by
    /// <see cref="Instance.RoundUp"/>, or kept within the same range by <see cref="Limits"/>.
    /// </summary>
    public const long Infinite = long.MaxValue;

    private readonly Instance instance;
    private readonly Reduced node;
    private readonly Leaders leaders;

    /// <summary>
    /// One per facility, then one per location. They may be any 64-bit numbers, and are added in 128 bits.
    /// </summary>
    private readonly long[] duals;

    /// <summary>The leaders' offset plus all duals.</summary>
    private readonly Int128 total;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CheckedBound(Instance instance, Reduced node, Leaders leaders, long[] duals)
    {
        this.instance = instance;
        this.node = node;
        this.leaders = leaders;
        this.duals = duals;
        total = leaders.Offset;
        int m = node.Size;
        for (int i = 0; i < m; i++)
        {
            total += (Int128)duals[i] + duals[m + i];
            for (int j = 0; j < m; j++)
            {
                long leader = leaders.Table[(i * m) + j];
                Fault.Unless(
                    leader == Matching.None || leader >= (Int128)duals[i] + duals[m + j],
                    "the witness does not support the bound: a leader is below its duals");
            }
        }
    }

    /// <summary>No assignment of the node's open pairs costs less.</summary>
    public long Value => Round(total);

    /// <summary>No such assignment that holds this pair costs less.</summary>
    public long With(Pair pair)
    {
        long leader = leaders.Table[node.Cell(pair)];
        return leader == Matching.None
            ? Infinite
            : Round(total + leader - duals[pair.Facility] - duals[node.Size + pair.Location]);
    }

    /// <summary>The node's constant plus sum / 2^shift, rounded up to a possible cost.</summary>
    private long Round(Int128 sum)
    {
        Int128 ceiling = leaders.Shift >= 0 ? -(-sum >> leaders.Shift) : sum * (1L << -leaders.Shift);
        return instance.RoundUp(node.Constant + ceiling);
    }
}
