namespace QapBnB.Model;

/// <summary>Distances between points as far as the user gave them, and the rules that fill in the rest.</summary>
/// <param name="given">Square, with null for what is missing. It is changed as the rules are applied.</param>
/// <param name="names">The points' names, if any.</param>
/// <param name="locations">The points between which distances are needed; the others are junctions.</param>
internal sealed class GivenDistances(decimal?[,] given, IReadOnlyList<string>? names, IReadOnlyList<int> locations)
{
    private readonly int size = given.GetLength(0);

    /// <summary>They come from a list of pairs, in which nobody writes 0 to fill a gap.</summary>
    public bool IsList { get; init; }

    public Action<string>? Note { get; init; }

    /// <summary>Every distance between two locations. What is missing to or from a junction is left at 0.</summary>
    /// <param name="rule">Null for the default, which mirrors, but refuses zeros that may stand for blanks.</param>
    public decimal[,] Complete(MissingDistances? rule)
    {
        switch (rule)
        {
            case null or MissingDistances.Mirror:
                EraseZeroTriangle(isAllowed: rule is not null);
                Mirror();
                RefuseGaps();
                if (rule is null)
                {
                    NoteFreeTravel();
                }

                break;
            case MissingDistances.Paths:
                EraseZeroTriangle(isAllowed: true);
                EraseAbsentLinks();
                Mirror();
                FollowLinks();
                break;
            case not MissingDistances.Zero:
                throw new InputException("The rule for missing distances is unknown.");
        }

        return Matrices.Build(size, size, (from, to) => given[from, to] ?? 0);
    }

    /// <summary>Each ordered pair of different points.</summary>
    private IEnumerable<(int From, int To)> Pairs(IEnumerable<int>? among = null)
    {
        int[] points = [.. among ?? Enumerable.Range(0, size)];
        return points.SelectMany(from => points.Where(to => to != from).Select(to => (from, to)));
    }

    private (int From, int To)? FirstPair(Func<int, int, bool> holds, IEnumerable<int>? among = null)
    {
        foreach ((int from, int to) in Pairs(among))
        {
            if (holds(from, to))
            {
                return (from, to);
            }
        }

        return null;
    }

    private string Point(int index) =>
        names is null ? Names.Describe("location", null, index) : Names.Quote(names[index]);

    private string Way((int From, int To) pair) => $"from {Point(pair.From)} to {Point(pair.To)}";

    private bool IsTravel(int from, int to) => given[from, to] is not (null or 0);

    private bool IsFreeOneWay(int from, int to) => given[from, to] == 0 && IsTravel(to, from);

    /// <summary>
    /// Zeros stand for blanks if they face distances, and no pair has a distance both ways.
    /// That is a triangle of zeros, in whatever order the points are listed.
    /// </summary>
    private void EraseZeroTriangle(bool isAllowed)
    {
        if (FirstPair(IsFreeOneWay) is not { } example
            || FirstPair((from, to) => IsTravel(from, to) && IsTravel(to, from)) is not null)
        {
            return;
        }

        if (!isAllowed)
        {
            throw new InputException(
                $"every distance is given one way only, with 0 for the way back, as {Way(example)}. "
                + "Give MissingDistances.Mirror if they hold both ways, "
                + "or MissingDistances.Zero if the zeros are meant.");
        }

        foreach ((int from, int to) in Pairs().Where(pair => given[pair.From, pair.To] == 0))
        {
            if (given[to, from] != 0)
            {
                given[from, to] = null;
            }
        }
    }

    /// <summary>Where no pair is left out, as in an adjacency matrix, it is 0 that says "no link".</summary>
    private void EraseAbsentLinks()
    {
        if (FirstPair((from, to) => given[from, to] is null && given[to, from] is null) is null)
        {
            foreach ((int from, int to) in Pairs().Where(pair => given[pair.From, pair.To] == 0))
            {
                given[from, to] = null;
            }
        }
        else if (!IsList && FirstPair((from, to) => given[from, to] == 0) is { } zero)
        {
            throw new InputException(
                $"the 0 {Way(zero)} could be a link without length or no link, since other cells are blank. "
                + "Leave it blank, or list the links as from, to and distance.");
        }
    }

    private void Mirror()
    {
        foreach ((int from, int to) in Pairs())
        {
            given[from, to] ??= given[to, from];
        }
    }

    private void RefuseGaps()
    {
        if (FirstPair((from, to) => given[from, to] is null, locations) is (int first, int second))
        {
            throw new InputException(
                $"there is no distance between {Point(first)} and {Point(second)}. Fill it in, or give "
                + "MissingDistances.Paths if what is given are links, "
                + "or MissingDistances.Zero if what is missing is 0.");
        }
    }

    private void NoteFreeTravel()
    {
        int zeros = Pairs(locations).Count(pair => given[pair.From, pair.To] == 0);
        if (FirstPair(IsFreeOneWay, locations) is { } oneWay)
        {
            Note?.Invoke($"the distance {Way(oneWay)} is 0, but the way back is not. Both are taken as written.");
        }
        else if (2 * zeros > locations.Count * (locations.Count - 1))
        {
            Note?.Invoke(
                "most distances are 0, and are taken as written. If 0 means no link, give MissingDistances.Paths.");
        }
    }

    private void FollowLinks()
    {
        if (FirstPair((from, to) => given[from, to] is < 0 or > Instance.MagnitudeLimit) is { } bad)
        {
            throw new InputException($"the link {Way(bad)} is negative or too long, so there are no shortest paths.");
        }

        var paths = new ShortestPaths(given);
        (int From, int To)? detour = null;
        foreach (int from in locations)
        {
            decimal?[] lengths = paths.From(from);
            foreach (int to in locations.Where(to => to != from))
            {
                if (lengths[to] < given[from, to])
                {
                    detour ??= (from, to);
                }

                given[from, to] ??= lengths[to] ?? throw new InputException($"no links lead {Way((from, to))}.");
            }
        }

        if (detour is { } link)
        {
            Note?.Invoke($"the link {Way(link)} is longer than a path over other links. A given distance is kept.");
        }
    }
}
