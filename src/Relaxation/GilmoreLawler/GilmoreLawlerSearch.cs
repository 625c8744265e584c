using System.Diagnostics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Depth-first branch and bound in integers, on the Gilmore-Lawler bound or on the move bound. It wins on small and on
/// sparse subproblems, on few facilities among many locations, and where few may move.
/// </summary>
internal sealed class GilmoreLawlerSearch(
    Incumbent incumbent, GilmoreLawlerTuning tuning, CancellationToken cancellation)
{
    private readonly SearchProbe probe = new(tuning, cancellation);

    // Twice as many 32-bit integers fit a vector, so they are used where the costs leave room.
    private readonly GilmoreLawlerPath<int> narrowPath = new(incumbent, tuning);
    private readonly GilmoreLawlerPath<long> widePath = new(incumbent, tuning);
    private readonly MovePath<int> narrowMovePath = new(incumbent, tuning);
    private readonly MovePath<long> wideMovePath = new(incumbent, tuning);

    /// <summary>The tree so far, in the form of <see cref="Exhaustion"/>.</summary>
    private readonly List<int> script = [];
    private SearchPath path = null!;
    private int size;

    /// <summary>The work at which the search is given up, and how much more each better incumbent earns it.</summary>
    private double workLimit, extension;
    private long timeLimit, lastCutoff;

    /// <summary>The clock is next read when the path's work has reached this.</summary>
    private double nextClockReading;

    /// <summary>Searches the whole subproblem, if random probes predict that the allowance will do.</summary>
    public SearchOutcome Run(Subproblem problem, SearchAllowance allowance, long deadline, Random random)
    {
        List<SearchPrediction> predictions = [];
        foreach (SearchPath candidate in PathsFor(problem, allowance))
        {
            double reach = allowance.TrialFraction > 0 ? tuning.HopelessFactor * Budget(candidate, allowance) : 0;
            predictions.Add(probe.Predict(candidate, Math.Max(reach, Worth(candidate, allowance)), random));
        }

        if (predictions.Count == 0)
        {
            return new SearchOutcome();
        }

        (path, double predicted, Line? firstLine) = Best(predictions, allowance);
        double budget = Budget(path, allowance);
        double trial = allowance.TrialFraction * budget;
        bool isTried = predicted <= budget || (trial > 0 && predicted <= tuning.HopelessFactor * budget);
        workLimit = predicted <= budget ? tuning.Overrun * budget : trial;
        extension = trial;
        bool isFinished = isTried && Exhaust(problem, deadline);
        return new SearchOutcome
        {
            Exhaustion = isFinished ? new Exhaustion(incumbent.Cutoff, [.. script]) { ByMoves = path.IsByMoves } : null,
            Nodes = predictions.Sum(prediction => prediction.Path.Nodes),
            Work = predictions.Sum(prediction => prediction.Path.Work),
            Overran = !isFinished && path.Work > budget,
            IsWorthSplitting = !isFinished && Math.Max(predicted, path.Work) < Worth(path, allowance),
            FirstLine = path.BranchesOnFacilities ? firstLine : null,
        };
    }

    private static double Worth(SearchPath path, SearchAllowance allowance) =>
        path.IsByMoves ? allowance.ByMoves : allowance.Usual;

    private static double Budget(SearchPath path, SearchAllowance allowance) =>
        Math.Min(Worth(path, allowance), allowance.Longest);

    /// <summary>The shortest search that is worth its work. If there is none, the first.</summary>
    private static SearchPrediction Best(List<SearchPrediction> predictions, SearchAllowance allowance) =>
        predictions.Where(each => each.Work <= Worth(each.Path, allowance)).MinBy(each => each.Work) ?? predictions[0];

    private IEnumerable<SearchPath> PathsFor(Subproblem problem, SearchAllowance allowance)
    {
        if (MovePath<long>.Fits(problem))
        {
            yield return MovePath<int>.Fits(problem) ? narrowMovePath.Load(problem) : wideMovePath.Load(problem);
        }

        if (allowance.IsOnlyByMoves)
        {
            yield break;
        }

        // A checker reads the alternatives off the nodes in which every real facility is placed.
        int[] rows = SearchCosts.RowsOf(problem, placesIdle: incumbent.KeepsAlternatives, tuning);
        var costs = new SearchCosts(problem, rows);
        yield return GilmoreLawlerPath<int>.Fits(costs) ? narrowPath.Load(costs) : widePath.Load(costs);
    }

    private bool Exhaust(Subproblem problem, long deadline)
    {
        size = problem.Size;
        timeLimit = deadline;
        lastCutoff = incumbent.Cutoff;
        nextClockReading = 0;
        script.Clear();
        return Search(0, -1);
    }

    /// <summary>
    /// Searches a level, whose choice on its parent's line is the label, or -1 at the top. False if the work or the
    /// time ran out.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private bool Search(int depth, int label)
    {
        if (MustStop())
        {
            return false;
        }

        if (!path.Expand(depth, out Line line, out ReadOnlySpan<SearchChild> children))
        {
            return true;
        }

        if (label >= 0)
        {
            script.Add(label + 1);
        }

        script.Add(line.IsLocation ? size + line.Index : line.Index);
        foreach (ref readonly SearchChild child in children)
        {
            if (child.Bound < path.Enough)
            {
                path.Descend(depth, child);
                if (!Search(depth + 1, child.Other))
                {
                    return false;
                }
            }
        }

        script.Add(0);
        return true;
    }

    [MethodImpl(Simd.Inline)]
    private bool MustStop()
    {
        if (incumbent.Cutoff < lastCutoff)
        {
            lastCutoff = incumbent.Cutoff;
            workLimit = Math.Max(workLimit, path.Work + extension);
        }

        if (path.Work < nextClockReading)
        {
            return path.Work > workLimit;
        }

        cancellation.ThrowIfCancellationRequested();
        nextClockReading = path.Work + tuning.WorkPerClockReading;
        return path.Work > workLimit || Stopwatch.GetTimestamp() >= timeLimit;
    }
}
