namespace QapBnB.Heuristics;

/// <summary>
/// Splits the work between searches from Frank-Wolfe starts and the others. The former's share is how often they have
/// lately beaten the last cross: often in graph matching, and seldom on a layout. Beating a random start shows nothing.
/// </summary>
internal sealed class FrankWolfeShare(MemeticTuning tuning)
{
    private double share = tuning.FirstFrankWolfeShare;

    /// <summary>The work that Frank-Wolfe starts have been granted and not used.</summary>
    private double credit;
    private Merit? rival;

    public bool IsDue => credit >= 0;

    /// <summary>Grants the share that goes with this much work of the other searches.</summary>
    public void Grant(double otherWork) => credit += otherWork * share / (1 - share);

    public void Charge(double work) => credit -= work;

    public void RecordCross(Merit result) => rival = result;

    public void RecordDescent(Merit result)
    {
        if (rival is { } other)
        {
            double wanted = result.IsBetterThan(other) ? tuning.MostFrankWolfeShare : tuning.LeastFrankWolfeShare;
            share += tuning.FrankWolfeShareStep * (wanted - share);
        }
    }
}
