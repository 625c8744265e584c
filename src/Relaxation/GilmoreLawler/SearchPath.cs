using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>A child of a branching.</summary>
/// <param name="Cell">Its pair, as a row and a column of its parent's level.</param>
/// <param name="Other">The subproblem's number of the pair's index that the line does not name.</param>
/// <param name="Bound">No assignment below it costs less.</param>
/// <param name="Weight">In proportion to its predicted part of the parent's tree.</param>
internal readonly record struct SearchChild(Pair Cell, int Other, long Bound, float Weight);

/// <summary>
/// The nodes from a subproblem, the top, down to where a depth-first search stands: one level per depth. Each kind has
/// its own bound, and docs/proof.md says what a checker confirms of it.
/// </summary>
internal abstract class SearchPath(Incumbent incumbent)
{
    protected const int Nowhere = -1;

    private readonly List<SearchChild[]> childrenByDepth = [];
    private long aboveAllCosts;

    /// <summary>The work since the top was loaded, in about nanoseconds.</summary>
    public double Work { get; protected set; }

    /// <summary>The bounds computed since the top was loaded.</summary>
    public long Nodes { get; protected set; }

    /// <summary>A bound of this or more reaches the cutoff, once it is rounded up to a possible cost.</summary>
    public long Enough => Math.Min(incumbent.Cutoff - Top.Instance.CostStep + 1, aboveAllCosts);

    /// <summary>Whether it has no rows for dummies, so that branching on a location would gain it little.</summary>
    public abstract bool BranchesOnFacilities { get; }

    public abstract bool IsByMoves { get; }

    protected Subproblem Top { get; private set; } = null!;

    /// <summary>
    /// Each facility's location on the path. One that is not placed yet has a stale entry, and one that the search
    /// leaves out has <see cref="Nowhere"/>.
    /// </summary>
    protected int[] Placement { get; private set; } = [];

    public static float TotalWeight(ReadOnlySpan<SearchChild> children)
    {
        float total = 0;
        foreach (ref readonly SearchChild child in children)
        {
            total += child.Weight;
        }

        return total;
    }

    /// <summary>
    /// Bounds the level, and offers the assignment that it comes down to, if any. False if nothing is left to do there.
    /// Otherwise it gives a line in the top's numbers, and those of its children that may be needed, best first.
    /// </summary>
    public abstract bool Expand(int depth, out Line line, out ReadOnlySpan<SearchChild> children);

    /// <summary>Makes the next level this child of the expanded one.</summary>
    public abstract void Descend(int depth, in SearchChild child);

    /// <summary>Adds a child to the first <paramref name="count"/> of a list, which stays in order of bound.</summary>
    protected static void Insert(Span<SearchChild> children, int count, in SearchChild child)
    {
        int at = count;
        for (; at > 0 && children[at - 1].Bound > child.Bound; at--)
        {
            children[at] = children[at - 1];
        }

        children[at] = child;
    }

    /// <param name="top">The subproblem to search.</param>
    /// <param name="mostCost">No assignment of it costs more.</param>
    protected void Begin(Subproblem top, long mostCost)
    {
        Top = top;
        aboveAllCosts = mostCost + 1;
        Placement = new int[top.Size];
        Array.Fill(Placement, Nowhere);
        Work = 0;
        Nodes = 0;
    }

    /// <summary>Room for the children of one level, which lasts until that level is expanded again.</summary>
    protected Span<SearchChild> RoomForChildren(int depth)
    {
        while (childrenByDepth.Count <= depth)
        {
            childrenByDepth.Add([]);
        }

        if (childrenByDepth[depth].Length < Top.Size)
        {
            childrenByDepth[depth] = new SearchChild[Top.Size];
        }

        return childrenByDepth[depth];
    }

    protected bool IsWorthOffering(long cost) => cost < Enough && incumbent.Admits(cost);

    /// <summary>Offers <see cref="Placement"/>, with the facilities that are nowhere at the empty locations.</summary>
    protected void OfferPlacement()
    {
        Span<bool> isTaken = stackalloc bool[Placement.Length];
        foreach (int location in Placement)
        {
            if (location != Nowhere)
            {
                isTaken[location] = true;
            }
        }

        Span<int> assignment = stackalloc int[Placement.Length];
        for (int facility = 0, empty = -1; facility < assignment.Length; facility++)
        {
            if (Placement[facility] == Nowhere)
            {
                empty += 1 + isTaken[(empty + 1)..].IndexOf(false);
            }

            assignment[facility] = Placement[facility] == Nowhere ? empty : Placement[facility];
        }

        incumbent.Offer(Top.Complete(assignment), SolutionSource.GilmoreLawler);
    }
}
