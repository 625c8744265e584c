namespace QapBnB.Relaxation;

/// <summary>
/// The constants of <see cref="GilmoreLawlerSearch"/>. They decide where it is tried and how it branches, and never
/// what it discards.
/// </summary>
internal sealed record GilmoreLawlerTuning
{
    /// <summary>Random descents: enough for Knuth's estimate of a short search to be within a small factor.</summary>
    public int Probes { get; init; } = 8;

    /// <summary>Their number doubles while they have taken less than this fraction of the predicted work.</summary>
    public double ProbeFraction { get; init; } = 0.003;

    /// <summary>With so many, the estimate of even a deep and uneven tree is seldom off by half.</summary>
    public int MostProbes { get; init; } = 1024;

    /// <summary>From this ratio on, the dummies get no rows, and only facilities are branched on.</summary>
    public double LeastLocationsPerFacility { get; init; } = 1.25;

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

    /// <summary>Reading the clock takes as long as a small bound, so it is read once in this much work.</summary>
    public double WorkPerClockReading { get; init; } = 50_000;

    /// <summary>
    /// Even a child that its first bound prunes takes work: this fraction of that of a child that keeps the whole gap.
    /// </summary>
    public float LeastChildWeight { get; init; } = 0.1f;

    /// <summary>
    /// Under a move limit, a facility's staying weighs this many times as much as all its moves, since it leaves the
    /// same choice among nearly as many facilities.
    /// </summary>
    public float StayingWeight { get; init; } = 4;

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

    /// <summary>Takes the place of <see cref="BoundWorkPerPair"/> among spare locations, where rows are long.</summary>
    public double SpareWorkPerPair { get; init; } = 1;

    /// <summary>A move bound takes this much, and <see cref="MoveWorkPerPair"/> for each pair that it reads.</summary>
    public double MoveWork { get; init; } = 80;

    /// <summary>See <see cref="MoveWork"/>.</summary>
    public double MoveWorkPerPair { get; init; } = 0.4;

    public double WorkOfBound(int rows, int columns, bool longIntegers)
    {
        double perPair = (rows == columns ? BoundWorkPerPair : SpareWorkPerPair) + (BoundWorkPerProduct * rows);
        double work = BoundWork + (rows * columns * perPair);
        return longIntegers ? LongIntegerFactor * work : work;
    }

    public double WorkOfMoveBound(int rows, int columns) => MoveWork + (MoveWorkPerPair * rows * columns);
}
