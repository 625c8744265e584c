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
    private readonly Instance instance;
    private readonly Reduced whole;
    private readonly Dictionary<Pair[], OpenNode> open = new(PathComparer.Instance);

    /// <summary>The least bound of all that is closed, and the number of the record that gave it.</summary>
    private (long Bound, long Record) weakest = (long.MaxValue, 0);
    private long record;

    private Checker(Instance instance) => (this.instance, whole) = (instance, Reduced.Whole(instance));

    public static Verdict Verify(Instance instance, Stream stream)
    {
        var checker = new Checker(instance);
        try
        {
            return new Verdict(checker.Check(new ProofFile(stream)), checker.record - 1, null);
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

    private Claim Check(ProofFile file)
    {
        file.ReadHeader(instance);

        // Without any feasible assignment there is nothing to cover.
        if (new Matching(whole.Size).Solve(Array.ConvertAll(whole.Allowed, allowed => allowed ? 0 : Matching.None)) != Matching.None)
        {
            open.Add(instance.Fixed, new OpenNode(PairSet.Empty(instance.Size), instance.TrivialBound(), 0));
        }

        for (record = 1; file.Read(instance) is var (kind, contents); record++)
        {
            if (kind == RecordKind.Claim)
            {
                Claim claim = ProofFormat.ReadClaim(contents, instance.Size);
                Require(contents.AtEnd && file.Read(instance) is null, "something follows the claim");
                CheckClaim(claim);
                return claim;
            }

            Require(kind == RecordKind.Node, "the kind of record is unknown");
            NodeRecord node = ProofFormat.ReadNode(contents, instance.Size);
            Require(contents.AtEnd, "the record goes on after its end");
            CheckNode(node);
        }

        throw new InvalidDataException("the proof ends without a claim; the search that wrote it was killed, or is still running");
    }

    private void CheckNode(NodeRecord node)
    {
        Require(open.Remove(node.Path, out OpenNode? state), "the node is not an open one");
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
                Close(proven.With(pair), record);
                reduced.Open[reduced.Cell(pair)] = false;
            }
        }

        if (node.Evidence.Exhaustion is { } exhaustion)
        {
            new SearchReplay(instance, reduced, exhaustion).Check();
            Close(Math.Max(bound, exhaustion.Threshold), record);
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
            Close(bound, record);
        }
        else
        {
            open.Add(node.Path, new OpenNode(discarded, bound, record));
        }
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

    private void Close(long bound, long source) => weakest = bound < weakest.Bound ? (bound, source) : weakest;

    private sealed record OpenNode(PairSet Discarded, long Bound, long Record);
}
