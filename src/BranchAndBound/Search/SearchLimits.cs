using System.Diagnostics;

namespace QapBnB.BranchAndBound;

/// <summary>Decides how far one run of the search goes.</summary>
internal interface ISearchLimits
{
    /// <summary>With more nodes than this in the frontier, the deepest go first.</summary>
    int Ample { get; }

    /// <summary>See <see cref="Outlook.SharpensUntil"/>.</summary>
    long SharpensUntil => long.MinValue;

    /// <summary>Whether the workers may have another node.</summary>
    bool AllowsNode(SearchTree tree);

    /// <summary>Why the run ends now; null if it goes on.</summary>
    SolveStatus? Verdict(SearchTree tree);

    /// <summary>Whether the run will end well before a search that is predicted to need so many more seconds.</summary>
    bool IsOutOfReach(double? secondsLeft) => false;
}

/// <summary>The user's limits. Time and nodes count from the start of this run, also if it continues another.</summary>
internal sealed class SearchLimits(
    Problem problem, SolveOptions options, long earlierNodes, CancellationToken cancellation) : ISearchLimits
{
    /// <summary>A prediction is often off by a factor of two, and seldom by this.</summary>
    private const double PredictionMargin = 3;

    /// <summary>A search with too few nodes for a prediction after this part of its time will hardly end.</summary>
    private const double LateFraction = 1 / 3.0;

    /// <summary>The rest of the time lets the root be branched, so that a resumed search need not repeat it.</summary>
    private const double SharpeningFraction = 0.8;

    private readonly long deadline = Clock.Deadline(options.TimeLimit);
    private readonly long nodeLimit = options.NodeLimit ?? long.MaxValue;

    public int Ample => int.MaxValue;

    public long SharpensUntil { get; } =
        options.TimeLimit is { } limit ? Clock.Deadline(SharpeningFraction * limit) : long.MinValue;

    public bool AllowsNode(SearchTree tree) => NodesOfRun(tree) + tree.Held < nodeLimit;

    public SolveStatus? Verdict(SearchTree tree)
    {
        if (tree.IsClosed)
        {
            return SolveStatus.Optimal;
        }

        if (cancellation.IsCancellationRequested)
        {
            return SolveStatus.Interrupted;
        }

        if (IsGapReached(tree))
        {
            return SolveStatus.GapLimit;
        }

        if (Stopwatch.GetTimestamp() >= deadline)
        {
            return SolveStatus.TimeLimit;
        }

        if (NodesOfRun(tree) >= nodeLimit)
        {
            return SolveStatus.NodeLimit;
        }

        // Each run takes at least one node, so that a search resumed under the same limit still advances.
        return tree.Frontier.IsFull && NodesOfRun(tree) > 0 ? SolveStatus.MemoryLimit : null;
    }

    public bool IsOutOfReach(double? secondsLeft)
    {
        if (deadline == long.MaxValue)
        {
            return false;
        }

        double allowed = Stopwatch.GetElapsedTime(Stopwatch.GetTimestamp(), deadline).TotalSeconds;
        return secondsLeft is { } needed
            ? needed > PredictionMargin * allowed
            : allowed <= (1 - LateFraction) * options.TimeLimit!.Value.TotalSeconds;
    }

    private long NodesOfRun(SearchTree tree) => tree.Nodes - earlierNodes;

    /// <summary>With alternatives it is the gap of the last one, so that all are within it.</summary>
    private bool IsGapReached(SearchTree tree)
    {
        if (options.Gap == 0 || !tree.Shortlist.IsFull)
        {
            return false;
        }

        decimal last = problem.ObjectiveOf(tree.Shortlist.Solutions[^1]);
        return AssignmentResult.GapOf(last, problem.BoundOf(tree.RankingBound)) <= options.Gap;
    }
}
