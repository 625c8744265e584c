namespace QapBnB.Relaxation;

/// <summary>When a node that has stalled gets a smaller penalty. Gaps are multiples of the penalty's scale.</summary>
internal sealed record DescentTuning
{
    /// <summary>A smaller gap is mostly the noise that the penalty makes, whatever the data.</summary>
    public double NoiseGap { get; init; } = 0.007;

    /// <summary>The limit where the data have a finer scale, or an earlier step has shown one.</summary>
    public double CoarseGap { get; init; } = 0.1;

    /// <summary>Each step divides the penalty by this. After a long one, coarse errors are slow to go.</summary>
    public double Step { get; init; } = 3;

    /// <summary>A step that leaves more than this much of the gap is the last: the rest is no noise.</summary>
    public double LargestRemainder { get; init; } = 0.6;

    /// <summary>After so many steps, the noise of the 16-bit products is larger than the penalty's.</summary>
    public int MostSteps { get; init; } = 6;
}

/// <summary>
/// Lowers one node's penalty step by step. Where costs lie on two scales, the coarse one sets the penalty, and the
/// bound stalls before it has seen the fine one. By then the multiplier has only about the gap to go, and a penalty
/// of that size suits it.
/// </summary>
/// <param name="tuning">The thresholds.</param>
/// <param name="scale">That of the node's penalties at its start.</param>
/// <param name="knownGap">From the node's bound at its start to the cutoff.</param>
/// <param name="hasFinerScale">Whether the data show costs far below the largest.</param>
internal sealed class PenaltyDescent(DescentTuning tuning, double scale, double knownGap, bool hasFinerScale)
{
    private double lastGap = double.PositiveInfinity;

    public int Steps { get; private set; }

    /// <summary>The present penalties over those at the node's start.</summary>
    public double Factor { get; private set; } = 1;

    /// <summary>The least gap that is known, as of the last step.</summary>
    public double Gap => Math.Min(knownGap, lastGap);

    /// <summary>Whether a step promises to help a node that has stalled this far below its cutoff.</summary>
    public bool Helps(double gap)
    {
        double largest = hasFinerScale || Steps > 0 ? tuning.CoarseGap : tuning.NoiseGap;
        bool isSmall = Math.Min(gap, knownGap) < largest * Factor * scale;
        return isSmall && gap <= tuning.LargestRemainder * lastGap && Steps < tuning.MostSteps;
    }

    public void Step(double gap)
    {
        lastGap = gap;
        Factor /= tuning.Step;
        Steps++;
    }
}
