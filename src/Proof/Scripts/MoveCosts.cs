using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Proof;

/// <summary>
/// A node's costs relative to the layout in which every facility is at home, in the letters of docs/proof.md:
/// c0 + sum of delta(i, p(i)) + sum over i != k of T(i, p(i), k, p(k)). Both are 0 for a facility at home.
/// </summary>
internal sealed class MoveCosts<T>
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private readonly Reduced top;
    private readonly int m;
    private readonly int[] home;

    /// <summary>By t, and then by pair, in padded rows.</summary>
    private readonly T[][] savings;

    /// <summary>The distances from and to each location, in padded rows. A first row of zeros is for no home.</summary>
    private readonly T[] outward, inward;
    private readonly long[] changes;

    /// <param name="top">The node.</param>
    /// <param name="mostOthers">The largest t that is asked for.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public MoveCosts(Reduced top, int mostOthers)
    {
        this.top = top;
        m = top.Size;
        home = top.Rules.Home;
        AtHome = top.Constant;
        Width = Lanes.Padded(m);
        outward = new T[(m + 1) * Width];
        inward = new T[(m + 1) * Width];
        for (int j = 0; j < m; j++)
        {
            for (int l = 0; l < m; l++)
            {
                From(j)[l] = To(l)[j] = T.CreateChecked(Distance(j, l));
            }
        }

        changes = new long[top.Real * m];
        savings = [.. Enumerable.Range(0, mostOthers + 1).Select(_ => new T[top.Real * Width])];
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
                changes[(i * m) + j] = AmongHomes(i, j) - staying;
                AddSavings(i, j);
            }
        }
    }

    /// <summary>c0.</summary>
    public long AtHome { get; }

    /// <summary>The length of a row with its padding.</summary>
    public int Width { get; }

    /// <summary>delta.</summary>
    public long Change(int i, int j) => changes[(i * m) + j];

    /// <summary>By pair, the least that its terms T with up to so many other movers add up to.</summary>
    public T[] Savings(int others) => savings[others];

    /// <summary>The distances from a location, or zeros for <see cref="NodeRules.Nowhere"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> From(int location) => outward.AsSpan((location - NodeRules.Nowhere) * Width, Width);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> To(int location) => inward.AsSpan((location - NodeRules.Nowhere) * Width, Width);

    /// <summary>0 if either is <see cref="NodeRules.Nowhere"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Distance(int from, int to) => (from | to) < 0 ? 0 : top.Distance[(from * m) + to];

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
            savings[t][(i * Width) + j] = savings[t - 1][(i * Width) + j] + T.CreateChecked(terms[t - 1]);
        }
    }
}
