namespace QapBnB.Tests;

/// <summary>The oracle: every feasible assignment, with its cost.</summary>
internal sealed class Enumeration
{
    private readonly List<(int[] Assignment, long Cost)> all;

    public Enumeration(Problem problem)
    {
        Instance instance = problem.Instance;
        bool IsAllowed(int[] assignment) => problem.RuleList.TrueForAll(rule => Keeps(problem, rule, assignment));
        all =
        [
            .. Permutations(instance.Size)
                .Where(IsAllowed)
                .Select(assignment => (assignment, Cost: instance.Cost(assignment)))
                .OrderBy(entry => entry.Cost),
        ];

        // The user's own numbers decide among the best, which matters where the integers were rounded.
        decimal[] costs =
            [.. all.Take(50).Select(entry => problem.Evaluate(entry.Assignment[..problem.FacilityCount]))];
        Optimum = problem.Maximizes ? costs.DefaultIfEmpty().Max() : costs.DefaultIfEmpty().Min();
    }

    public bool IsInfeasible => all.Count == 0;

    public decimal Optimum { get; }

    /// <summary>The best assignment that is not optimal, if there is one.</summary>
    public int[] RunnerUp => all.Find(entry => entry.Cost > all[0].Cost).Assignment;

    public IEnumerable<long> Costs => all.Select(entry => entry.Cost);

    public static IEnumerable<int[]> Permutations(int size) => size == 0
        ? [[]]
        : Permutations(size - 1).SelectMany(rest =>
            Enumerable.Range(0, size).Select(at => (int[])[.. rest[..at], size - 1, .. rest[at..]]));

    /// <summary>The assignments that hold all these pairs, cheapest first.</summary>
    public List<(int[] Assignment, long Cost)> Holding(Pair[] pairs) =>
        all.FindAll(entry => Array.TrueForAll(pairs, pair => entry.Assignment[pair.Facility] == pair.Location));

    private static bool Keeps(Problem problem, Rule rule, int[] at)
    {
        decimal[,] distance = problem.Data.Distance;
        return rule switch
        {
            FixRule(int facility, int location) => at[facility] == location,
            ZoneRule zone => zone.Facilities.All(facility => zone.Locations.Contains(at[facility]) == zone.IsAllowed),
            DistanceRule(int i, int k, decimal least, true) =>
                distance[at[i], at[k]] >= least && distance[at[k], at[i]] >= least,
            DistanceRule(int i, int k, decimal most, false) =>
                distance[at[i], at[k]] <= most && distance[at[k], at[i]] <= most,
            _ => problem.Current.Where((j, i) => j >= 0 && at[i] != j).Count() <= problem.MaxMoves,
        };
    }
}
