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

    public double WorkOfStep(int size) => StepWork + (StepWorkPerFacility * size) + (StepWorkPerPair * size * size);
}
