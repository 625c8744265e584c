namespace QapBnB.Model;

/// <summary>An assignment of all facilities, dummies included, with its exact cost and what found it.</summary>
internal sealed record Solution(int[] Assignment, long Cost, SolutionSource Source);

/// <summary>The best assignment so far, shared by all threads.</summary>
/// <param name="instance">What every offer is checked and costed against.</param>
/// <param name="improved">Told of each better solution, in order.</param>
internal sealed class Incumbent(Instance instance, Action<Solution>? improved = null)
{
    private readonly Lock gate = new();
    private readonly long aboveAllCosts = instance.RoundUp(instance.Magnitude + 1);
    private volatile Solution? best;

    public Solution? Best => best;

    /// <summary>A bound of this or more discards a node. It never rises.</summary>
    public long Cutoff => best?.Cost ?? aboveAllCosts;

    /// <summary>Keeps the assignment if it is feasible and the cheapest yet.</summary>
    public void Offer(ReadOnlySpan<int> assignment, SolutionSource source)
    {
        if (!instance.IsFeasible(assignment))
        {
            return;
        }

        long cost = instance.Cost(assignment);
        lock (gate)
        {
            if (cost < Cutoff)
            {
                // Whoever sees the new cutoff can rely on the solution having been announced.
                var solution = new Solution(assignment.ToArray(), cost, source);
                improved?.Invoke(solution);
                best = solution;
            }
        }
    }
}
