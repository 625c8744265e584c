using System.Diagnostics;
using QapBnB.BranchAndBound;
using QapBnB.Formats;
using QapBnB.Model;
using QapBnB.Proof;
using QapBnB.Storage;

namespace QapBnB;

/// <summary>Checks proofs in exact arithmetic, with a checker that knows nothing of the search.</summary>
public static class Verifier
{
    /// <summary>Checks the proof in a file, or on standard input if the path is "-".</summary>
    /// <exception cref="InputException">The file cannot be opened. A damaged or false proof is a result.</exception>
    public static VerifyResult Verify(Problem problem, string path)
    {
        using Stream stream = FileFaults.Reading(
            path, () => path == "-" ? Console.OpenStandardInput() : FileFaults.OpenShared(path));
        return Verify(problem, stream);
    }

    /// <summary>Checks the proof in a stream, which is read once to its end.</summary>
    public static VerifyResult Verify(Problem problem, Stream proof)
    {
        ArgumentNullException.ThrowIfNull(problem);
        ArgumentNullException.ThrowIfNull(proof);
        long start = Stopwatch.GetTimestamp();
        Verdict verdict = Checker.Verify(problem.Instance, new ProofFile(proof).Records(problem.Instance));
        Claim? claim = verdict.Claim;
        Solution? best = claim is { Assignment.Length: > 0 } ? new(claim.Assignment, claim.Cost, default) : null;
        Conclusion? proves = claim is null ? null : ConclusionOf(problem, claim, best);
        return new VerifyResult(problem, best)
        {
            Proves = proves,
            Bound = claim is null || proves == Conclusion.Infeasible ? null : problem.BoundOf(claim.Bound),
            Alternatives = Alternative.Of(problem, ProvenRanks(problem.Instance, claim?.Ranking, best)),
            Nodes = verdict.Nodes,
            Reason = proves == Conclusion.PrecisionLimit ? Precision.Explanation : verdict.Reason,
            Elapsed = Stopwatch.GetElapsedTime(start),
        };
    }

    /// <summary>
    /// A search that was stopped may list more than its bound proves. A listed cost at the bound raises the bound by a
    /// step, since no cost lies between.
    /// </summary>
    private static List<Solution> ProvenRanks(Instance instance, Ranking? ranking, Solution? best)
    {
        List<Solution> proven = [];
        if (ranking is null || best is null)
        {
            return proven;
        }

        long bound = ranking.Bound;
        foreach ((int[] assignment, long cost) in ranking.Alternatives.Prepend((best.Assignment, best.Cost)))
        {
            if (cost <= bound)
            {
                proven.Add(new Solution(assignment, cost, default));
                bound += cost == bound ? instance.CostStep : 0;
            }
        }

        return proven;
    }

    private static Conclusion ConclusionOf(Problem problem, Claim claim, Solution? best)
    {
        // No assignment costs more than the magnitude.
        if (claim.Bound > problem.Instance.Magnitude)
        {
            return Conclusion.Infeasible;
        }

        if (best is null || claim.Bound < best.Cost)
        {
            return Conclusion.Bound;
        }

        return Precision.Suffices(problem, best) ? Conclusion.Optimal : Conclusion.PrecisionLimit;
    }
}
