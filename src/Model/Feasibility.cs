namespace QapBnB.Model;

/// <summary>Whether fixed and forbidden pairs leave an assignment, and if not, why.</summary>
internal static class Feasibility
{
    /// <summary>More names than this make a reason harder to read, not clearer.</summary>
    private const int NamesInReason = 8;

    /// <summary>What keeps a list from giving each facility a location of its own, or null.</summary>
    /// <param name="problem">What it is meant for.</param>
    /// <param name="assignment">Each facility's location.</param>
    /// <param name="isCurrent">Whether it is today's layout, in which a new facility has -1.</param>
    public static string? WhyMalformed(Problem problem, IReadOnlyList<int> assignment, bool isCurrent = false)
    {
        string subject = isCurrent ? "The layout" : "The assignment";
        if (assignment.Count != problem.FacilityCount)
        {
            return $"{subject} has {assignment.Count} entries, "
                + $"but the problem has {problem.FacilityCount} facilities.";
        }

        var holder = new Dictionary<int, int>();
        for (int i = 0; i < assignment.Count; i++)
        {
            if (isCurrent && assignment[i] == -1)
            {
                continue;
            }

            if ((uint)assignment[i] >= problem.LocationCount)
            {
                return $"{subject} puts {problem.Facility(i)} "
                    + $"outside the problem's {problem.LocationCount} locations.";
            }

            if (!holder.TryAdd(assignment[i], i))
            {
                return $"{subject} repeats {problem.Location(assignment[i])}, "
                    + $"for {problem.Facility(holder[assignment[i]])} and {problem.Facility(i)}.";
            }
        }

        return null;
    }

    /// <summary>A sentence on the first rule that a well-formed assignment breaks, or null.</summary>
    public static string? WhyNotAllowed(Problem problem, IReadOnlyList<int> assignment)
    {
        foreach (Rule rule in problem.RuleList)
        {
            if (rule.Breach(problem, assignment) is { } breach)
            {
                return $"The assignment {breach}.";
            }
        }

        return null;
    }

    /// <summary>
    /// An assignment of the instance that uses no forbidden pair, or the reason why none is feasible. It keeps as near
    /// to the current layout as it easily can, but may still hold a conflict or pass the limit on moves.
    /// </summary>
    public static (int[]? Assignment, string? Reason) Find(Problem problem)
    {
        if (Clash(problem) is { } clash)
        {
            return (null, clash);
        }

        Instance instance = problem.Instance;
        int size = instance.Size;
        int[] holder = new int[size], assignment = new int[instance.Facilities];
        var seen = new bool[size];
        Array.Fill(holder, -1);
        Array.Fill(assignment, -1);
        foreach ((int facility, int location) in (problem.Current ?? []).Index())
        {
            if (location >= 0 && !instance.Forbidden.Contains(facility, location))
            {
                holder[location] = facility;
                assignment[facility] = location;
            }
        }

        for (int i = 0; i < assignment.Length; i++)
        {
            Array.Clear(seen);
            if (assignment[i] < 0 && !Place(i))
            {
                // Hall's condition fails on the locations just seen: their holders and i can go nowhere else.
                int[] locations = [.. Enumerable.Range(0, size).Where(j => seen[j])];
                int[] rivals = [.. locations.Select(j => holder[j]).Append(i).Order()];
                return (null, WhyTooFew(problem, rivals, locations));
            }
        }

        return (instance.WithDummies(assignment), null);

        // Finds an augmenting path, as in bipartite matching.
        bool Place(int facility)
        {
            // Free locations first, which keeps the paths short.
            for (int t = 0; t < 2 * size; t++)
            {
                int j = t < size ? t : t - size;
                if ((t >= size || holder[j] < 0) && !seen[j] && !instance.Forbidden.Contains(facility, j))
                {
                    seen[j] = true;
                    if (holder[j] < 0 || Place(holder[j]))
                    {
                        holder[j] = facility;
                        assignment[facility] = j;
                        return true;
                    }
                }
            }

            return false;
        }
    }

    private static string? Clash(Problem problem)
    {
        HashSet<(int, int)> forbidden = [.. problem.ForbiddenPairs];
        Dictionary<int, int> locationOf = [], facilityAt = [];
        foreach ((int facility, int location) in problem.FixedPairs)
        {
            if (forbidden.Contains((facility, location)))
            {
                return $"The pair of {problem.Facility(facility)} and {problem.Location(location)} "
                    + "is both fixed and forbidden.";
            }

            if (!locationOf.TryAdd(facility, location) && locationOf[facility] != location)
            {
                return $"Both {problem.Location(locationOf[facility])} and {problem.Location(location)} "
                    + $"are fixed for {problem.Facility(facility)}.";
            }

            if (!facilityAt.TryAdd(location, facility) && facilityAt[location] != facility)
            {
                return $"Both {problem.Facility(facilityAt[location])} and {problem.Facility(facility)} "
                    + $"are fixed at {problem.Location(location)}.";
            }
        }

        return null;
    }

    private static string WhyTooFew(Problem problem, int[] facilities, int[] locations) => locations.Length == 0
        ? $"Every location is forbidden to {problem.Facility(facilities[0])} or taken by a fixed facility."
        : $"{facilities.Length} facilities ({List(facilities, problem.Facility)}) "
            + $"have only {locations.Length} to share: {List(locations, problem.Location)}.";

    private static string List(int[] indices, Func<int, string> describe) =>
        string.Join(", ", indices.Take(NamesInReason).Select(describe))
        + (indices.Length > NamesInReason ? ", ..." : "");
}
