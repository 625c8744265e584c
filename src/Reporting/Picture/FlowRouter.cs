namespace QapBnB.Reporting;

/// <summary>
/// Leads lines between the cells, never across one, and beside each other where there is room. Each is a cheapest path
/// on a lattice, found by A*, whose states are a node and the direction in which the line reached it.
/// </summary>
internal sealed class FlowRouter
{
    /// <summary>The lattice's step in pixels: the thickest line fits between two others.</summary>
    private const double Lane = 8;

    /// <summary>A plan with more nodes gets a coarser lattice.</summary>
    private const double MostNodes = 250_000;

    private const int Directions = 8;

    // What a step costs, where a straight one in the open costs 1.
    private const float TurnCost = 3, SlantCost = 1.7f, SharedCost = 9, CloseCost = 0.3f, BlockedCost = 500;

    // In a line's own two cells. It should cross their edges squarely, away from the corners, and near the middle.
    private const float InsideCost = 0.8f, EdgeCost = 2, SlantEdgeCost = 3, CornerCost = 8;

    private static readonly (int X, int Y)[] Moves =
        [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1)];

    private readonly double step;
    private readonly int columns;
    private readonly int rows;

    /// <summary>What entering each node costs beyond the step.</summary>
    private readonly float[] tolls;

    public FlowRouter(FloorPlan plan)
    {
        step = Math.Max(Lane, Math.Sqrt(plan.Size.X * plan.Size.Y / MostNodes));
        columns = (int)(plan.Size.X / step) + 1;
        rows = (int)(plan.Size.Y / step) + 1;
        tolls = new float[columns * rows];
        foreach (Box box in plan.Cells.Values.Concat(plan.Floors.Select(floor => floor.NameBox)))
        {
            foreach (int node in NodesIn(box.Grown(1.5 * Lane)))
            {
                tolls[node] += Cleared(box).DistanceTo(At(node)) == 0 ? BlockedCost : CloseCost;
            }
        }
    }

    /// <summary>Sizes are whole lanes, so that the lanes lie alike in every gap of a grid.</summary>
    public static double RoundUp(double pixels) => Lane * Math.Ceiling((pixels / Lane) - 1e-6);

    /// <summary>The corners of a line from inside one cell to inside another. Later lines avoid it.</summary>
    public List<Point> Route(Box from, Box to)
    {
        List<int> path = Search(from, to);
        int first = Math.Max(0, path.FindLastIndex(node => from.Grown(-Lane / 2).DistanceTo(At(node)) == 0));
        int last = path.FindIndex(first, node => to.Grown(-Lane / 2).DistanceTo(At(node)) == 0);
        path = path[first..(last < 0 ? path.Count : last + 1)];
        foreach (int node in path)
        {
            tolls[node] += SharedCost;
        }

        bool IsCorner(int at) => at == 0 || at == path.Count - 1 || path[at] - path[at - 1] != path[at + 1] - path[at];
        return [.. path.Where((_, at) => IsCorner(at)).Select(At)];
    }

    /// <summary>A box and the border round it that a line's middle keeps out of.</summary>
    private static Box Cleared(Box box) => box.Grown((Lane / 2) - 0.1);

    private static float CostWithin(Box cell, Point at, bool isSlant)
    {
        double fromSide = Math.Min(at.X - cell.Left, cell.Right - at.X);
        double fromEnd = Math.Min(at.Y - cell.Top, cell.Bottom - at.Y);
        if (Math.Min(fromSide, fromEnd) >= Lane / 2)
        {
            return InsideCost * (isSlant ? SlantCost : 1);
        }

        return (isSlant ? SlantEdgeCost : EdgeCost) + (Math.Max(fromSide, fromEnd) < 1.5 * Lane ? CornerCost : 0);
    }

    private List<int> Search(Box from, Box to)
    {
        Dictionary<int, Box> own = NodesIn(Cleared(from)).ToDictionary(node => node, _ => from);
        foreach (int node in NodesIn(Cleared(to)))
        {
            own[node] = to;
        }

        int start = NodeAt(from.Centre), goal = NodeAt(to.Centre);
        var reached = new Dictionary<int, (float Cost, int Before)>();
        var done = new HashSet<int>();
        var queue = new PriorityQueue<int, double>();
        void Reach(int state, float cost, int before)
        {
            if (!reached.TryGetValue(state, out (float Cost, int Before) known) || cost < known.Cost)
            {
                reached[state] = (cost, before);
                queue.Enqueue(state, cost + (to.DistanceTo(At(state / Directions)) / step));
            }
        }

        for (int direction = 0; direction < Directions; direction++)
        {
            Reach((start * Directions) + direction, 0, -1);
        }

        int state;
        while ((state = queue.Dequeue()) / Directions != goal)
        {
            if (!done.Add(state))
            {
                continue;
            }

            (int node, int heading) = Math.DivRem(state, Directions);
            for (int turn = -2; turn <= 2; turn++)
            {
                int direction = (heading + turn + Directions) % Directions;
                int x = (node % columns) + Moves[direction].X, y = (node / columns) + Moves[direction].Y;
                if (x > 0 && x < columns - 1 && y > 0 && y < rows - 1)
                {
                    int next = (y * columns) + x;
                    bool isSlant = direction % 2 == 1;
                    float cost = own.TryGetValue(next, out Box cell)
                        ? CostWithin(cell, At(next), isSlant)
                        : (isSlant ? SlantCost : 1) + tolls[next];
                    float bend = turn == 0 ? 0 : TurnCost;
                    Reach((next * Directions) + direction, reached[state].Cost + cost + bend, state);
                }
            }
        }

        var path = new List<int>();
        for (; state >= 0; state = reached[state].Before)
        {
            path.Add(state / Directions);
        }

        path.Reverse();
        return path;
    }

    private Point At(int node) => new Point(node % columns, node / columns) * step;

    /// <summary>The nearest node that is not on the plan's edge.</summary>
    private int NodeAt(Point point)
    {
        int x = Math.Clamp((int)Math.Round(point.X / step), 1, columns - 2);
        int y = Math.Clamp((int)Math.Round(point.Y / step), 1, rows - 2);
        return (y * columns) + x;
    }

    private IEnumerable<int> NodesIn(Box box)
    {
        int first = NodeAt(new Point(box.Left, box.Top)), last = NodeAt(new Point(box.Right, box.Bottom));
        return
            from y in Enumerable.Range(first / columns, (last / columns) - (first / columns) + 1)
            from x in Enumerable.Range(first % columns, (last % columns) - (first % columns) + 1)
            let node = (y * columns) + x
            where box.DistanceTo(At(node)) == 0
            select node;
    }
}
