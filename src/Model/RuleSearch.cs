namespace QapBnB.Model;

/// <summary>
/// Looks for any assignment that keeps the rules, whatever it costs. A node matches the facilities to their open
/// locations with the fewest moves, which decides everything but the conflicts. If the matching holds one, the search
/// branches on one of its facilities: that with the fewest locations for the failures that it has had a part in
/// (Boussemart, Hemery, Lecoutre and Sais, 2004). It restarts with a growing number of nodes.
/// </summary>
internal sealed class RuleSearch
{
    private const int None = -1;
    private const int FirstNodes = 64;

    private readonly Restrictions rules;
    private readonly int size;
    private readonly long workLimit;
    private readonly Random random = new(0);

    /// <summary>By real facility and location.</summary>
    private readonly bool[] open;
    private readonly int[] openCount;
    private readonly int[] failures;

    /// <summary>The cells that the branchings have closed, in order.</summary>
    private readonly Stack<int> closed = new();

    /// <summary>The matching, from both sides.</summary>
    private readonly int[] locationOf;
    private readonly int[] holder;

    /// <summary>By location, for augmenting paths: the moves added on the way, and the facility that comes.</summary>
    private readonly int[] pathMoves;
    private readonly int[] comer;
    private readonly bool[] isQueued;
    private readonly Queue<int> queue = new();
    private long nodesLeft;

    /// <param name="rules">What must hold.</param>
    /// <param name="workLimit">About the number of cells that it may read.</param>
    public RuleSearch(Restrictions rules, long workLimit)
    {
        this.rules = rules;
        this.workLimit = workLimit;
        size = rules.Size;
        open = new bool[rules.Facilities * size];
        openCount = new int[rules.Facilities];
        failures = new int[rules.Facilities];
        locationOf = new int[rules.Facilities];
        holder = new int[size];
        pathMoves = new int[size];
        comer = new int[size];
        isQueued = new bool[size];
        for (int cell = 0; cell < open.Length; cell++)
        {
            open[cell] = !rules.Forbidden.Contains(cell / size, cell % size);
            openCount[cell / size] += open[cell] ? 1 : 0;
        }

        Array.Fill(locationOf, None);
        Array.Fill(holder, None);
        Work = open.Length;
    }

    public long Work { get; private set; }

    /// <summary>After <see cref="Run"/> has returned true, a location for each real facility.</summary>
    public IReadOnlyList<int> Assignment => locationOf;

    /// <summary>Whether an assignment keeps the rules; null if the work ran out first.</summary>
    public bool? Run()
    {
        for (long nodes = FirstNodes + rules.Facilities; Work < workLimit; nodes *= 2)
        {
            nodesLeft = nodes;
            if (Search() is { } isFeasible)
            {
                return isFeasible;
            }
        }

        return null;
    }

    private bool? Search()
    {
        if (nodesLeft-- <= 0 || Work >= workLimit)
        {
            return null;
        }

        if (!Match())
        {
            return false;
        }

        int facility = FacilityInConflict();
        if (facility == None)
        {
            return true;
        }

        int mark = closed.Count;
        bool? isFeasible = Branch(facility);
        Reopen(mark);
        failures[facility] += isFeasible == false ? 1 : 0;
        return isFeasible;
    }

    private bool? Branch(int facility)
    {
        List<int> twins = TwinsOf(facility);
        foreach (int location in LocationsToTry(facility))
        {
            int mark = closed.Count;
            Place(facility, location);
            bool? isFeasible = Search();
            Reopen(mark);
            if (isFeasible != false)
            {
                return isFeasible;
            }

            // What fails for one facility fails for all that the rules cannot tell from it.
            twins.ForEach(twin => Close(twin, location, isRuledOut: true));
        }

        return false;
    }

    /// <summary>The facilities with the same open locations and the same conflicts, itself among them.</summary>
    private List<int> TwinsOf(int facility)
    {
        var twins = new List<int>();
        for (int other = 0; other < rules.Facilities; other++)
        {
            if (openCount[other] == openCount[facility]
                && rules.MoveLimit?.Current[other] == rules.MoveLimit?.Current[facility]
                && rules.Conflicts.AreAlike(facility, other)
                && open.AsSpan(other * size, size).SequenceEqual(open.AsSpan(facility * size, size)))
            {
                twins.Add(other);
            }
        }

        Work += rules.Facilities + (twins.Count * (size + rules.Conflicts.Partners(facility).Length));
        return twins;
    }

