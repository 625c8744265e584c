using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>A search's levels under the Gilmore-Lawler bound. Whatever it prunes, the node's own bound would.</summary>
internal sealed class GilmoreLawlerPath<T> : SearchPath
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    private readonly GilmoreLawlerTuning tuning;
    private readonly SearchMatrices<T> matrices = new();
    private readonly LineChoice<T> lineChoice;
    private readonly Lookahead<T> lookahead;

    /// <summary>By their number of rows, so that most keep their shape from one search to the next.</summary>
    private GilmoreLawlerLevel<T>?[] levels = [];
    private SearchCosts costs = null!;
    private RuleClosure<T>? rules;

    /// <summary>By depth, the free rows that are no dummies.</summary>
    private int[] realRows = [];

    public GilmoreLawlerPath(Incumbent incumbent, GilmoreLawlerTuning tuning)
        : base(incumbent)
    {
        this.tuning = tuning;
        lineChoice = new LineChoice<T>(matrices, tuning);
        lookahead = new Lookahead<T>(matrices);
    }

    public override bool BranchesOnFacilities => !costs.IsSquare;

    public override bool IsByMoves => false;

    /// <summary>Whether these integers leave room for the duals, and keep a closed pair above every cost.</summary>
    public static bool Fits(SearchCosts costs) =>
        costs.Magnitude <= long.CreateTruncating(AssignmentSolver<T>.Forbidden) / 4;

    public SearchPath Load(SearchCosts top)
    {
        costs = top;
        Begin(top.Problem, top.Constant + top.Magnitude);
        Array.Resize(ref levels, Math.Max(levels.Length, top.Rows + 1));
        matrices.Load(top.Flow, top.Rows, top.Rows, top.Distance, top.Columns);
        LevelAt(0).Load(top);
        lineChoice.Load(top);
        lookahead.Reshape(top.Rows, top.Columns);
        rules = RuleClosure<T>.For(top);
        realRows = new int[top.Rows + 1];
        realRows[0] = top.Facilities.Count(IsReal);
        return this;
    }

    [MethodImpl(Simd.Hot)]
    public override bool Expand(int depth, out Line line, out ReadOnlySpan<SearchChild> children)
    {
        line = default;
        children = [];
        GilmoreLawlerLevel<T> level = LevelAt(depth);
        Nodes++;
        Work += tuning.WorkOfBound(level.Rows, level.Columns, longIntegers: typeof(T) == typeof(long));
        if (rules is not null && rules.IsBroken(depth))
        {
            return false;
        }

        long enough = Enough;
        long bound = level.Bound(enough);
        if (bound < enough && !level.HasFlows() && IsWorthOffering(bound))
        {
            // The bound is its own assignment's cost. Even so, that may break a rule or be one of several alternatives.
            OfferAssignmentOf(level);
            enough = Enough;
        }

        if (bound >= enough || realRows[depth] == 0)
        {
            return false;
        }

        Line chosen = lineChoice.Choose(level, enough - bound);
        Span<SearchChild> room = RoomForChildren(depth);
        children = room[..ListChildren(level, chosen, bound, enough, room)];
        int index = chosen.IsLocation ? level.Locations[chosen.Index] : Facility(level, chosen.Index);
        line = new Line(chosen.IsLocation, index);
        return true;
    }

    [MethodImpl(Simd.Hot)]
    public override void Descend(int depth, in SearchChild child)
    {
        GilmoreLawlerLevel<T> parent = LevelAt(depth), level = LevelAt(depth + 1);
        (int row, int column) = child.Cell;
        var placed = new Pair(Facility(parent, row), parent.Locations[column]);
        Placement[placed.Facility] = placed.Location;
        realRows[depth + 1] = realRows[depth] - (IsReal(placed.Facility) ? 1 : 0);
        level.Descend(parent, row, column, matrices);
        rules?.Apply(level, depth + 1, placed);
    }

    [MethodImpl(Simd.Inline)]
    private GilmoreLawlerLevel<T> LevelAt(int depth) => levels[costs.Rows - depth] ??= new GilmoreLawlerLevel<T>();

    [MethodImpl(Simd.Inline)]
    private int Facility(GilmoreLawlerLevel<T> level, int row) => costs.Facilities[level.Facilities[row]];

    private bool IsReal(int facility) => facility < Top.RealFacilities;

    private void OfferAssignmentOf(GilmoreLawlerLevel<T> level)
    {
        for (int row = 0; row < level.Rows; row++)
        {
            Placement[Facility(level, row)] = level.Locations[level.Solver.Assignment[row]];
        }

        OfferPlacement();
    }

    /// <summary>One child per set of twins that the cheap bounds leave. A set goes with its first member.</summary>
    [MethodImpl(Simd.Hot)]
    private int ListChildren(
        GilmoreLawlerLevel<T> level, Line line, long bound, long enough, Span<SearchChild> children)
    {
        AssignmentSolver<T> solver = level.Solver;
        ReadOnlySpan<T> u = solver.RowDuals, v = solver.ColumnDuals;
        var weights = new ChildWeights(enough - bound, tuning.LeastChildWeight);
        bool looksAhead = !costs.IsSquare;
        if (looksAhead)
        {
            lookahead.Prepare(level, line.Index, bound);
        }

        int count = 0;
        for (int other = 0; other < v.Length; other++)
        {
            (int i, int j) = line.At(other);
            long childBound = bound + long.CreateTruncating(solver.Costs[i, j] - u[i] - v[j]);
            if (childBound >= enough || !lineChoice.IsFirstTwin(line, other))
            {
                continue;
            }

            childBound = looksAhead ? Math.Max(childBound, lookahead.Bound(j)) : childBound;
            if (childBound < enough)
            {
                int label = line.IsLocation ? Facility(level, i) : level.Locations[j];
                var child = new SearchChild(new Pair(i, j), label, childBound, weights.Of(childBound - bound));
                Insert(children, count++, child);
            }
        }

        if (Top.MoveLimit is { } limit)
        {
            WeighStaying(level, limit, children[..count]);
        }

        return count;
    }

    /// <summary>Without this, a probe would spend its moves at once and miss nearly all of the tree.</summary>
    private void WeighStaying(GilmoreLawlerLevel<T> level, MoveLimit limit, Span<SearchChild> children)
    {
        foreach (ref SearchChild child in children)
        {
            if (limit.Current[Facility(level, child.Cell.Facility)] == level.Locations[child.Cell.Location])
            {
                child = child with { Weight = tuning.StayingWeight * TotalWeight(children) };
            }
        }
    }
}
