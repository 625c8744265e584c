using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>The claim that a proof establishes, or else the reason why it does not.</summary>
internal sealed record Verdict(Claim? Claim, long Nodes, string? Reason);

/// <summary>
/// Checks a proof against an instance. It keeps this true: every feasible assignment costs at least the least bound of
/// anything closed so far, or costs the same as an assignment of open pairs in an open node. See docs/proof.md.
/// </summary>
internal sealed class Checker
{
    /// <summary>
    /// Leaves up to this size are checked side by side. A larger one takes much memory, and keeps all cores busy.
    /// </summary>
    private const int LargestSideBySide = 32;

    /// <summary>Enough that no core idles while the oldest leaf is awaited.</summary>
    private const int WaitingLeavesPerCore = 8;

    private readonly Instance instance;
    private readonly Reduced whole;

    /// <summary>The open nodes by their fixed pairs, each with the number of the record that opened it.</summary>
    private readonly Dictionary<Pair[], (OpenNode Node, long Record)> open = new(PathComparer.Instance);

    /// <summary>Leaves that are being checked. A leaf opens nothing, so later records need not wait for it.</summary>
    private readonly Queue<(Task<NodeEffect> Effect, long Record)> leaves = new();

    /// <summary>The least bound of all that is closed, and the number of the record that gave it.</summary>
    private (long Bound, long Record) weakest = (CheckedBound.Infinite, 0);

    /// <summary>The number of the record at hand, or of the one at fault. The header's is 0.</summary>
    private long record;

    private Checker(Instance instance)
    {
        this.instance = instance;
        whole = Reduced.Whole(instance);
    }

    /// <summary>An <see cref="InvalidDataException"/> from the records rejects the proof, with its message.</summary>
    public static Verdict Verify(Instance instance, IEnumerable<ProofRecord> records)
    {
        var checker = new Checker(instance);
        try
        {
            Claim claim;
            try
            {
                using IEnumerator<ProofRecord> reader = records.GetEnumerator();
                claim = checker.Check(reader);
            }
            finally
            {
                // A fault in an earlier record is the one to report.
                checker.AwaitLeaves(0);
            }

            return new Verdict(claim, checker.record - 1, null);
        }
        catch (Exception error) when (error is InvalidDataException or OverflowException)
        {
            string place = checker.record == 0 ? "" : $"record {checker.record}: ";
            string cause = error is OverflowException ? Fault.TooLarge : error.Message;
            return new Verdict(null, Math.Max(0, checker.record - 1), $"{place}{cause}.");
        }
    }

    private Claim Check(IEnumerator<ProofRecord> records)
    {
        Fault.Unless(
            records.MoveNext() && records.Current == new ProofHeader(instance.Fingerprint()),
            "the proof is of another problem; give the same data, restrictions and sense as to the solve");
        OpenRoot();
        for (record = 1; records.MoveNext(); record++)
        {
            if (records.Current is Claim claim)
            {
                Fault.Unless(!records.MoveNext(), "something follows the claim");
                AwaitLeaves(0);
                CheckClaim(claim);
                return claim;
            }

            CheckNode(records.Current as NodeRecord ?? throw new InvalidDataException("a second header follows"));
        }

        throw new InvalidDataException(
            "the proof ends without a claim; the search that wrote it was killed, or is still running");
    }

    /// <summary>Without any feasible assignment there is nothing to cover, and no node is open.</summary>
    private void OpenRoot()
    {
        long[] costs = Array.ConvertAll(whole.Allowed, allowed => allowed ? 0 : Matching.None);
        if (new Matching(whole.Size).Solve(costs) is not null)
        {
            var root = new OpenNode(instance.Fixed, PairSet.Empty(instance.Size), instance.TrivialBound());
            open.Add(root.Path, (root, 0));
        }
    }

    private void CheckNode(NodeRecord node)
    {
        Fault.Unless(open.Remove(node.Path, out (OpenNode Node, long Record) entry), "the node is not an open one");
        bool isLeaf = node is { Closed: true, Evidence.Split: null };
        if (isLeaf && instance.Size - node.Path.Length <= LargestSideBySide)
        {
            leaves.Enqueue((Task.Run(Run), record));
            AwaitLeaves(WaitingLeavesPerCore * Environment.ProcessorCount);
        }
        else
        {
            Apply(Run(), record);
        }

        NodeEffect Run() => NodeCheck.Run(instance, whole, entry.Node, node);
    }

    /// <summary>Waits until no more than this many leaves are being checked.</summary>
    private void AwaitLeaves(int most)
    {
        while (leaves.Count > most)
        {
            (Task<NodeEffect> effect, long source) = leaves.Dequeue();
            try
            {
                Apply(effect.GetAwaiter().GetResult(), source);
            }
            catch
            {
                record = source;
                leaves.Clear();
                throw;
            }
        }
    }

    private void Apply(NodeEffect effect, long source)
    {
        Close(effect.LeastClosed, source);
        foreach (OpenNode node in effect.Opened)
        {
            Fault.Unless(open.TryAdd(node.Path, (node, source)), "a child is listed twice");
        }
    }

    private void CheckClaim(Claim claim)
    {
        Limits.Check(instance, claim);
        if (claim.Assignment.Length > 0)
        {
            Fault.Unless(instance.IsFeasible(claim.Assignment), "the assignment is not feasible");
            Fault.Unless(
                instance.Cost(claim.Assignment) == claim.Cost,
                "the assignment does not have the cost claimed");
        }

        foreach ((OpenNode node, long source) in open.Values)
        {
            Close(node.Bound, source);
        }

        Fault.Unless(
            weakest.Bound >= claim.Bound,
            $"the claimed bound is not reached: a leaf from record {weakest.Record} " +
            $"is proven only to {weakest.Bound}, not {claim.Bound}");
    }

    /// <summary>Of equal bounds the earliest record's is kept, so that the reason does not depend on timing.</summary>
    private void Close(long bound, long source)
    {
        if ((bound, source).CompareTo(weakest) < 0)
        {
            weakest = (bound, source);
        }
    }
}
