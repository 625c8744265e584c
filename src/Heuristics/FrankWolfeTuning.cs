namespace QapBnB.Heuristics;

/// <summary>The constants of <see cref="FrankWolfe"/>. None affects what is proven.</summary>
internal sealed record FrankWolfeTuning
{
    /// <summary>The most steps of one descent. A hidden matching mostly shows within half of them.</summary>
    public int Iterations { get; init; } = 40;

    /// <summary>The part of the way that a step goes. Whole steps can swing between two points for ever.</summary>
    public float StepLength { get; init; } = 0.5f;

    /// <summary>
    /// The sharpness of the soft assignments grows geometrically from this. Above about 4, the first steps commit to
    /// chance, as steps to vertices do.
    /// </summary>
    public double FirstSharpness { get; init; } = 1.2;

    /// <summary>It grows to this, at which the iterate is close enough to a vertex to be rounded.</summary>
    public double LastSharpness { get; init; } = 6;

    /// <summary>Later descents multiply or divide each by up to this, since no one schedule suits all graphs.</summary>
    public double SharpnessSpread { get; init; } = 2;

    /// <summary>
    /// Three do for random graphs. In clustered ones, the errors that they leave in the rows' sums let several clusters
    /// claim the same place.
    /// </summary>
    public int SinkhornSweeps { get; init; } = 10;

    /// <summary>Just enough to leave the barycentre where it is stationary, as it is for regular graphs.</summary>
    public double FirstNoise { get; init; } = 0.01;

    /// <summary>Later descents start with up to this much noise: enough to end elsewhere.</summary>
    public double Noise { get; init; } = 3;

    /// <summary>A descent ends once the iterate's sum of squares is this part of a vertex's.</summary>
    public double NearVertex { get; init; } = 0.95;

    /// <summary>
    /// The first descent offers a rough rounding after each so many nanoseconds, in case a time limit cuts it short.
    /// </summary>
    public double WorkBetweenOffers { get; init; } = 5e7;

    /// <summary>Nanoseconds per multiplication of a dense product, in the count of <see cref="TabuTuning"/>.</summary>
    public double WorkPerDenseProduct { get; init; } = 0.025;

    /// <summary>Likewise of a sparse product, which loads a vector for each.</summary>
    public double WorkPerSparseProduct { get; init; } = 0.08;

    /// <summary>Likewise per pair, for the rest of a step.</summary>
    public double StepWorkPerPair { get; init; } = 4;

    /// <summary>Likewise per pair, for the assignment problem that rounds the last iterate.</summary>
    public double RoundingWorkPerPair { get; init; } = 15;
}
