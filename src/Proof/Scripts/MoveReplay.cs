using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>Follows the script of a search under a limit on moves.</summary>
internal sealed class MoveReplay<T>
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private readonly Reduced top;
    private readonly Script script;
    private readonly int[] home;
    private readonly MoveCosts<T> costs;

    /// <summary>The nodes on the path from the top, each with its bound.</summary>
    private readonly List<MoveBound<T>> path = [];

    public MoveReplay(Reduced top, Script script)
    {
        Fault.Unless(top.Instance.MoveLimit is not null, "a search counts moves, but the problem does not limit them");
        this.top = top;
        this.script = script;
        home = top.Rules.Home;
        int uncounted = Enumerable.Range(0, top.Real).Count(i => !top.Rules.Counts(i));
        costs = new MoveCosts<T>(top, Math.Max(0, Math.Min(top.Real, top.Rules.MovesLeft + uncounted) - 1));
    }

    public void Check()
    {
        path.Add(new MoveBound<T>(top, costs));
        path[0].Node.BecomeTop();
        if (script.IsEmpty)
        {
            Fault.Unless(Suffices(path[0]), "the bound by moves does not reach the threshold");
        }
        else
        {
            Follow(0);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Follow(int depth)
    {
        MoveBound<T> bound = path[depth];
        if (Suffices(bound))
        {
            script.SkipBranching();
            return;
        }

        (bool isLocation, int i) = script.ReadLine();
        Fault.Unless(!isLocation && bound.Node.Unplaced.Contains(i), Script.NotFree);
        Span<T> changes = bound.Node.Changes(i);
        Span<bool> isCovered = stackalloc bool[top.Size];
        for (int j = 0; j < isCovered.Length; j++)
        {
            isCovered[j] = changes[j] == MoveNode<T>.None || (j != home[i] && bound.OfMove(i, j) >= script.Enough);
        }

        for (int j = script.ReadChild(); j >= 0; j = script.ReadChild())
        {
            if (isCovered[j])
            {
                script.SkipBranching();
                continue;
            }

            Child(depth, i, j);
            Follow(depth + 1);
            isCovered[j] = true;
        }

        for (int j = 0; j < isCovered.Length; j++)
        {
            Fault.Unless(
                isCovered[j] || Suffices(Child(depth, i, j)),
                "the search script leaves out a child whose bound by moves does not reach the threshold");
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private MoveBound<T> Child(int depth, int i, int j)
    {
        if (path.Count == depth + 1)
        {
            path.Add(new MoveBound<T>(top, costs));
        }

        path[depth + 1].Node.Fix(path[depth].Node, i, j);
        return path[depth + 1];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private bool Suffices(MoveBound<T> bound)
    {
        bound.CountMoves();
        if (bound.Spare < 0)
        {
            return true;
        }

        if (bound.Node.Unplaced.Length <= 1 || bound.Movers == 0)
        {
            NoteCosts(bound.Node, mayMove: bound.Movers > 0);
            return true;
        }

        return bound.OfNode() >= script.Enough;
    }

    /// <summary>For a node in which no two facilities can still move.</summary>
    private void NoteCosts(MoveNode<T> node, bool mayMove)
    {
        if (mayMove && node.Unplaced is [var last])
        {
            foreach (T change in node.Changes(last))
            {
                if (change != MoveNode<T>.None)
                {
                    script.Reach(node.Cost + long.CreateTruncating(change));
                }
            }
        }
        else if (!HomesConflict(node))
        {
            script.Reach(node.Cost);
        }
    }

    private bool HomesConflict(MoveNode<T> node)
    {
        foreach (int i in node.Unplaced)
        {
            foreach ((int k, PairSet table) in top.Rules.Partners(i))
            {
                if (node.Unplaced.Contains(k) && top.Rules.Holds(table, home[i], home[k]))
                {
                    return true;
                }
            }
        }

        return false;
    }
}
