namespace QapBnB.BranchAndBound;

/// <summary>
/// The fitted models of <see cref="Forecast"/>. A pair has a marginal y, a fixing cost r and a loss q, the last two as
/// fractions of the gap. With a floor added to each sum or factor, a child's weight is (y / r)^WeightPower, and the
/// work of a line is the sum over its children of (q / y)^WorkPower / r^FixingCostPower, over its sum of q to the
/// LineLossPower. Neighbouring values of the powers do about as well.
/// </summary>
internal sealed record ForecastTuning
{
    /// <summary>Added to y: a child that the relaxation does not use still costs a node.</summary>
    public double MarginalFloor { get; init; } = 0.02;

    /// <summary>Added to r: a child whose bound does not rise at once still has a finite subtree.</summary>
    public double FixingCostFloor { get; init; } = 0.1;

    /// <summary>Added to q / y, so that a child without a loss still counts in its line's work.</summary>
    public double LossFloor { get; init; } = 0.05;

    /// <summary>Added to a line's sum of q, which is a divisor.</summary>
    public double LineLossFloor { get; init; } = 0.02;

    /// <summary>Fitted to the iterations below the children of grid and random instances.</summary>
    public double WeightPower { get; init; } = 0.6;

    /// <summary>
    /// Fitted to the subtrees of rival lines at one node. Below 1, it favours lines with few children.
    /// </summary>
    public double WorkPower { get; init; } = 1.0 / 3;

    /// <summary>Fitted to the same subtrees.</summary>
    public double FixingCostPower { get; init; } = 0.2;

    /// <summary>Fitted to the same subtrees.</summary>
    public double LineLossPower { get; init; } = 0.5;

    /// <summary>Without a relaxation, the weight is the fraction of the gap that a pair keeps, to this power.</summary>
    public double KeptGapPower { get; init; } = 3;

    /// <summary>Added to that weight, so that the weights of a line's children have a positive sum.</summary>
    public double WeightFloor { get; init; } = 0.001;
}
