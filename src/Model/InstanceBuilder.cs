namespace QapBnB.Model;

/// <summary>Turns a problem into its integer form: square, minimised, and with its rules as tables.</summary>
internal static class InstanceBuilder
{
    public static Instance Build(Problem problem)
    {
        int size = problem.LocationCount;
        var fixedPairs = new List<Pair>();
        var forbidden = new List<Pair>();
        var separations = new List<DistanceRule>();
        MoveLimit? moveLimit = null;
        foreach (Rule rule in problem.RuleList)
        {
            switch (rule)
            {
                case FixRule(int facility, int location) when !fixedPairs.Contains(new Pair(facility, location)):
                    fixedPairs.Add(new Pair(facility, location));
                    forbidden.AddRange(Rivals(fixedPairs[^1], size));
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

        long[] Signed(long[] values) => problem.Maximizes ? Array.ConvertAll(values, value => -value) : values;
        Scaling scaling = problem.Data.Scaling;
        return new Instance(
            size,
            problem.FacilityCount,
            Signed(scaling.Flow),
            scaling.Distance,
            Signed(scaling.Linear),
            fixedPairs.Count == 0 ? [] : [.. fixedPairs.OrderBy(pair => pair.Facility)],
            PairSet.Empty(size).With(forbidden))
        {
            Conflicts = separations.Count == 0 ? Conflicts.None : ConflictsOf(separations, problem.Data.Distance),
            MoveLimit = moveLimit,
        };
    }

    /// <summary>The other pairs of its facility and of its location.</summary>
    private static IEnumerable<Pair> Rivals(Pair pair, int size)
    {
        for (int other = 1; other < size; other++)
        {
            yield return pair with { Facility = (pair.Facility + other) % size };
            yield return pair with { Location = (pair.Location + other) % size };
        }
    }

    /// <summary>They are decided on the distances as given, so rounding never bends a rule.</summary>
    private static Conflicts ConflictsOf(List<DistanceRule> rules, decimal[,] distance)
    {
        int size = distance.GetLength(0);
        var ranges = new Dictionary<(int First, int Second), Range>();
        foreach (DistanceRule rule in rules)
        {
            (int, int) facilities = (Math.Min(rule.First, rule.Second), Math.Max(rule.First, rule.Second));
            Range range = ranges.GetValueOrDefault(facilities, new Range(decimal.MinValue, decimal.MaxValue));
            ranges[facilities] = rule.IsApart
                ? range with { Least = Math.Max(range.Least, rule.Limit) }
                : range with { Most = Math.Min(range.Most, rule.Limit) };
        }

        Dictionary<Range, PairSet> tables = ranges.Values.Distinct().ToDictionary(
            range => range,
            range => PairSet.Where(
                size, (j, l) => j != l && !(range.Holds(distance[j, l]) && range.Holds(distance[l, j]))));
        return new Conflicts(
            size, ranges.Select(entry => new Conflict(entry.Key.First, entry.Key.Second, tables[entry.Value])));
    }

    private sealed record Range(decimal Least, decimal Most)
    {
        public bool Holds(decimal distance) => Least <= distance && distance <= Most;
    }
}
