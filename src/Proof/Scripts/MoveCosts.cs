using System.Runtime.CompilerServices;

namespace QapBnB.Proof;

/// <summary>
/// A node's costs relative to the layout in which every facility is at home, in the letters of docs/proof.md:
/// c0 + sum of delta(i, p(i)) + sum over i != k of T(i, p(i), k, p(k)). Both are 0 for a facility at home.
/// </summary>
internal sealed class MoveCosts
{
    private readonly Reduced top;
    private readonly int m;
    private readonly int[] home;

    /// <summary>By t, and then by pair.</summary>
    private readonly long[][] savings;

    /// <param name="top">The node.</param>
    /// <param name="mostOthers">The largest t that is asked for.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public MoveCosts(Reduced top, int mostOthers)
    {
        this.top = top;
        m = top.Size;
        home = top.Rules.Home;
        AtHome = top.Constant;
        Changes = new long[top.Real * m];
        savings = [.. Enumerable.Range(0, mostOthers + 1).Select(_ => new long[Changes.Length])];
        for (int i = 0; i < top.Real; i++)
        {
            for (int k = 0; k < top.Real; k++)
            {
                AtHome += top.Flow[(i * m) + k] * Distance(home[i], home[k]);
            }

            AtHome += home[i] == NodeRules.Nowhere ? 0 : top.Linear[(i * m) + home[i]];
            long staying = home[i] == NodeRules.Nowhere ? 0 : AmongHomes(i, home[i]);
            for (int j = 0; j < m; j++)
            {
                Changes[(i * m) + j] = AmongHomes(i, j) - staying;
                AddSavings(i, j);
            }
        }
    }

    /// <summary>c0.</summary>
    public long AtHome { get; }

    /// <summary>delta, by pair.</summary>
    public long[] Changes { get; }

    /// <summary>By pair, the least that its terms T with up to so many other movers add up to.</summary>
    public long[] Savings(int others) => savings[others];

    /// <summary>0 if either is <see cref="NodeRules.Nowhere"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Distance(int from, int to) => (from | to) < 0 ? 0 : top.Distance[(from * m) + to];

    /// <summary>What a pair costs while all others are at home.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long AmongHomes(int i, int j)
    {
        long cost = top.Linear[(i * m) + j];
        for (int k = 0; k < top.Real; k++)
        {
            cost += (top.Flow[(i * m) + k] * Distance(j, home[k])) + (top.Flow[(k * m) + i] * Distance(home[k], j));
        }

        return cost;
    }

    /// <summary>
    /// T(i, j, k, l) is F[i][k] (x(l) - x(k's home)), where x(l) is how much farther l is from j than from home.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddSavings(int i, int j)
    {
        long Farther(int l) => Distance(j, l) - Distance(home[i], l);
        long least = long.MaxValue, most = long.MinValue;
        for (int l = 0; l < m; l++)
        {
            least = l == j ? least : Math.Min(least, Farther(l));
            most = l == j ? most : Math.Max(most, Farther(l));
        }

        Span<long> terms = stackalloc long[top.Real];
        for (int k = 0; k < top.Real; k++)
        {
            long flow = top.Flow[(i * m) + k];
            terms[k] = flow == 0 ? 0 : Math.Min(0, flow * ((flow > 0 ? least : most) - Farther(home[k])));
        }

        terms.Sort();
        for (int t = 1; t < savings.Length; t++)
        {
            savings[t][(i * m) + j] = savings[t - 1][(i * m) + j] + terms[t - 1];
        }
    }
}
