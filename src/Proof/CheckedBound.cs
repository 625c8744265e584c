using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>The bound that duals give for a table of leaders, once no leader is found below them.</summary>
internal sealed class CheckedBound
{
    private readonly Instance instance;
    private readonly Reduced node;
    private readonly Leaders leaders;
    private readonly long[] duals;
    private readonly Int128 total;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CheckedBound(Instance instance, Reduced node, Leaders leaders, long[] duals)
    {
        (this.instance, this.node, this.leaders, this.duals, total) = (instance, node, leaders, duals, leaders.Offset);
        int m = node.Size;
        Checker.Require(duals.Length == 2 * m, "there is not one dual for each free facility and location");
        for (int i = 0; i < m; i++)
        {
            total += (Int128)duals[i] + duals[m + i];
            for (int j = 0; j < m; j++)
            {
                Checker.Require(leaders.Table[(i * m) + j] >= duals[i] + duals[m + j], "the witness does not support the bound: a leader is below its duals");
            }
        }
    }

    /// <summary>No assignment of the node's open pairs costs less.</summary>
    public long Value => Round(total);

    /// <summary>No such assignment that holds this pair costs less.</summary>
    public long With(Pair pair) => leaders.Table[node.Cell(pair)] is not Matching.None and var leader
        ? Round(total + leader - duals[pair.Facility] - duals[node.Size + pair.Location])
        : long.MaxValue;

    private long Round(Int128 sum) => instance.RoundUp(node.Constant + (leaders.Shift >= 0 ? -(-sum >> leaders.Shift) : sum * (1L << -leaders.Shift)));
}
