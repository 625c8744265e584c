using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>Turns one node's iterates into exact bounds, and keeps the highest.</summary>
/// <param name="tuning">Says how much rounding may lose.</param>
/// <param name="incumbent">Its cutoff is the bound to reach.</param>
/// <param name="costStep">Bounds round up to costs that are this far apart.</param>
/// <param name="certified">Told of the best exact bound after each certification.</param>
/// <param name="earlier">A bound that the node has already.</param>
internal sealed class Certifier(
    PruningTuning tuning, Incumbent incumbent, long costStep, Action<DualBound>? certified, DualBound? earlier = null)
{
    /// <summary>Null until there is one.</summary>
    public DualBound? Best { get; private set; } = earlier;

    /// <summary>Whether the float bound would round up to the cutoff.</summary>
    public bool PromisesToPrune(EstimatedIterate iterate) => iterate.Estimate.Above(incumbent.Cutoff) > -costStep;

    /// <summary>
    /// Returns the best bound so far. Coarse integers keep the proof short. Fine ones are tried only where those fall
    /// just short, or lose much of what a node with a lowered penalty has gained.
    /// </summary>
    public DualBound Certify(EstimatedIterate iterate, bool isPenaltyLowered)
    {
        Best = DualBound.Better(Best, iterate.Certify(ExactBound.CoarseBits));
        double gap = (double)incumbent.Cutoff - Best.Value;
        bool losesMuch = isPenaltyLowered && iterate.Estimate.Above(Best.Value) > tuning.LargestRoundingLoss * gap;
        if ((PromisesToPrune(iterate) || losesMuch) && Best.Value < incumbent.Cutoff)
        {
            Best = DualBound.Better(Best, iterate.Certify(ExactBound.FineBits));
        }

        certified?.Invoke(Best);
        return Best;
    }
}
