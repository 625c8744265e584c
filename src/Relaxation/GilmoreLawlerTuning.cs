namespace QapBnB.Relaxation;

/// <summary>
/// The constants of <see cref="GilmoreLawlerSearch"/>. They decide where it is tried and how it branches, and never
/// what it discards.
/// </summary>
internal sealed record GilmoreLawlerTuning
{
    /// <summary>
    /// Random descents: enough for Knuth's estimate to be within a small factor, at 1% of the budget.
    /// </summary>
    public int Probes { get; init; } = 8;

    /// <summary>
    /// A search may overrun its budget by this factor, since the estimate is often low and a search that is given up is
    /// all wasted.
    /// </summary>
    public double Overrun { get; init; } = 3;

    /// <summary>
    /// A trial is skipped if the estimate is above this many times the budget. On QAPLIB up to n = 32, none finished
    /// that was predicted at over twice.
    /// </summary>
    public double HopelessFactor { get; init; } = 100;

    /// <summary>Reading the clock takes as long as a small bound, so it is read once in this many.</summary>
    public int NodesPerClockReading { get; init; } = 64;

    /// <summary>
    /// Even a child that its first bound prunes takes work: this fraction of that of a child that keeps the whole gap.
    /// </summary>
    public float LeastChildWeight { get; init; } = 0.1f;

    /// <summary>
    /// A bound of order m is counted as <c>BoundWork + BoundWorkPerPair m^2 + BoundWorkPerProduct m^3</c> nanoseconds,
    /// a fit to measured times. Budgets are spent in this count and not by the clock, so that a run repeats.
    /// </summary>
    public double BoundWork { get; init; } = 200;

    /// <summary>See <see cref="BoundWork"/>: the descent, the assignment problem and the choice of a line.</summary>
    public double BoundWorkPerPair { get; init; } = 5;

    /// <summary>See <see cref="BoundWork"/>: the scalar products, a vector at a time.</summary>
    public double BoundWorkPerProduct { get; init; } = 0.06;

    /// <summary>A bound on 64-bit integers takes this many times as long, since half as many fit a vector.</summary>
    public double LongIntegerFactor { get; init; } = 2.2;

    public double WorkOfBound(int size, bool longIntegers)
    {
        double work = BoundWork + (size * size * (BoundWorkPerPair + (BoundWorkPerProduct * size)));
        return longIntegers ? LongIntegerFactor * work : work;
    }
}
