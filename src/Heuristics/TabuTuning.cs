namespace QapBnB.Heuristics;

/// <summary>The constants of <see cref="TabuSearch"/>. None affects what is proven.</summary>
internal sealed record TabuTuning
{
    /// <summary>
    /// A facility stays away from a location that it left for up to this many times n steps. Most tenures are far
    /// shorter; the rare long one breaks any cycle.
    /// </summary>
    public int LongestTenure { get; init; } = 8;

    /// <summary>
    /// A step is counted as <c>StepWork + StepWorkPerFacility n + StepWorkPerPair n^2</c> nanoseconds, a fit to
    /// measured times. Budgets are spent in this count and not by the clock, so that a run repeats.
    /// </summary>
    public double StepWork { get; init; } = 100;

    /// <summary>See <see cref="StepWork"/>: the swaps of the two facilities that moved are costed anew.</summary>
    public double StepWorkPerFacility { get; init; } = 15;

    /// <summary>See <see cref="StepWork"/>: all other swaps are updated and searched a vector at a time.</summary>
    public double StepWorkPerPair { get; init; } = 0.4;

    /// <summary>The tables of up to this many pairs stay in the cache.</summary>
    public double CachedPairs { get; init; } = 150_000;

    /// <summary>What each further pair adds to <see cref="StepWorkPerPair"/>, since it comes from memory.</summary>
    public double WorkPerUncachedPair { get; init; } = 0.8;

    /// <summary>What conflicts or a move limit add to <see cref="StepWorkPerPair"/>.</summary>
    public double PenaltyWorkPerPair { get; init; } = 0.2;

    /// <summary>What they add for each swap of a facility that has conflicts, which is priced by itself.</summary>
    public double PenaltyWorkPerRuledPair { get; init; } = 2;

    /// <summary>A search first prices a breach of the rules at this times the mean size of a swap's change.</summary>
    public double FirstPrice { get; init; } = 0.5;

    /// <summary>
    /// Each step multiplies or divides that price by this, so that even a short search crosses the rules' edge often.
    /// </summary>
    public double PriceStep { get; init; } = 1.2;

    /// <summary>Two dummies are never swapped, so their pairs are taken out of n^2.</summary>
    public double WorkOfStep(int size, int facilities)
    {
        double pairs = (double)facilities * ((2 * size) - facilities);
        double fromMemory = WorkPerUncachedPair * Math.Max(0, pairs - CachedPairs);
        return StepWork + (StepWorkPerFacility * size) + (StepWorkPerPair * pairs) + fromMemory;
    }
}
