namespace QapBnB.Model;

/// <summary>Rules in the form that an <see cref="Instance"/> holds them in, without any costs.</summary>
internal sealed record Restrictions(
    int Size, int Facilities, Pair[] Fixed, PairSet Forbidden, Conflicts Conflicts, MoveLimit? MoveLimit)
{
    public static Restrictions Of(Instance instance) => new(
        instance.Size, instance.Facilities, instance.Fixed, instance.Forbidden, instance.Conflicts, instance.MoveLimit);
}

/// <summary>Turns any selection of a problem's rules into tables. It makes each table of conflicts only once.</summary>
internal sealed class RuleCompiler(Problem problem)
{
    private readonly int size = problem.LocationCount;
    private readonly Dictionary<Range, PairSet> tables = [];

    public Restrictions Compile(IEnumerable<Rule> rules)
    {
        var fixedPairs = new List<Pair>();
        var forbidden = new List<Pair>();
        var separations = new List<DistanceRule>();
        MoveLimit? moveLimit = null;
        foreach (Rule rule in rules)
        {
            switch (rule)
            {
                case FixRule(int facility, int location) when !fixedPairs.Contains(new Pair(facility, location)):
                    fixedPairs.Add(new Pair(facility, location));
                    forbidden.AddRange(Rivals(fixedPairs[^1]));
                    break;
                case ZoneRule zone:
                    forbidden.AddRange(zone.ForbiddenPairs(size));
                    break;
                case DistanceRule separation:
                    separations.Add(separation);
                    break;
                case MoveRule(int most):
                    int[] dummies = [.. Enumerable.Repeat(MoveLimit.None, size - problem.FacilityCount)];
                    moveLimit = MoveLimit.IfBinding([.. problem.Current!, .. dummies], most);
                    break;
            }
        }

        return new Restrictions(
            size,
            problem.FacilityCount,
            fixedPairs.Count == 0 ? [] : [.. fixedPairs.OrderBy(pair => pair.Facility)],
            PairSet.Empty(size).With(forbidden),
            separations.Count == 0 ? Conflicts.None : ConflictsOf(separations),
            moveLimit);
    }

    /// <summary>The other pairs of its facility and of its location.</summary>
    private IEnumerable<Pair> Rivals(Pair pair)
    {
        for (int other = 1; other < size; other++)
        {
            yield return pair with { Facility = (pair.Facility + other) % size };
            yield return pair with { Location = (pair.Location + other) % size };
        }
    }

    private Conflicts ConflictsOf(List<DistanceRule> rules)
    {
        var ranges = new Dictionary<(int First, int Second), Range>();
        foreach (DistanceRule rule in rules)
        {
            (int, int) facilities = (Math.Min(rule.First, rule.Second), Math.Max(rule.First, rule.Second));
            Range range = ranges.GetValueOrDefault(facilities, new Range(decimal.MinValue, decimal.MaxValue));
            ranges[facilities] = rule.IsApart
                ? range with { Least = Math.Max(range.Least, rule.Limit) }
                : range with { Most = Math.Min(range.Most, rule.Limit) };
        }

        return new Conflicts(
            size, ranges.Select(entry => new Conflict(entry.Key.First, entry.Key.Second, Outside(entry.Value))));
    }

    /// <summary>It reads the distances as given, so rounding never bends a rule.</summary>
    private PairSet Outside(Range range)
    {
        if (!tables.TryGetValue(range, out PairSet? table))
        {
            decimal[,] distance = problem.Data.Distance;
            bool IsInside(int j, int l) => range.Holds(distance[j, l]) && range.Holds(distance[l, j]);
            table = PairSet.Where(size, (j, l) => j != l && !IsInside(j, l));
            tables.Add(range, table);
        }

        return table;
    }

    private sealed record Range(decimal Least, decimal Most)
    {
        public bool Holds(decimal distance) => Least <= distance && distance <= Most;
    }
}
