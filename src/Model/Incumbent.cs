namespace QapBnB.Model;

/// <summary>An assignment of all facilities, dummies included, with its exact cost and what found it.</summary>
internal sealed record Solution(int[] Assignment, long Cost, SolutionSource Source);

/// <summary>The best assignment so far, or the best few of distinct costs, shared by all threads.</summary>
/// <param name="instance">What every offer is checked and costed against.</param>
/// <param name="improved">Told of each solution that is kept, in order.</param>
/// <param name="wanted">How many distinct costs to keep.</param>
internal sealed class Incumbent(Instance instance, Action<Solution>? improved = null, int wanted = 1)
{
    private readonly Lock gate = new();
    private volatile Shortlist shortlist = new(instance, wanted);

    public int Wanted => wanted;

    public bool KeepsAlternatives => wanted > 1;

    public Solution? Best => shortlist.Best;

    /// <summary>Cheapest first.</summary>
    public IReadOnlyList<Solution> Kept => shortlist.Solutions;

    /// <summary>A bound of this or more discards a node: see <see cref="Shortlist.Cutoff"/>. It never rises.</summary>
    public long Cutoff => shortlist.Cutoff;

    /// <summary>Whether a feasible assignment of this cost would be kept.</summary>
    public bool Admits(long cost) => shortlist.Admits(cost);

    /// <summary>Keeps the assignment if it is feasible, and its cost is new and below the cutoff.</summary>
    public void Offer(ReadOnlySpan<int> assignment, SolutionSource source)
    {
        if (!instance.IsFeasible(assignment))
        {
            return;
        }

        long cost = instance.Cost(assignment);
        lock (gate)
        {
            if (Admits(cost))
            {
                // Whoever sees the new cutoff can rely on the solution having been announced.
                var solution = new Solution(assignment.ToArray(), cost, source);
                improved?.Invoke(solution);
                shortlist = shortlist.With(solution);
            }
        }
    }
}
