using System.Numerics;
using System.Runtime.CompilerServices;

namespace QapBnB.Proof;

/// <summary>
/// The bound of a node by moves: what its placed facilities cost while all others are at home, plus the least that
/// those who must move add, less the most that the spare moves can save. A change plus a saving is within six times
/// the magnitude, which must fit <typeparamref name="T"/>.
/// </summary>
internal sealed class MoveBound<T>(Reduced top, MoveCosts<T> costs)
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    /// <summary>The bound where there is no assignment.</summary>
    public const long Infinite = long.MaxValue;

    private readonly int[] home = top.Rules.Home;

    /// <summary>By location, the facility that could stay there, or -1.</summary>
    private readonly T[] holders = new T[costs.Width];

    /// <summary>u(i). It is left out for those that can stay where no move is spare.</summary>
    private readonly long[] leastMoves = new long[top.Real];

    /// <summary>The negative u of those that can stay, ascending.</summary>
    private readonly List<(long Gain, int Facility)> gains = [];
    private T[] savings = [];

    /// <summary>The node's cost, plus u of each facility that cannot stay.</summary>
    private long forced;

    public MoveNode<T> Node { get; } = new(top, costs);

    /// <summary>The moves left once those are reserved that cannot be avoided.</summary>
    public int Spare { get; private set; }

    /// <summary>The most facilities that can still leave their homes, or have none.</summary>
    public int Movers { get; private set; }

    /// <summary>Comes first, whenever the node has changed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void CountMoves()
    {
        Lanes.Of(holders.AsSpan()).Fill(Vector<T>.AllBitsSet);
        int spare = Node.MovesLeft;
        int displaced = 0;
        foreach (int i in Node.Unplaced)
        {
            if (Node.CanStay(i))
            {
                holders[home[i]] = T.CreateTruncating(i);
            }
            else
            {
                displaced++;
                spare -= top.Rules.Counts(i) ? 1 : 0;
            }
        }

        Spare = spare;
        Movers = spare + displaced;
    }

    /// <summary>For a node with movers, and no more moves than allowed.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long OfNode()
    {
        savings = costs.Savings(Math.Min(Movers, top.Real) - 1);
        forced = Node.Cost;
        gains.Clear();
        foreach (int i in Node.Unplaced)
        {
            if (!Node.CanStay(i))
            {
                if ((leastMoves[i] = LeastMove(i, mayDisplace: Spare >= 1)) == Infinite)
                {
                    return Infinite;
                }

                forced += leastMoves[i];
            }
            else if (Spare > 0 && (leastMoves[i] = LeastMove(i, mayDisplace: Spare >= 2)) < 0)
            {
                AddGain(i);
            }
        }

        return forced + Gain(Spare, -1, -1);
    }

    /// <summary>
    /// The bound of the assignments in which i moves to j, which drives out whoever could stay there. The pair is open,
    /// and <see cref="OfNode"/> has given a finite bound.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long OfMove(int i, int j)
    {
        int holder = int.CreateTruncating(holders[j]);
        bool canStay = Node.CanStay(i);
        int spare = Spare - (canStay ? 1 : 0) - (holder < 0 ? 0 : 1);
        if (spare < 0 || (holder >= 0 && leastMoves[holder] == Infinite))
        {
            return Infinite;
        }

        long others = forced - (canStay ? 0 : leastMoves[i]) + (holder < 0 ? 0 : leastMoves[holder]);
        long leader = long.CreateTruncating(Node.Changes(i)[j] + savings[(i * costs.Width) + j]);
        return others + leader + Gain(spare, i, holder);
    }

    /// <summary>u(i). Taking the home of one who could stay uses a spare move, as does leaving one's own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long LeastMove(int i, bool mayDisplace)
    {
        Span<Vector<T>> changes = Lanes.Of(Node.Changes(i));
        Span<Vector<T>> saved = Lanes.Of(savings.AsSpan(i * costs.Width))[..changes.Length];
        Span<Vector<T>> held = Lanes.Of(holders.AsSpan())[..changes.Length];
        Vector<T> none = new(MoveNode<T>.None), own = new(T.CreateTruncating(home[i]));
        Vector<T> locations = Vector<T>.Indices, step = new(T.CreateTruncating(Vector<T>.Count));
        Vector<T> keepsOut = mayDisplace ? Vector<T>.Zero : Vector<T>.AllBitsSet;
        Vector<T> least = none;
        for (int t = 0; t < changes.Length; t++, locations += step)
        {
            Vector<T> barred = Vector.Equals(changes[t], none) | Vector.Equals(locations, own)
                | Vector.AndNot(keepsOut, Vector.IsNegative(held[t]));
            least = Vector.Min(least, Vector.ConditionalSelect(barred, none, changes[t] + saved[t]));
        }

        T result = Lanes.Least(least)[0];
        return result == MoveNode<T>.None ? Infinite : long.CreateTruncating(result);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddGain(int i)
    {
        int place = 0;
        while (place < gains.Count && gains[place].Gain < leastMoves[i])
        {
            place++;
        }

        gains.Insert(place, (leastMoves[i], i));
    }

    /// <summary>The most that so many moves can save, without those of two facilities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private long Gain(int moves, int one, int other)
    {
        long sum = 0;
        for (int t = 0; t < gains.Count && moves > 0; t++)
        {
            (long gain, int i) = gains[t];
            if (i != one && i != other)
            {
                sum += gain;
                moves--;
            }
        }

        return sum;
    }
}