    /// <summary>Its matched location first, then the others from a random one on.</summary>
    private List<int> LocationsToTry(int facility)
    {
        List<int> locations = [locationOf[facility]];
        for (int step = 0, first = random.Next(size); step < size; step++)
        {
            int location = (first + step) % size;
            if (open[(facility * size) + location] && location != locationOf[facility])
            {
                locations.Add(location);
            }
        }

        return locations;
    }

    /// <summary>It has not been placed, since placing closes all that conflicts with a facility.</summary>
    private int FacilityInConflict()
    {
        int chosen = None;
        foreach ((int first, int second, PairSet locations) in rules.Conflicts.All)
        {
            if (locations.Contains(locationOf[first], locationOf[second]))
            {
                int tighter = Slack(first) <= Slack(second) ? first : second;
                chosen = chosen == None || Slack(tighter) < Slack(chosen) ? tighter : chosen;
            }
        }

        Work += rules.Conflicts.All.Count;
        return chosen;

        double Slack(int facility) => openCount[facility] / (1.0 + failures[facility]);
    }

    private void Place(int facility, int location)
    {
        for (int other = 0; other < size; other++)
        {
            Close(facility, other, other != location);
        }

        for (int other = 0; other < rules.Facilities; other++)
        {
            Close(other, location, other != facility);
        }

        foreach (int partner in rules.Conflicts.Partners(facility))
        {
            PairSet table = rules.Conflicts.Between(facility, partner)!;
            for (int other = 0; other < size; other++)
            {
                Close(partner, other, table.Contains(location, other));
            }
        }

        Work += (4L + (2 * rules.Conflicts.Partners(facility).Length)) * size;
    }

    private void Close(int facility, int location, bool isRuledOut)
    {
        int cell = (facility * size) + location;
        if (isRuledOut && open[cell])
        {
            open[cell] = false;
            openCount[facility]--;
            closed.Push(cell);
        }
    }

    private void Reopen(int mark)
    {
        while (closed.Count > mark)
        {
            int cell = closed.Pop();
            open[cell] = true;
            openCount[cell / size]++;
        }
    }

    /// <summary>Whether all facilities can be matched within the limit on moves.</summary>
    private bool Match()
    {
        // Those that stay make a matching without moves, and shortest augmenting paths keep the moves least.
        Array.Fill(holder, None);
        for (int facility = 0; facility < locationOf.Length; facility++)
        {
            int location = rules.MoveLimit?.Current[facility] ?? locationOf[facility];
            bool isKept = location != None && open[(facility * size) + location];
            locationOf[facility] = isKept ? location : None;
            if (isKept)
            {
                holder[location] = facility;
            }
        }

        int movesLeft = rules.MoveLimit?.Most ?? 0;
        for (int facility = 0; facility < locationOf.Length; facility++)
        {
            if (locationOf[facility] != None)
            {
                continue;
            }

            int end = ShortestPath(facility);
            if (end == None || pathMoves[end] > movesLeft)
            {
                failures[facility]++;
                return false;
            }

            movesLeft -= pathMoves[end];
            Augment(end);
        }

        return true;
    }

    /// <summary>The empty location that an unmatched facility reaches with the fewest moves, by Bellman-Ford.</summary>
    private int ShortestPath(int start)
    {
        Array.Fill(pathMoves, int.MaxValue);
        Array.Clear(isQueued);
        queue.Clear();
        int end = Extend(start, 0, None);

        // Without a limit on moves every path is as good as any other.
        while ((end == None || rules.MoveLimit is not null) && queue.TryDequeue(out int location))
        {
            isQueued[location] = false;
            end = Extend(holder[location], pathMoves[location] - Moves(holder[location], location), end);
        }

        return end;
    }

    /// <summary>Extends a path by each open location of a facility. Returns the best empty location so far.</summary>
    private int Extend(int facility, int movesSoFar, int end)
    {
        Work += size;
        for (int location = 0; location < size; location++)
        {
            int moves = movesSoFar + Moves(facility, location);
            if (!open[(facility * size) + location] || moves >= pathMoves[location])
            {
                continue;
            }

            pathMoves[location] = moves;
            comer[location] = facility;
            if (holder[location] == None)
            {
                end = end == None || moves < pathMoves[end] ? location : end;
            }
            else if (!isQueued[location])
            {
                isQueued[location] = true;
                queue.Enqueue(location);
            }
        }

        return end;
    }

    private void Augment(int end)
    {
        for (int location = end; location != None;)
        {
            int facility = comer[location];
            int left = locationOf[facility];
            holder[location] = facility;
            locationOf[facility] = location;
            location = left;
        }
    }

    private int Moves(int facility, int location) => rules.MoveLimit?.IsMove(facility, location) == true ? 1 : 0;
}
