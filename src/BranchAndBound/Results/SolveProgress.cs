namespace QapBnB;

/// <summary>The state of a running solve.</summary>
public sealed class SolveProgress
{
    internal SolveProgress()
    {
    }

    /// <summary>What found a better assignment, if that is the news; otherwise null.</summary>
    public SolutionSource? Source { get; internal init; }

    /// <summary>The best cost so far; null before the first assignment.</summary>
    public decimal? Objective { get; internal init; }

    /// <summary>No assignment is better than this.</summary>
    public decimal Bound { get; internal init; }

    /// <summary>As <see cref="AssignmentResult.Gap"/>.</summary>
    public double? Gap => AssignmentResult.GapOf(Objective, Bound);

    /// <summary>The nodes that were worked on.</summary>
    public long Nodes { get; internal init; }

    /// <summary>The nodes still to do.</summary>
    public long OpenNodes { get; internal init; }

    /// <summary>An estimate of the part of the work that is done, from 0 to 1.</summary>
    public double Explored { get; internal init; }

    /// <summary>The ADMM iterations so far.</summary>
    public long Iterations { get; internal init; }

    /// <summary>The time on the clock.</summary>
    public TimeSpan Elapsed { get; internal init; }

    /// <summary>
    /// An estimate of the time on the clock until the search is over, whatever its limits; null until a few nodes are
    /// done. It is <see cref="TimeSpan.MaxValue"/> if it is beyond that.
    /// </summary>
    public TimeSpan? TimeLeft { get; internal init; }

    /// <summary>Something that the user should know, if that is the news; otherwise null.</summary>
    public string? Notice { get; internal init; }

    internal static TimeSpan Capped(double seconds) =>
        seconds < Math.Floor(TimeSpan.MaxValue.TotalSeconds) ? TimeSpan.FromSeconds(seconds) : TimeSpan.MaxValue;

    /// <summary>The same counters, with a notice as the news.</summary>
    internal SolveProgress With(string notice) => new()
    {
        Notice = notice,
        Objective = Objective,
        Bound = Bound,
        Nodes = Nodes,
        OpenNodes = OpenNodes,
        Explored = Explored,
        Iterations = Iterations,
        Elapsed = Elapsed,
        TimeLeft = TimeLeft,
    };
}
