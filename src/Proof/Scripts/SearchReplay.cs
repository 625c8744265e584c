using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>Follows the script of a Gilmore-Lawler search.</summary>
internal sealed class SearchReplay<T>
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private readonly Reduced top;
    private readonly Script script;
    private readonly ScriptLeaders<T> leaders;
    private readonly Matching<T> matching;

    /// <summary>The nodes on the path from the top.</summary>
    private readonly List<ScriptNode<T>> path;

    /// <summary>Otherwise the dummies take whatever is left, and need no rows.</summary>
    private readonly bool hasClosedDummies;
    private Matching<T>? withDummies;
    private int[]? facilityTwins, locationTwins;

    public SearchReplay(Reduced top, Script script)
    {
        this.top = top;
        this.script = script;
        matching = new Matching<T>(top.Real, top.Size);
        path = [new ScriptNode<T>(top)];
        leaders = new ScriptLeaders<T>(top, path[0]);
        hasClosedDummies = top.Open.AsSpan(top.Real * top.Size).Contains(false);
    }

    public void Check()
    {
        if (script.IsEmpty)
        {
            Fault.Unless(Suffices(path[0]), "the Gilmore-Lawler bound does not reach the threshold");
        }
        else
        {
            Follow(path[0]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Follow(ScriptNode<T> node)
    {
        // A child's own bound is at least its pair's bound in the parent, so the parent's bound only saves work.
        long enough = script.Enough - node.Constant;
        if (IsSettled(node) || Bound(node, enough) is not { } bound || bound >= enough)
        {
            script.SkipBranching();
            return;
        }

        matching.SaveGuess(node.DualGuess);
        Line line = script.ReadLine();
        Fault.Unless(!(line.IsLocation ? node.IsLocationTaken : node.IsFacilityTaken)[line.Index], Script.NotFree);
        bool[] isTaken = line.IsLocation ? node.IsFacilityTaken : node.IsLocationTaken;
        int[] twins = line.IsLocation
            ? facilityTwins ??= new Symmetries(top, ofLocations: false).FirstTwins()
            : locationTwins ??= new Symmetries(top, ofLocations: true).FirstTwins();

        // By the first of each class of twins.
        Span<bool> isCovered = stackalloc bool[top.Size];
        Span<short> left = stackalloc short[top.Size];
        int count = 0;
        for (short other = 0; other < isTaken.Length; other++)
        {
            if (isTaken[other])
            {
                continue;
            }

            if (IsRuledOut(node, line.At(other), enough - bound))
            {
                isCovered[twins[other]] = true;
            }
            else
            {
                left[count++] = other;
            }
        }

        for (int other = script.ReadChild(); other >= 0; other = script.ReadChild())
        {
            Fault.Unless(!isTaken[other], Script.NotFree);
            if (isCovered[twins[other]])
            {
                script.SkipBranching();
                continue;
            }

            Follow(Child(node, line.At(other)));
            isCovered[twins[other]] = true;
        }

        foreach (int other in left[..count])
        {
            isCovered[twins[other]] = isCovered[twins[other]] || Suffices(Child(node, line.At(other)));
        }

        foreach (int other in left[..count])
        {
            Fault.Unless(
                isCovered[twins[other]],
                "the search script leaves out a child whose Gilmore-Lawler bound does not reach the threshold");
        }
    }

    /// <summary>
    /// Whether a pair is closed, or its reduced cost fills the gap. A dummy's leaders and dual are 0.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool IsRuledOut(ScriptNode<T> node, Pair pair, long gap)
    {
        long ofLocation = long.CreateTruncating(matching.ColumnDuals[pair.Location]);
        if (pair.Facility >= top.Real)
        {
            return !top.Open[top.Cell(pair)] || -ofLocation >= gap;
        }

        int row = node.RowOf[pair.Facility];
        T leader = matching.Row(row)[pair.Location];
        return leader == Matching<T>.None
            || long.CreateTruncating(leader) - long.CreateTruncating(matching.RowDuals[row]) - ofLocation >= gap;
    }

    private ScriptNode<T> Child(ScriptNode<T> node, Pair pair)
    {
        if (path.Count == node.Depth + 1)
        {
            path.Add(new ScriptNode<T>(top, top.Real));
        }

        ScriptNode<T> child = path[node.Depth + 1];
        child.Fix(node, pair, leaders.From(pair.Location), leaders.To(pair.Location));
        leaders.Remove(pair.Location, child);
        return child;
    }

    private bool Suffices(ScriptNode<T> node)
    {
        long enough = script.Enough - node.Constant;
        return IsSettled(node)
            || !(Bound(node, enough) < enough)
            || (hasClosedDummies && !(BoundWithDummies(node, enough) < enough));
    }

    /// <summary>Whether the node needs no bound: it breaks the limit on moves, or its costs are noted here.</summary>
    private bool IsSettled(ScriptNode<T> node)
    {
        if (node.HasTooManyMoves || node.Count > 1)
        {
            return node.HasTooManyMoves;
        }

        foreach (T cost in node.Count == 0 ? [T.Zero] : node.Row(0))
        {
            if (cost != ScriptNode<T>.None)
            {
                script.Reach(node.Constant + long.CreateTruncating(cost));
            }
        }

        return true;
    }

    /// <summary>The least sum of leaders, or one that is enough. Null if the open pairs allow no assignment.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private long? Bound(ScriptNode<T> node, long enough)
    {
        matching.Shape(node.Count, top.Size, isFull: node.Count + node.Depth == top.Size);
        for (int row = 0; row < node.Count; row++)
        {
            leaders.Write(node, row, matching.Row(row));
        }

        long? reduced = matching.Reduce(node.Depth > 0 ? path[node.Depth - 1].DualGuess : []);
        return reduced < enough ? matching.Finish(reduced.Value, enough) : reduced;
    }

    /// <summary>Adds the dummies' rows to the leaders that <see cref="Bound"/> wrote.</summary>
    private long? BoundWithDummies(ScriptNode<T> node, long enough)
    {
        withDummies ??= new Matching<T>(top.Size, top.Size);
        withDummies.Shape(top.Size - node.Depth, top.Size, isFull: true);
        int row = 0;
        for (; row < node.Count; row++)
        {
            matching.Row(row).CopyTo(withDummies.Row(row));
        }

        for (int dummy = top.Real; dummy < top.Size; dummy++)
        {
            Span<T> costs = node.IsFacilityTaken[dummy] ? [] : withDummies.Row(row++);
            for (int j = 0; j < costs.Length; j++)
            {
                bool isOpen = j < top.Size && !node.IsLocationTaken[j] && top.Open[(dummy * top.Size) + j];
                costs[j] = isOpen ? T.Zero : Matching<T>.None;
            }
        }

        return withDummies.Solve(enough);
    }
}
