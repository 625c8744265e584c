using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>Decides when <see cref="Relaxer.Run"/> estimates the bound, and when it ends.</summary>
internal interface IStoppingRule
{
    /// <summary>Asked after each iteration, with their number since the load.</summary>
    bool IsCheckDue(int iterations);

    /// <summary>Asked at each check. It may certify and round the iterate.</summary>
    bool ShouldStop(EstimatedIterate iterate, int iterations);
}

/// <summary>
/// A method for the relaxation. One object serves subproblem after subproblem: <see cref="Load"/> one, iterate, and
/// <see cref="Estimate"/> the iterate, through which alone its results are read.
/// </summary>
internal abstract class Relaxer
{
    /// <summary>Since the last load.</summary>
    public int Iterations { get; private set; }

    /// <summary>Whether the last load could use its warm start.</summary>
    public bool StartedWarm { get; private set; }

    /// <summary>As of the last load.</summary>
    protected long Cutoff { get; private set; }

    /// <summary>Likewise.</summary>
    protected Solution? Best { get; private set; }

    /// <param name="problem">What is relaxed.</param>
    /// <param name="warm">An ancestor's iterate, if there is one.</param>
    /// <param name="gap">From the node's bound so far to the cutoff. It tells a warm start how fine it must be.</param>
    /// <param name="deadline">The timestamp at which a cold start cuts its preparations short.</param>
    /// <param name="cutoff">The cost to beat, which tells huge costs from the others.</param>
    /// <param name="best">The best assignment known. No cost that it pays counts as huge.</param>
    public void Load(
        Subproblem problem,
        WarmStart? warm = null,
        double gap = 0,
        long deadline = long.MaxValue,
        long cutoff = long.MaxValue,
        Solution? best = null)
    {
        Cutoff = cutoff;
        Best = best;

        // These two stand if the start is cancelled.
        Iterations = 0;
        StartedWarm = false;
        StartedWarm = Start(problem, warm, gap, deadline);
    }

    public void Iterate()
    {
        Step();
        Iterations++;
    }

    /// <summary>The present iterate with its bound in floats, or null if the floats have left their range.</summary>
    public abstract EstimatedIterate? Estimate();

    /// <summary>
    /// Iterates until the rule says stop. Returns the last iterate, or null if the iteration diverged.
    /// </summary>
    public EstimatedIterate? Run(IStoppingRule rule)
    {
        while (true)
        {
            do
            {
                Iterate();
            }
            while (!rule.IsCheckDue(Iterations));

            EstimatedIterate? iterate = Estimate();
            if (iterate is null || rule.ShouldStop(iterate, Iterations))
            {
                return iterate;
            }
        }
    }

    /// <summary>Does the work of <see cref="Load"/>, and returns whether it used the warm start.</summary>
    protected abstract bool Start(Subproblem problem, WarmStart? warm, double gap, long deadline);

    /// <summary>One iteration.</summary>
    protected abstract void Step();
}
