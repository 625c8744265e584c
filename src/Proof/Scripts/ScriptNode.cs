using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// A node of a script, with a row for each free facility that is no dummy. Rows and columns keep the numbers of the top
/// node. One is reused for all nodes of a depth. Its sums are within the magnitude, which must fit
/// <typeparamref name="T"/>.
/// </summary>
internal sealed class ScriptNode<T>
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private readonly Reduced top;
    private readonly int[] facilities;

    /// <summary>By the place of a facility in the list: its linear costs, and None where a pair is not open.</summary>
    private readonly T[] linear;

    /// <summary>The node at the top.</summary>
    public ScriptNode(Reduced top)
        : this(top, top.Real)
    {
        Constant = top.Constant;
        MovesLeft = top.Rules.MovesLeft;
        Array.Fill(linear, None);
        for (int i = 0; i < top.Real; i++)
        {
            Add(i);
            for (int j = 0; j < top.Size; j++)
            {
                Row(i)[j] = top.Open[(i * top.Size) + j] ? T.CreateChecked(top.Linear[(i * top.Size) + j]) : None;
            }
        }

        CloseMoves();
    }

    /// <summary>Space for a node with up to so many rows.</summary>
    public ScriptNode(Reduced top, int rows)
    {
        this.top = top;
        Width = Lanes.Padded(top.Size);
        facilities = new int[rows];
        linear = new T[rows * Width];
        DualGuess = new T[Width];
        RowOf = new int[top.Real];
        IsFacilityTaken = new bool[top.Size];
        IsLocationTaken = new bool[top.Size];
    }

    public static T None => T.MaxValue;

    public int Width { get; }

    /// <summary>The number of rows.</summary>
    public int Count { get; private set; }

    /// <summary>The number of pairs fixed since the top.</summary>
    public int Depth { get; private set; }

    /// <summary>The facility of each row, ascending.</summary>
    public ReadOnlySpan<int> Facilities => facilities.AsSpan(0, Count);

    /// <summary>By free facility.</summary>
    public int[] RowOf { get; }

    public bool[] IsFacilityTaken { get; }

    public bool[] IsLocationTaken { get; }

    /// <summary>By location, where the assignment problems of its children start.</summary>
    public T[] DualGuess { get; }

    public long Constant { get; private set; }

    /// <summary>Whether more facilities have moved, or must, than may.</summary>
    public bool HasTooManyMoves { get; private set; }

    private int MovesLeft { get; set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Row(int row) => linear.AsSpan(row * Width, Width);

    /// <summary>Becomes a child of another node, by fixing a pair that is open there.</summary>
    /// <param name="parent">The other node.</param>
    /// <param name="pair">The pair.</param>
    /// <param name="from">The distances from the pair's location, padded.</param>
    /// <param name="to">The distances to it.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Fix(ScriptNode<T> parent, Pair pair, Span<T> from, Span<T> to)
    {
        (int f, int l) = pair;
        int m = top.Size;
        parent.IsFacilityTaken.AsSpan().CopyTo(IsFacilityTaken);
        parent.IsLocationTaken.AsSpan().CopyTo(IsLocationTaken);
        IsFacilityTaken[f] = IsLocationTaken[l] = true;
        Depth = parent.Depth + 1;
        Constant = parent.Constant;
        MovesLeft = parent.MovesLeft - (top.Rules.IsMove(f, l) ? 1 : 0);
        Count = 0;
        Span<Vector<T>> outward = Lanes.Of(from), inward = Lanes.Of(to)[..outward.Length];
        var none = new Vector<T>(None);
        for (int row = 0; row < parent.Count; row++)
        {
            int i = parent.facilities[row];
            if (i == f)
            {
                Constant += long.CreateTruncating(parent.Row(row)[l]);
                continue;
            }

            Vector<T> received = new(T.CreateTruncating(top.Flow[(f * m) + i]));
            Vector<T> sent = new(T.CreateTruncating(top.Flow[(i * m) + f]));
            Span<Vector<T>> source = Lanes.Of(parent.Row(row))[..outward.Length];
            Span<Vector<T>> target = Lanes.Of(Row(Count))[..outward.Length];
            for (int t = 0; t < outward.Length; t++)
            {
                Vector<T> sum = source[t] + (received * outward[t]) + (sent * inward[t]);
                target[t] = Vector.ConditionalSelect(Vector.Equals(source[t], none), none, sum);
            }

            Row(Count)[l] = None;
            Add(i);
        }

        CloseConflicts(pair);
        CloseMoves();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Add(int facility)
    {
        RowOf[facility] = Count;
        facilities[Count++] = facility;
    }

    private void CloseConflicts(Pair pair)
    {
        foreach ((int partner, PairSet table) in top.Rules.Partners(pair.Facility))
        {
            if (!IsFacilityTaken[partner])
            {
                Span<T> costs = Row(RowOf[partner]);
                for (int j = 0; j < top.Size; j++)
                {
                    costs[j] = top.Rules.Holds(table, pair.Location, j) ? None : costs[j];
                }
            }
        }
    }

    /// <summary>
    /// Facilities that cannot stay have their moves reserved. If just one move is spare, none of the others can take
    /// another's home. If none is, they stay, and nobody else can take their homes.
    /// </summary>
    private void CloseMoves()
    {
        if (top.Instance.MoveLimit is null)
        {
            return;
        }

        int spare = MovesLeft;
        for (int row = 0; row < Count; row++)
        {
            spare -= top.Rules.Counts(facilities[row]) && !CanStay(row) ? 1 : 0;
        }

        HasTooManyMoves = spare < 0;
        for (int row = 0; row < Count && spare is 0 or 1; row++)
        {
            if (!CanStay(row))
            {
                continue;
            }

            int home = top.Rules.Home[facilities[row]];
            for (int other = 0; other < Count; other++)
            {
                Row(other)[home] = other != row && (spare == 0 || CanStay(other)) ? None : Row(other)[home];
            }

            if (spare == 0)
            {
                Row(row)[..home].Fill(None);
                Row(row)[(home + 1)..].Fill(None);
            }
        }
    }

    private bool CanStay(int row) =>
        top.Rules.Home[facilities[row]] is not NodeRules.Nowhere and var home && Row(row)[home] != None;
}
