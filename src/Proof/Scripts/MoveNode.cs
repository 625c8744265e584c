using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// A node of a script by moves. One is reused for all nodes of a depth. A change is the difference of two costs of one
/// facility, so twice the magnitude must fit <typeparamref name="T"/>.
/// </summary>
internal sealed class MoveNode<T>(Reduced top, MoveCosts<T> costs)
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private readonly int[] home = top.Rules.Home;
    private readonly int width = costs.Width;
    private readonly int[] unplaced = new int[top.Real];
    private readonly T[] changes = new T[top.Real * costs.Width];

    /// <summary>How much farther each location is to, and from, the last placed facility than at its home.</summary>
    private readonly T[] inward = new T[costs.Width], outward = new T[costs.Width];
    private int count;

    public static T None => T.MaxValue;

    public ReadOnlySpan<int> Unplaced => unplaced.AsSpan(0, count);

    /// <summary>With the placed facilities where they are, and the others at home.</summary>
    public long Cost { get; private set; }

    public int MovesLeft { get; private set; }

    /// <summary>What each pair of an unplaced facility alone adds to the cost; None if it is not open.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Changes(int i) => changes.AsSpan(i * width, width);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool CanStay(int i) => home[i] != NodeRules.Nowhere && Changes(i)[home[i]] != None;

    public void BecomeTop()
    {
        Cost = costs.AtHome;
        MovesLeft = top.Rules.MovesLeft;
        Array.Fill(changes, None);
        for (int i = 0; i < top.Real; i++)
        {
            unplaced[count++] = i;
            for (int j = 0; j < top.Size; j++)
            {
                Changes(i)[j] = top.Open[(i * top.Size) + j] ? T.CreateChecked(costs.Change(i, j)) : None;
            }
        }
    }

    /// <summary>Becomes a child of another node, by fixing a pair that is open there.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fix(MoveNode<T> parent, int i, int j)
    {
        Cost = parent.Cost + long.CreateTruncating(parent.Changes(i)[j]);
        MovesLeft = parent.MovesLeft - (top.Rules.IsMove(i, j) ? 1 : 0);
        Subtract(costs.To(j), costs.To(home[i]), inward);
        Subtract(costs.From(j), costs.From(home[i]), outward);
        count = 0;
        foreach (int k in parent.Unplaced)
        {
            if (k != i)
            {
                unplaced[count++] = k;
                AddTerms(parent.Changes(k), k, i);
                Changes(k)[j] = None;
            }
        }

        CloseConflicts(i, j);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Subtract(Span<T> one, Span<T> other, Span<T> difference)
    {
        Span<Vector<T>> target = Lanes.Of(difference);
        for (int t = 0; t < target.Length; t++)
        {
            target[t] = Lanes.Of(one)[t] - Lanes.Of(other)[t];
        }
    }

    /// <summary>Writes k's changes as its parent's plus the two terms T with facility i, which was placed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddTerms(Span<T> before, int k, int i)
    {
        T sent = T.CreateTruncating(top.Flow[(k * top.Size) + i]);
        T received = T.CreateTruncating(top.Flow[(i * top.Size) + k]);
        Span<Vector<T>> target = Lanes.Of(Changes(k)), source = Lanes.Of(before)[..target.Length];
        if ((sent | received) == T.Zero)
        {
            source.CopyTo(target);
            return;
        }

        Span<Vector<T>> to = Lanes.Of(inward.AsSpan())[..target.Length];
        Span<Vector<T>> from = Lanes.Of(outward.AsSpan())[..target.Length];
        T atHome = home[k] == NodeRules.Nowhere ? T.Zero : (sent * inward[home[k]]) + (received * outward[home[k]]);
        var none = new Vector<T>(None);
        for (int t = 0; t < target.Length; t++)
        {
            Vector<T> sum = source[t] + (sent * to[t]) + (received * from[t]) - new Vector<T>(atHome);
            target[t] = Vector.ConditionalSelect(Vector.Equals(source[t], none), none, sum);
        }
    }

    private void CloseConflicts(int i, int j)
    {
        foreach ((int partner, PairSet table) in top.Rules.Partners(i))
        {
            if (Unplaced.Contains(partner))
            {
                Span<T> row = Changes(partner);
                for (int l = 0; l < top.Size; l++)
                {
                    row[l] = top.Rules.Holds(table, j, l) ? None : row[l];
                }
            }
        }
    }
}
