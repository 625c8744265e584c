using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// Follows the script of a search under a limit on moves. A node's bound is what its placed facilities cost while all
/// others are at home, plus the least that those who must move add, less the most that the spare moves can save.
/// </summary>
internal sealed class MoveReplay
{
    private const long None = long.MaxValue;

    private readonly Reduced top;
    private readonly Script script;
    private readonly int m;
    private readonly int[] home;
    private readonly MoveCosts costs;

    /// <summary>The nodes on the path from the top.</summary>
    private readonly List<Level> path = [];

    public MoveReplay(Reduced top, Script script)
    {
        Fault.Unless(top.Instance.MoveLimit is not null, "a search counts moves, but the problem does not limit them");
        this.top = top;
        this.script = script;
        m = top.Size;
        home = top.Rules.Home;
        int uncounted = Enumerable.Range(0, top.Real).Count(i => !top.Rules.Counts(i));
        costs = new MoveCosts(top, Math.Max(0, Math.Min(top.Real, top.Rules.MovesLeft + uncounted) - 1));
    }

    public void Check()
    {
        var root = new Level(top.Real, m) { Cost = costs.AtHome, MovesLeft = top.Rules.MovesLeft };
        root.Unplaced.AddRange(Enumerable.Range(0, top.Real));
        for (int cell = 0; cell < root.Changes.Length; cell++)
        {
            root.Changes[cell] = top.Open[cell] ? costs.Changes[cell] : None;
        }

        path.Add(root);
        if (script.IsEmpty)
        {
            Fault.Unless(Suffices(root), "the bound by moves does not reach the threshold");
        }
        else
        {
            Follow(0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Follow(int depth)
    {
        Level node = path[depth];
        if (Suffices(node))
        {
            script.SkipBranching();
            return;
        }

        (bool isLocation, int i) = script.ReadLine();
        Fault.Unless(!isLocation && node.Unplaced.Contains(i), Script.NotFree);
        Span<bool> isCovered = stackalloc bool[m];
        for (int j = 0; j < m; j++)
        {
            isCovered[j] = node.Changes[(i * m) + j] == None
                || (j != home[i] && PairBound(node, i, j) >= script.Enough);
        }

        for (int j = script.ReadChild(); j >= 0; j = script.ReadChild())
        {
            if (isCovered[j])
            {
                script.SkipBranching();
                continue;
            }

            Place(depth, i, j);
            Follow(depth + 1);
            isCovered[j] = true;
        }

        for (int j = 0; j < m; j++)
        {
            Fault.Unless(
                isCovered[j] || Suffices(Place(depth, i, j)),
                "the search script leaves out a child whose bound by moves does not reach the threshold");
        }
    }

    /// <summary>Also fills in all that <see cref="PairBound"/> needs, if the node does not suffice.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Suffices(Level node)
    {
        Array.Fill(node.Holder, -1);
        node.Spare = node.MovesLeft;
        int displaced = 0;
        foreach (int i in node.Unplaced)
        {
            if (IsAnchored(node, i))
            {
                node.Holder[home[i]] = i;
            }
            else
            {
                displaced++;
                node.Spare -= top.Rules.Counts(i) ? 1 : 0;
            }
        }

        if (node.Spare < 0)
        {
            return true;
        }

        if (node.Unplaced.Count <= 1 || node.Spare + displaced == 0)
        {
            NoteCosts(node, mayMove: node.Spare + displaced > 0);
            return true;
        }

        node.Savings = costs.Savings(Math.Min(node.Spare + displaced, top.Real) - 1);
        node.Forced = node.Cost;
        node.Gains.Clear();
        foreach (int i in node.Unplaced)
        {
            long least = node.Least[i] = LeastMove(node, i);
            if (!IsAnchored(node, i))
            {
                if (least == None)
                {
                    return true;
                }

                node.Forced += least;
            }
            else if (least < 0)
            {
                int place = 0;
                while (place < node.Gains.Count && node.Gains[place].Gain < least)
                {
                    place++;
                }

                node.Gains.Insert(place, (least, i));
            }
        }

        return node.Forced + Gain(node, node.Spare, -1, -1) >= script.Enough;
    }

    /// <summary>For a node in which no two facilities can still move.</summary>
    private void NoteCosts(Level node, bool mayMove)
    {
        if (mayMove && node.Unplaced is [var last])
        {
            foreach (long change in node.Changes.AsSpan(last * m, m))
            {
                script.Reach(change == None ? None : node.Cost + change);
            }
        }
        else if (node.Unplaced.TrueForAll(i => !ConflictsAtHome(node, i)))
        {
            script.Reach(node.Cost);
        }
    }

    private bool ConflictsAtHome(Level node, int i)
    {
        foreach ((int k, PairSet table) in top.Rules.Partners(i))
        {
            if (node.Unplaced.Contains(k) && top.Rules.Holds(table, home[i], home[k]))
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsAnchored(Level node, int i) =>
        home[i] != NodeRules.Nowhere && node.Changes[(i * m) + home[i]] != None;

    /// <summary>u(i). Taking the home of one who could stay uses a spare move, as does leaving one's own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long LeastMove(Level node, int i)
    {
        bool mayDisplace = node.Spare >= (IsAnchored(node, i) ? 2 : 1);
        ReadOnlySpan<long> changes = node.Changes.AsSpan(i * m, m), savings = node.Savings.AsSpan(i * m, m);
        ReadOnlySpan<int> holders = node.Holder.AsSpan(0, m);
        int own = home[i];
        long least = None;
        for (int j = 0; j < changes.Length; j = unchecked(j + 1))
        {
            // A saving is never positive, so a closed pair does not overflow.
            long sum = changes[j] + savings[j];
            if (sum < least && changes[j] != None && j != own && (mayDisplace || holders[j] < 0))
            {
                least = sum;
            }
        }

        return least;
    }

    /// <summary>The most that so many moves can save, without those of two facilities.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Gain(Level node, int moves, int one, int other)
    {
        long sum = 0;
        for (int t = 0; t < node.Gains.Count && moves > 0; t++)
        {
            (long gain, int i) = node.Gains[t];
            if (i != one && i != other)
            {
                sum += gain;
                moves--;
            }
        }

        return sum;
    }

    /// <summary>
    /// The bound of the assignments in which i moves to j, which drives out whoever could stay there.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long PairBound(Level node, int i, int j)
    {
        int holder = node.Holder[j];
        bool isAnchored = IsAnchored(node, i);
        int spare = node.Spare - (isAnchored ? 1 : 0) - (holder < 0 ? 0 : 1);
        if (spare < 0 || (holder >= 0 && node.Least[holder] == None))
        {
            return None;
        }

        long others = node.Forced - (isAnchored ? 0 : node.Least[i]) + (holder < 0 ? 0 : node.Least[holder]);
        return others + node.Changes[(i * m) + j] + node.Savings[(i * m) + j] + Gain(node, spare, i, holder);
    }

    /// <summary>Makes the child with an open pair fixed, and adds that pair's terms T to the others' changes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Level Place(int depth, int i, int j)
    {
        if (path.Count == depth + 1)
        {
            path.Add(new Level(top.Real, m));
        }

        Level parent = path[depth], child = path[depth + 1];
        child.Cost = parent.Cost + parent.Changes[(i * m) + j];
        child.MovesLeft = parent.MovesLeft - (top.Rules.IsMove(i, j) ? 1 : 0);
        child.Unplaced.Clear();
        child.Unplaced.AddRange(parent.Unplaced);
        child.Unplaced.Remove(i);
        parent.Changes.AsSpan().CopyTo(child.Changes);
        Span<long> inward = stackalloc long[m], outward = stackalloc long[m];
        for (int l = 0; l < m; l++)
        {
            inward[l] = costs.Distance(l, j) - costs.Distance(l, home[i]);
            outward[l] = costs.Distance(j, l) - costs.Distance(home[i], l);
        }

        foreach (int k in child.Unplaced)
        {
            Span<long> changes = child.Changes.AsSpan(k * m, m);
            long sent = top.Flow[(k * m) + i];
            long received = top.Flow[(i * m) + k];
            changes[j] = None;
            if (j != home[i] && (sent | received) != 0)
            {
                long atHome =
                    home[k] == NodeRules.Nowhere ? 0 : (sent * inward[home[k]]) + (received * outward[home[k]]);
                for (int l = 0; l < changes.Length; l++)
                {
                    changes[l] += changes[l] == None ? 0 : (sent * inward[l]) + (received * outward[l]) - atHome;
                }
            }
        }

        foreach ((int k, PairSet table) in top.Rules.Partners(i))
        {
            for (int l = 0; l < m; l++)
            {
                child.Changes[(k * m) + l] = top.Rules.Holds(table, j, l) ? None : child.Changes[(k * m) + l];
            }
        }

        return child;
    }

    /// <summary>A node of the script. One is reused for all nodes of a depth.</summary>
    private sealed class Level(int facilities, int m)
    {
        public List<int> Unplaced { get; } = [];

        /// <summary>With the placed facilities where they are, and the others at home.</summary>
        public long Cost { get; set; }

        public int MovesLeft { get; set; }

        /// <summary>By pair, what it alone adds to the cost; None if it is not open.</summary>
        public long[] Changes { get; } = new long[facilities * m];

        /// <summary>The moves left once those are reserved that cannot be avoided.</summary>
        public int Spare { get; set; }

        /// <summary>By location, the facility that could stay there, or -1.</summary>
        public int[] Holder { get; } = new int[m];

        public long[] Savings { get; set; } = [];

        /// <summary>By facility, the least that its move adds.</summary>
        public long[] Least { get; } = new long[facilities];

        /// <summary>The cost, plus the least of each facility that cannot stay.</summary>
        public long Forced { get; set; }

        /// <summary>The negative least values of those that can, ascending.</summary>
        public List<(long Gain, int Facility)> Gains { get; } = [];
    }
}
