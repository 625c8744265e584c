using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Proof;
using QapBnB.Storage;

namespace QapBnB;

/// <summary>
/// Has the checker confirm each record as the search makes it. It runs on the search's thread, which hands out no node
/// while the checker is behind.
/// </summary>
/// <param name="instance">What is being solved.</param>
/// <param name="threads">How many records may be checked at once.</param>
/// <param name="saved">What the checker knew when a resumed search was saved.</param>
internal sealed class RunningCheck(Instance instance, int threads, CheckerState? saved) : ISearchObserver
{
    private readonly Checker checker = new(instance, threads, saved);

    /// <summary>The record goes through its bytes, so the checker sees only what a proof file would hold.</summary>
    public void NodeDone(Node node, NodeReport report) => Confirm(() =>
    {
        byte[] bytes = ProofFormat.Encode(ProofRecording.RecordOf(report));
        checker.Take(ProofFormat.Decode(bytes, instance.Size));
    });

    public void Finished(SolveResult result, SearchState? state)
    {
        Confirm(() => checker.Finish(ProofRecording.ClaimOf(state, instance)));
        result.Verified = true;
    }

    /// <summary>Waits until all records so far are confirmed, so that no checkpoint holds a false one.</summary>
    public CheckerState Export()
    {
        CheckerState? state = null;
        Confirm(() => state = checker.Export());
        return state!;
    }

    private static void Confirm(Action step)
    {
        try
        {
            step();
        }
        catch (InvalidDataException error)
        {
            throw new VerificationException(error);
        }
    }
}
