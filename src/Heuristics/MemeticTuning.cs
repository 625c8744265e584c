namespace QapBnB.Heuristics;

/// <summary>The constants of <see cref="MemeticSearch"/>. None affects what is proven.</summary>
internal sealed record MemeticTuning
{
    /// <summary>The members of the first population: few, so that an easy problem is soon done. At least 2.</summary>
    public int FirstCapacity { get; init; } = 6;

    /// <summary>
    /// Each search of the first population takes this many steps per facility: short, since crossing leaves a valley
    /// sooner than a long search does.
    /// </summary>
    public double FirstStepsPerFacility { get; init; } = 2;

    /// <summary>
    /// Each population is this many times as large as the last, and its searches this many times as long. So the effort
    /// grows until it suits the problem, and the earlier populations take a bounded part of it.
    /// </summary>
    public double Growth { get; init; } = 1.3;

    /// <summary>
    /// From this size on, all growth goes into the searches' length. Problems that such a population does not settle,
    /// such as microarray layouts, gain several times as much from longer searches as from more members.
    /// </summary>
    public int MostCapacity { get; init; } = 14;

    /// <summary>
    /// A child differs from its first parent by at least this many swaps per facility, so that its search does not
    /// fall straight back to that parent.
    /// </summary>
    public double LeastSwapsPerFacility { get; init; } = 0.25;

    /// <summary>
    /// A population has converged, and ends, once this many children per member have failed in a row to enter it.
    /// </summary>
    public int Patience { get; init; } = 2;

    /// <summary>
    /// Frank-Wolfe starts are made from this many movable facilities on. With fewer, tabu search alone finds a hidden
    /// matching within milliseconds.
    /// </summary>
    public int LeastForFrankWolfe { get; init; } = 40;

    /// <summary>Their share of the work before anything is known of their success.</summary>
    public double FirstFrankWolfeShare { get; init; } = 0.5;

    /// <summary>Their share if they always lose: enough to notice if that changes.</summary>
    public double LeastFrankWolfeShare { get; init; } = 0.02;

    /// <summary>Their share if they always win. The rest lets crossing combine what they found.</summary>
    public double MostFrankWolfeShare { get; init; } = 0.8;

    /// <summary>Each result moves the share by this part of the way to the one or the other.</summary>
    public double FrankWolfeShareStep { get; init; } = 0.3;

    public FrankWolfeTuning FrankWolfe { get; init; } = new();

    /// <summary>The tabu search that improves each child.</summary>
    public TabuTuning Tabu { get; init; } = new();
}
