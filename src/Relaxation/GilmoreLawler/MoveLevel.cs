using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>Where a facility stands in a search by moves.</summary>
internal enum Standing : byte
{
    Placed,

    /// <summary>It may still stay at home.</summary>
    Anchored,

    /// <summary>It must go elsewhere. Its move, if that counts, has been charged.</summary>
    Roaming,
}

/// <summary>The node at one depth of a search by moves. It shares unchanged rows with its parent.</summary>
internal sealed class MoveLevel<T>
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private readonly MoveCosts<T> costs;

    /// <summary>Shared by the path. Each level that changes rows takes the next table for them.</summary>
    private readonly List<Dense<T>> tables;

    /// <summary>For each facility, the table that holds its row.</summary>
    private readonly int[] holders;
    private readonly MoveLevel<T>? above;
    private readonly T[] toShift, fromShift;

    /// <summary>The last table that this level or one above has taken.</summary>
    private int lastTable;

    /// <param name="costs">Those of the top.</param>
    /// <param name="above">The level above; null at the top.</param>
    public MoveLevel(MoveCosts<T> costs, MoveLevel<T>? above)
    {
        this.costs = costs;
        this.above = above;
        int width = Padding.Up(costs.Columns);
        tables = above?.tables ?? [new Dense<T>(costs.Rows, width)];
        toShift = new T[width];
        fromShift = new T[width];
        holders = new int[costs.Rows];
        Standings = new Standing[costs.Rows];
        Taken = new T[width];
        TakenOrHeld = new T[width];
    }

    public Standing[] Standings { get; }

    /// <summary>A forbidden cost at each location that is taken, and 0 elsewhere.</summary>
    public T[] Taken { get; }

    /// <summary>The same, and also at the homes of anchored facilities.</summary>
    public T[] TakenOrHeld { get; }

    /// <summary>How many anchored facilities may still move. If it is negative, no assignment is left.</summary>
    public int MovesLeft { get; private set; }

    public int Roaming { get; private set; }

    /// <summary>The cost if the roaming facilities were left out and the anchored ones stayed.</summary>
    public long Cost { get; private set; }

    /// <summary>Whether the last facility was placed at its home.</summary>
    public bool HasStayed { get; private set; }

    private static T Closed => AssignmentSolver<T>.Forbidden;

    /// <summary>
    /// What placing a facility at each location adds to <see cref="Cost"/>. Once no move is left, only the roaming
    /// facilities' rows are kept up to date.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public Span<T> Changes(int facility) => tables[holders[facility]].Row(facility);

    public void Load(Subproblem top)
    {
        MoveLimit limit = top.MoveLimit!;
        MovesLeft = limit.Most;
        Cost = costs.Constant;
        for (int i = 0; i < costs.Rows; i++)
        {
            costs.WriteChanges(i, Changes(i));
            int home = limit.Current[i];
            if (home != MoveLimit.None && top.Open[top.IndexOf(new Pair(i, home))])
            {
                Standings[i] = Standing.Anchored;
                TakenOrHeld[home] = Closed;
            }
            else
            {
                Standings[i] = Standing.Roaming;
                Roaming++;
                MovesLeft -= home == MoveLimit.None ? 0 : 1;
            }
        }
    }

    /// <summary>Becomes the child of the level above that holds this pair.</summary>
    /// <param name="placed">An open pair.</param>
    /// <param name="resident">The anchored facility, if any, that the pair drives out; or -1.</param>
    /// <param name="conflicts">Those of the top.</param>
    [MethodImpl(Simd.Hot)]
    public void Descend(Pair placed, int resident, Conflicts conflicts)
    {
        MoveLevel<T> parent = above!;
        parent.holders.AsSpan().CopyTo(holders);
        parent.Standings.AsSpan().CopyTo(Standings);
        parent.Taken.AsSpan().CopyTo(Taken);
        parent.TakenOrHeld.AsSpan().CopyTo(TakenOrHeld);
        MovesLeft = parent.MovesLeft;
        Roaming = parent.Roaming;
        lastTable = parent.lastTable;

        (int facility, int location) = placed;
        HasStayed = location == costs.Homes[facility];
        Cost = parent.Cost + (HasStayed ? 0 : long.CreateTruncating(Changes(facility)[location]));
        if (!HasStayed)
        {
            Uproot(facility);
            Roaming--;
        }

        Standings[facility] = Standing.Placed;
        if (resident >= 0)
        {
            Uproot(resident);
        }

        Taken[location] = TakenOrHeld[location] = Closed;
        foreach (int partner in conflicts.Partners(facility))
        {
            CloseConflicts(partner, conflicts.Between(facility, partner)!, location);
        }

        if (!HasStayed && MovesLeft >= 0)
        {
            AddInterplay(facility, location);
        }
    }

    /// <summary>Moves a facility's row to this level's own table, where the caller must write all of it.</summary>
    [MethodImpl(Simd.Inline)]
    private Span<T> OwnRow(int facility)
    {
        lastTable = above!.lastTable + 1;
        if (lastTable == tables.Count)
        {
            tables.Add(new Dense<T>(costs.Rows, Taken.Length));
        }

        holders[facility] = lastTable;
        return Changes(facility);
    }

    /// <summary>Charges an anchored facility its move.</summary>
    [MethodImpl(Simd.Inline)]
    private void Uproot(int facility)
    {
        if (Standings[facility] == Standing.Anchored)
        {
            Standings[facility] = Standing.Roaming;
            TakenOrHeld[costs.Homes[facility]] = T.Zero;
            Roaming++;
            MovesLeft--;
        }
    }

    private void CloseConflicts(int facility, PairSet table, int location)
    {
        if (Standings[facility] == Standing.Placed)
        {
            return;
        }

        if (Standings[facility] == Standing.Anchored && table.Contains(location, costs.Homes[facility]))
        {
            Uproot(facility);
        }

        Span<T> before = Changes(facility), changes = OwnRow(facility);
        before.CopyTo(changes);
        for (int j = 0; j < costs.Columns; j++)
        {
            changes[j] = table.Contains(location, j) ? Closed : changes[j];
        }
    }

    /// <summary>Adds to each pair that can still be needed its two terms T with the move just made.</summary>
    [MethodImpl(Simd.Hot)]
    private void AddInterplay(int mover, int location)
    {
        SearchMatrices<T> matrices = costs.Matrices;
        int count = costs.Columns, left = costs.Homes[mover];
        ReadOnlySpan<T> to = Shift(matrices.To, location, left, toShift);
        ReadOnlySpan<T> from =
            matrices.HasSymmetricDistances ? to : Shift(matrices.From, location, left, fromShift);
        Standing least = MovesLeft > 0 ? Standing.Anchored : Standing.Roaming;
        Standing[] standings = Standings;
        for (int k = 0; k < standings.Length; k++)
        {
            if (standings[k] >= least && matrices.AreTied(k, mover))
            {
                T outgoing = matrices.Flow[k, mover], incoming = matrices.Flow[mover, k];
                int home = costs.Homes[k];
                T atHome = home == MoveCosts<T>.NoHome ? T.Zero : (outgoing * to[home]) + (incoming * from[home]);
                Span<T> before = Changes(k);
                matrices.AddTies(before, k, mover, to, from, OwnRow(k), count, -atHome);
            }
        }
    }

    /// <summary>How the distances to or from a mover change.</summary>
    [MethodImpl(Simd.Inline)]
    private ReadOnlySpan<T> Shift(Dense<T> distances, int location, int left, Span<T> room)
    {
        if (left == MoveCosts<T>.NoHome)
        {
            return distances.Row(location);
        }

        SortedLists.AddScaled(distances.Row(location), -T.One, distances.Row(left), room, costs.Columns);
        return room;
    }
}
