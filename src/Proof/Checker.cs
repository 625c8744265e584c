using System.Diagnostics.CodeAnalysis;
using System.Runtime.ExceptionServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>The claim that a proof establishes, or else the reason why it does not.</summary>
internal sealed record Verdict(Claim? Claim, long Nodes, string? Reason);

/// <summary>
/// Checks a proof against an instance. It keeps this true: every feasible assignment costs at least the least bound of anything
/// closed so far, or has an equal under symmetry in an open node, where it costs at least that node's bound. See docs/proof.md.
/// </summary>
internal sealed class Checker
{
    /// <summary>Leaves up to this size are checked side by side. A larger one takes much memory, and keeps all cores busy by itself.</summary>
    private const int LargestSideBySide = 32;

    private readonly Instance instance;
    private readonly Reduced whole;
    private readonly Dictionary<Pair[], OpenNode> open = new(PathComparer.Instance);

    /// <summary>Leaves that are being checked, with their records' numbers. A leaf opens nothing, so later records need not wait for it.</summary>
    private readonly Queue<(Task<long> Bound, long Record)> leaves = new();

    /// <summary>The least bound of all that is closed, and the number of the record that gave it.</summary>
    private (long Bound, long Record) weakest = (long.MaxValue, 0);
    private long record;

    private Checker(Instance instance) => (this.instance, whole) = (instance, Reduced.Whole(instance));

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
            string cause = error is OverflowException ? "a number is too large for exact arithmetic" : error.Message;
            return new Verdict(null, Math.Max(0, checker.record - 1), checker.record == 0 ? $"{cause}." : $"record {checker.record}: {cause}.");
        }
    }

    public static void Require([DoesNotReturnIf(false)] bool condition, string fault)
    {
        if (!condition)
        {
            throw new InvalidDataException(fault);
        }
    }

    /// <summary>Runs independent checks on all cores.</summary>
    public static void ForEach(int count, Action<int> check)
    {
        try
        {
            Parallel.For(0, count, check);
        }
        catch (AggregateException errors)
        {
            ExceptionDispatchInfo.Throw(errors.InnerExceptions[0]);
        }
    }

    private Claim Check(IEnumerator<ProofRecord> records)
    {
        Require(
            records.MoveNext() && records.Current == new ProofHeader(instance.Fingerprint()),
            "the proof is of another problem; give the same data, restrictions and sense as to the solve");

        // Without any feasible assignment there is nothing to cover.
        if (new Matching(whole.Size).Solve(Array.ConvertAll(whole.Allowed, allowed => allowed ? 0 : Matching.None)) != Matching.None)
        {
            open.Add(instance.Fixed, new OpenNode(PairSet.Empty(instance.Size), instance.TrivialBound(), 0));
        }

        for (record = 1; records.MoveNext(); record++)
        {
            if (records.Current is Claim claim)
            {
                Require(!records.MoveNext(), "something follows the claim");
                AwaitLeaves(0);
                CheckClaim(claim);
                return claim;
            }

            NodeRecord node = records.Current as NodeRecord ?? throw new InvalidDataException("a second header follows");
            Require(open.Remove(node.Path, out OpenNode? state), "the node is not an open one");
            if (node is { Closed: true, Evidence.Split: null } && instance.Size - node.Path.Length <= LargestSideBySide)
            {
                leaves.Enqueue((Task.Run(() => CheckNode(node, state)), record));
                AwaitLeaves(8 * Environment.ProcessorCount);
            }
            else
            {
                Close(CheckNode(node, state), record);
            }
        }

        throw new InvalidDataException("the proof ends without a claim; the search that wrote it was killed, or is still running");
    }

    /// <summary>Waits until no more than this many leaves are being checked. A fault leaves its record's number behind.</summary>
    private void AwaitLeaves(int most)
    {
        while (leaves.Count > most)
        {
            (Task<long> bound, long source) = leaves.Dequeue();
            try
            {
                Close(bound.GetAwaiter().GetResult(), source);
            }
            catch
            {
                record = source;
                leaves.Clear();
                throw;
            }
        }
    }

    /// <summary>Opens what the record leaves open, and returns the least bound of what it closes.</summary>
    private long CheckNode(NodeRecord node, OpenNode state)
    {
        long closed = long.MaxValue;
        Reduced reduced = whole.Fix(node.Path);
        for (int cell = 0; cell < reduced.Open.Length; cell++)
        {
            reduced.Open[cell] &= !state.Discarded.Contains(reduced.Facilities[cell / reduced.Size], reduced.Locations[cell % reduced.Size]);
        }

        (long bound, PairSet discarded, List<CheckedBound> bounds) = (state.Bound, state.Discarded, []);
        foreach (BoundStep step in node.Evidence.Steps)
        {
            var proven = new CheckedBound(instance, reduced, step.Witness is null ? Leaders.GilmoreLawler(reduced) : Leaders.Of(reduced, step.Witness), step.Duals);
            bounds.Add(proven);
            bound = Math.Max(bound, proven.Value);
            discarded = discarded.With(Array.ConvertAll(step.Discards, reduced.Global));
            foreach (Pair pair in step.Discards)
            {
                closed = Math.Min(closed, proven.With(pair));
                reduced.Open[reduced.Cell(pair)] = false;
            }
        }

        if (node.Evidence.Exhaustion is { } exhaustion)
        {
            new SearchReplay(instance, reduced, exhaustion).Check();
            closed = Math.Min(closed, Math.Max(bound, exhaustion.Threshold));
        }
        else if (node.Evidence.Split is { } split)
        {
            CheckCover(reduced, split);
            foreach (Pair pair in split.Children.Select(split.Line.At))
            {
                var child = new OpenNode(discarded, bounds.Aggregate(bound, (most, proven) => Math.Max(most, proven.With(pair))), record);
                Require(open.TryAdd([.. node.Path, reduced.Global(pair)], child), "a child is listed twice");
            }
        }
        else if (node.Closed)
        {
            closed = Math.Min(closed, bound);
        }
        else
        {
            open.Add(node.Path, new OpenNode(discarded, bound, record));
        }

        return closed;
    }

    /// <summary>Every pair of the line must be a child, or closed, or be taken to such a pair by the symmetries.</summary>
    private static void CheckCover(Reduced node, Split split)
    {
        foreach (int[] symmetry in split.Symmetries)
        {
            Require(symmetry.Order().SequenceEqual(Enumerable.Range(0, node.Size)), "a symmetry is not a permutation");
            Require(node.IsSymmetry(symmetry, !split.Line.IsLocation), "a stated symmetry is false: it changes a cost or a forbidden pair");
        }

        HashSet<int> covered = [.. split.Children, .. Enumerable.Range(0, node.Size).Where(other => !node.Open[node.Cell(split.Line.At(other))])];
        for (var fresh = new Stack<int>(covered); fresh.TryPop(out int other);)
        {
            foreach (int[] symmetry in split.Symmetries.Where(symmetry => covered.Add(symmetry[other])))
            {
                fresh.Push(symmetry[other]);
            }
        }

        Require(covered.Count == node.Size, "the children do not cover all assignments of the node");
    }

    private void CheckClaim(Claim claim)
    {
        if (claim.Assignment.Length > 0)
        {
            Require(instance.IsFeasible(claim.Assignment), "the assignment is not feasible");
            Require(instance.Cost(claim.Assignment) == claim.Cost, "the assignment does not have the cost claimed");
        }

        foreach (OpenNode node in open.Values)
        {
            Close(node.Bound, node.Record);
        }

        Require(weakest.Bound >= claim.Bound, $"the claimed bound is not reached: a leaf from record {weakest.Record} is proven only to {weakest.Bound}, not {claim.Bound}");
    }

    private void Close(long bound, long source) => weakest = (bound, source).CompareTo(weakest) < 0 ? (bound, source) : weakest;

    private sealed record OpenNode(PairSet Discarded, long Bound, long Record);
}
