namespace QapBnB.Tests;

/// <summary>The oracle: every feasible assignment, with its cost.</summary>
internal sealed class Enumeration
{
    private readonly List<(int[] Assignment, long Cost)> all;

    public Enumeration(Problem problem)
    {
        Instance instance = problem.Instance;
        bool IsAllowed(int[] assignment) =>
            problem.FixedPairs.All(pair => assignment[pair.Facility] == pair.Location)
            && problem.ForbiddenPairs.All(pair => assignment[pair.Facility] != pair.Location);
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
        Optimum = problem.Maximizes ? costs.Max() : costs.Min();
    }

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
}
