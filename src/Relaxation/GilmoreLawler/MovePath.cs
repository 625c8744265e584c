using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// A search's levels under the move bound, which starts from today's layout (see <see cref="MoveCosts{T}"/>). A move's
/// leader is its change plus the least interplay with the other movers. Each roaming facility adds its least leader,
/// and so do as many anchored ones as may still move, those that gain the most. A checker computes the very same
/// bounds, so they must stay as docs/proof.md gives them.
/// </summary>
internal sealed class MovePath<T>(Incumbent incumbent, GilmoreLawlerTuning tuning) : SearchPath(incumbent)
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private const int Nobody = -1;

    /// <summary>There are two tables of pairs per mover, so they take up to 32 or 64 MB.</summary>
    private const int MostEntries = 1 << 22;

    private readonly MoveCosts<T> costs = new();
    private readonly List<MoveLevel<T>> levels = [];

    /// <summary>By location, the facility whose home it is.</summary>
    private int[] residents = [];

    /// <summary>The conflicts that hold if both their facilities stay.</summary>
    private Conflict[] brokenToday = [];

    /// <summary>Of the level bounded last, by facility.</summary>
    private long[] leastLeaders = [];

    /// <summary>Of the level bounded last, the anchored facilities that its bound moves, best first.</summary>
    private int[] gainers = [];
    private int gainerCount;

    public override bool BranchesOnFacilities => true;

    public override bool IsByMoves => true;

    /// <summary>A leader of this or more is that of a closed pair.</summary>
    private static long Infinite => long.CreateTruncating(AssignmentSolver<T>.Forbidden) / 2;

    /// <summary>
    /// Whether there is a move limit, the tables stay small, and these integers tell closed pairs from open ones, whose
    /// leaders reach 12 magnitudes.
    /// </summary>
    public static bool Fits(Subproblem problem)
    {
        if (problem.MoveLimit is not { } limit)
        {
            return false;
        }

        long movers = limit.Most + problem.RealFacilities - limit.Counted;
        return movers * problem.RealFacilities * problem.Size <= MostEntries
            && problem.Instance.Magnitude <= Infinite / 16;
    }

    public SearchPath Load(Subproblem top)
    {
        Begin(top, top.Instance.Magnitude);
        costs.Load(top);
        levels.Clear();
        levels.Add(new MoveLevel<T>(costs, null));
        levels[0].Load(top);
        costs.BoundInterplay(levels[0].MovesLeft + levels[0].Roaming);
        residents = top.MoveLimit!.Holder;
        brokenToday = [.. top.Conflicts.All.Where(IsBrokenToday)];
        leastLeaders = new long[costs.Rows];
        gainers = new int[costs.Rows + 1];
        return this;
    }

    [MethodImpl(Simd.Hot)]
    public override bool Expand(int depth, out Line line, out ReadOnlySpan<SearchChild> children)
    {
        line = default;
        children = [];
        MoveLevel<T> level = levels[depth];
        Nodes++;
        Work += tuning.WorkOfMoveBound(level.MovesLeft > 0 ? costs.Rows - depth : level.Roaming, costs.Columns);
        if (level.MovesLeft < 0)
        {
            return false;
        }

        // After a facility that stayed, this assignment is the one that the parent has offered.
        if (level.Roaming == 0 && !level.HasStayed && IsWorthOffering(level.Cost))
        {
            OfferStaying(level);
        }

        long enough = Enough;
        long bound = Bound(level);
        if (bound >= enough || depth == costs.Rows)
        {
            return false;
        }

        line = new Line(false, ChooseFacility(level));
        Span<SearchChild> room = RoomForChildren(depth);
        children = room[..ListChildren(level, line.Index, bound, enough, room)];
        return true;
    }

    [MethodImpl(Simd.Hot)]
    public override void Descend(int depth, in SearchChild child)
    {
        if (levels.Count == depth + 1)
        {
            levels.Add(new MoveLevel<T>(costs, levels[depth]));
        }

        (int facility, int location) = child.Cell;
        Placement[facility] = location;
        levels[depth + 1].Descend(child.Cell, DrivenOut(levels[depth], facility, location), Top.Conflicts);
    }

    private bool IsBrokenToday(Conflict conflict)
    {
        int first = costs.Homes[conflict.First], second = costs.Homes[conflict.Second];
        return Math.Min(first, second) != MoveCosts<T>.NoHome && conflict.Locations.Contains(first, second);
    }

    /// <summary>The other anchored facility whose home the location is.</summary>
    [MethodImpl(Simd.Inline)]
    private int DrivenOut(MoveLevel<T> level, int facility, int location)
    {
        int resident = residents[location];
        bool isThere = resident != MoveLimit.None && level.Standings[resident] == Standing.Anchored;
        return isThere && resident != facility ? resident : Nobody;
    }

    private void OfferStaying(MoveLevel<T> level)
    {
        for (int facility = 0; facility < costs.Rows; facility++)
        {
            if (level.Standings[facility] == Standing.Anchored)
            {
                Placement[facility] = costs.Homes[facility];
            }
        }

        OfferPlacement();
    }

    [MethodImpl(Simd.Hot)]
    private long Bound(MoveLevel<T> level)
    {
        int movesLeft = level.MovesLeft, others = movesLeft + level.Roaming - 1;
        Standing least = movesLeft > 0 ? Standing.Anchored : Standing.Roaming;
        Standing[] standings = level.Standings;
        long bound = level.Cost;
        gainerCount = 0;
        for (int i = 0; i < standings.Length; i++)
        {
            if (standings[i] < least)
            {
                continue;
            }

            // Driving an anchored facility out takes a move, beside the mover's own.
            bool isAnchored = standings[i] == Standing.Anchored;
            T[] barred = movesLeft > (isAnchored ? 1 : 0) ? level.Taken : level.TakenOrHeld;
            long leader = long.CreateTruncating(
                SortedLists.LeastSum(level.Changes(i), costs.Interplay(i, others), barred, costs.Columns));
            leastLeaders[i] = leader;
            if (isAnchored)
            {
                NoteGain(i, movesLeft);
            }
            else if (leader >= Infinite)
            {
                return long.MaxValue;
            }
            else
            {
                bound += leader;
            }
        }

        return bound + Gains(movesLeft, Nobody, Nobody);
    }

    /// <summary>Keeps the facility among the <see cref="gainers"/>, if it is one of the best so many.</summary>
    [MethodImpl(Simd.Inline)]
    private void NoteGain(int facility, int most)
    {
        long leader = leastLeaders[facility];
        if (leader < 0)
        {
            int at = gainerCount;
            for (; at > 0 && leastLeaders[gainers[at - 1]] > leader; at--)
            {
                gainers[at] = gainers[at - 1];
            }

            gainers[at] = facility;
            gainerCount = Math.Min(gainerCount + 1, most);
        }
    }

    /// <summary>The sum of the least leaders of so many gainers, without two facilities.</summary>
    [MethodImpl(Simd.Inline)]
    private long Gains(int count, int one, int other)
    {
        long sum = 0;
        for (int t = 0; t < gainerCount && count > 0; t++)
        {
            if (gainers[t] != one && gainers[t] != other)
            {
                sum += leastLeaders[gainers[t]];
                count--;
            }
        }

        return sum;
    }

    /// <summary>
    /// First a facility that must move, then one of two that cannot both stay, and else the one that may gain the most.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private int ChooseFacility(MoveLevel<T> level)
    {
        Standing[] standings = level.Standings;
        ReadOnlySpan<byte> codes = MemoryMarshal.AsBytes(standings.AsSpan());
        if (level.Roaming > 0)
        {
            return codes.IndexOf((byte)Standing.Roaming);
        }

        foreach ((int first, int second, _) in brokenToday)
        {
            if (standings[first] == Standing.Anchored && standings[second] == Standing.Anchored)
            {
                return first;
            }
        }

        return gainerCount > 0 ? gainers[0] : codes.IndexOf((byte)Standing.Anchored);
    }

    /// <summary>The moves of a facility whose pair bounds are below the cutoff, and last its staying at home.</summary>
    [MethodImpl(Simd.Hot)]
    private int ListChildren(MoveLevel<T> level, int facility, long bound, long enough, Span<SearchChild> children)
    {
        bool isAnchored = level.Standings[facility] == Standing.Anchored;
        int movesLeft = level.MovesLeft - (isAnchored ? 1 : 0);
        int count = movesLeft < 0 ? 0 : ListMoves(level, facility, movesLeft, bound, enough, children);
        if (isAnchored)
        {
            float weight = tuning.LeastChildWeight + (tuning.StayingWeight * TotalWeight(children[..count]));
            int home = costs.Homes[facility];
            children[count++] = new SearchChild(new Pair(facility, home), home, long.MinValue, weight);
        }

        return count;
    }

    [MethodImpl(Simd.Hot)]
    private int ListMoves(
        MoveLevel<T> level, int facility, int movesLeft, long bound, long enough, Span<SearchChild> children)
    {
        ReadOnlySpan<T> changes = level.Changes(facility);
        ReadOnlySpan<T> interplay = costs.Interplay(facility, level.MovesLeft + level.Roaming - 1);
        T[] barred = movesLeft > 0 ? level.Taken : level.TakenOrHeld;
        long rest = bound - Gains(level.MovesLeft, Nobody, Nobody);
        rest -= level.Standings[facility] == Standing.Roaming ? leastLeaders[facility] : 0;
        long mostGain = Gains(movesLeft, facility, Nobody);
        var weights = new ChildWeights(enough - bound, tuning.LeastChildWeight);
        int count = 0;
        for (int j = 0; j < costs.Columns; j++)
        {
            long leader = long.CreateTruncating(changes[j] + interplay[j] + barred[j]);
            if (leader >= Infinite || rest + leader + mostGain >= enough)
            {
                continue;
            }

            int resident = DrivenOut(level, facility, j);
            if (resident != Nobody && leastLeaders[resident] >= Infinite)
            {
                continue;
            }

            long others = resident == Nobody
                ? mostGain
                : leastLeaders[resident] + Gains(movesLeft - 1, facility, resident);
            long pairBound = rest + leader + others;
            if (pairBound < enough)
            {
                float weight = weights.Of(pairBound - bound);
                Insert(children, count++, new SearchChild(new Pair(facility, j), j, pairBound, weight));
            }
        }

        return count;
    }
}
