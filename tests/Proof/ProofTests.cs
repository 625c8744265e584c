using CsCheck;
using QapBnB.Proof;

namespace QapBnB.Tests;

public class ProofTests
{
    private const string Unsupported = "the witness does not support the bound";

    /// <summary>Has symmetries, cuts and witnesses.</summary>
    private static readonly Lazy<Recording> Relaxed =
        new(() => new Recording(Generator.Make("grid", 8, 4), Recording.Unaided));

    /// <summary>Has a search script.</summary>
    private static readonly Lazy<Recording> Searched =
        new(() => new Recording(Generator.Make("grid", 8, 4), Recording.OneThread with { Relaxation = false }));

    [Fact]
    public void A_proof_written_again_unchanged_holds() => Assert.Null(Reason(Relaxed.Value, evidence => evidence));

    [Fact]
    public void A_dropped_child_is_rejected() =>
        Rejected("do not cover", Splits(split => split with { Children = [.. split.Children.SkipLast(1)] }));

    [Fact]
    public void A_child_listed_twice_is_rejected() => Rejected(
        "listed twice",
        Splits(split => split with { Children = [.. split.Children, .. split.Children.Take(1)] }));

    [Fact]
    public void A_changed_witness_is_rejected() => Rejected(
        Unsupported,
        Witnesses(witness => witness with { Factor = [.. witness.Factor.Select(entry => entry + 500)] }));

    [Fact]
    public void A_witness_that_would_overflow_is_rejected() => Rejected(
        "too large for exact arithmetic",
        Witnesses(witness => witness with { Factor = [.. witness.Factor.Select(_ => int.MaxValue)] }));

    [Fact]
    public void A_negative_cut_multiplier_is_rejected()
    {
        Rejected("negative multiplier", Witnesses(witness => witness with { Cuts = Negated(witness.Cuts) }));

        static CutSet Negated(CutSet cuts) =>
            cuts with { Inequalities = [.. cuts.Inequalities.Select(cut => (cut.Triangle, -cut.Weight))] };
    }

    [Fact]
    public void A_false_symmetry_is_rejected() =>
        Rejected("symmetry is false", Symmetries(m => [.. Enumerable.Range(1, m - 1), 0]));

    [Fact]
    public void A_symmetry_that_is_no_permutation_is_rejected() =>
        Rejected("not a permutation", Symmetries(m => new int[m]));

    [Fact]
    public void Raised_duals_are_rejected() => Rejected(Unsupported, RaiseDuals);

    [Fact]
    public void The_first_of_several_false_leaves_is_the_one_named()
    {
        var run = new Recording(Generator.Make("symmetric", 13, 1), Recording.OneThread with { GilmoreLawler = false });
        int[] leaves =
        [
            .. run.Nodes.Index()
                .Where(node => node.Item.Report.Evidence is { Split: null, Steps.Count: > 0 })
                .Select(node => node.Index + 1),
        ];
        Assert.True(leaves.Length > 2);
        foreach (int first in leaves.Take(2).Append(leaves[^1]))
        {
            int record = 0;
            string reason = Reason(run, evidence => ++record < first ? evidence : RaiseDuals(evidence));
            Assert.StartsWith($"record {first}: {Unsupported}", reason);
        }
    }

    [Fact]
    public void A_node_closed_without_reason_is_rejected() =>
        Assert.Contains("not reached", ReasonForRoot(Relaxed.Value, new Evidence([], null, null)));

    [Fact]
    public void A_pair_discarded_without_reason_is_rejected()
    {
        var line = new Line(false, 0);
        BoundStep step = Root(Searched.Value).Steps[0] with { Discards = [.. Enumerable.Range(0, 8).Select(line.At)] };
        Assert.Contains("not reached", ReasonForRoot(Searched.Value, new Evidence([step], null, new(line, [], []))));
    }

    [Fact]
    public void A_false_claim_is_rejected()
    {
        Recording run = Relaxed.Value;
        int[] identity = [.. Enumerable.Range(0, 8)];
        long worse = run.Problem.Instance.Cost(identity);
        Claim honest = HonestClaim(run);
        AssertRejected("not reached", honest with { Bound = honest.Bound + 1 });
        AssertRejected("not reached", new Claim(identity, worse, worse));
        AssertRejected("not reached", new Claim([], 0, long.MaxValue));
        AssertRejected("cost claimed", honest with { Assignment = identity });
        AssertRejected("not feasible", honest with { Assignment = new int[8] });

        void AssertRejected(string reason, Claim claim) =>
            Assert.Contains(reason, Forger.Verify(run.Problem.Instance, Records(run, same => same), claim).Reason);
    }

    [Fact]
    public void A_search_script_must_reach_its_threshold()
    {
        AssertRejected("does not reach the threshold", done => done with { Script = [] });
        AssertRejected("leaves out a child", done => done with { Script = [done.Script[0], 0] });
        AssertRejected("does not reach the threshold", done => done with { Threshold = done.Threshold + 20 });

        static void AssertRejected(string reason, Func<Exhaustion, Exhaustion> change)
        {
            Evidence Change(Evidence evidence) => evidence.Exhaustion is { Script.Length: > 2 } done
                ? evidence with { Exhaustion = change(done) }
                : evidence;
            Assert.Contains(reason, Reason(Searched.Value, Change));
        }
    }

    [Fact]
    public void Another_problems_proof_is_rejected_even_under_its_fingerprint()
    {
        Recording run = Relaxed.Value;
        Instance other = Generator.Make("grid", 8, 5).Instance;
        Assert.Contains("another problem", Forger.Verify(other, run.Proof).Reason);
        Assert.Contains("another problem", Forger.Verify(run.Problem.Forbid(0, 0).Instance, run.Proof).Reason);
        Assert.Contains(Unsupported, Forger.Verify(other, Records(run, same => same), HonestClaim(run)).Reason);
    }

    [Fact]
    public void Any_damage_is_refused()
    {
        Recording run = Searched.Value;
        Mutations.Of(run.Proof)
            .Where(bytes => !bytes.SequenceEqual(run.Proof))
            .Holds(300, bytes => Assert.Null(Forger.Verify(run.Problem.Instance, bytes).Claim));
    }

    [Fact]
    public void Garbage_in_a_well_framed_record_never_proves_too_much()
    {
        var run = new Recording(Generator.Make("grid", 5, 1), Recording.Unaided);
        Instance instance = run.Problem.Instance;
        var tooMuch = new Claim([], 0, new Enumeration(run.Problem).Costs.Min() + 1);
        var writer = new ByteWriter();
        ProofFormat.Write(writer, Root(run));
        List<string> reasons = [];
        Mutations.Of(writer.Written.ToArray()).Holds(1500, bytes =>
        {
            Evidence garbage;
            try
            {
                garbage = ProofFormat.ReadEvidence(new ByteReader(bytes), instance.Size);
            }
            catch (InvalidDataException)
            {
                return;
            }

            Verdict verdict = Forger.Verify(instance, [new NodeRecord([], true, garbage)], tooMuch);
            Assert.Null(verdict.Claim);
            reasons.Add(verdict.Reason);
        });

        // Garbage that the codec refuses shows nothing about the checker. Some must fail at a step, some at the claim.
        Assert.InRange(reasons.Count(reason => reason.Contains(Unsupported)), 20, 1500);
        Assert.InRange(reasons.Count(reason => reason.Contains("not reached")), 20, 1500);
    }

    [Fact]
    public void Records_that_no_codec_has_seen_are_held_to_their_ranges()
    {
        Recording run = Relaxed.Value;
        Instance instance = run.Problem.Instance;
        AssertRejected("discarded pair", Steps(step => step with { Discards = [new Pair(0, 8)] }));
        AssertRejected("one dual for each", Steps(step => step with { Duals = [] }));
        AssertRejected("line or child", Splits(split => split with { Children = [.. split.Children, 8] }));
        AssertRejected("line or child", Splits(split => split with { Line = new Line(true, -1) }));
        AssertRejected("region or kind", WithCut(new Triangle(1, 0, 1, 2, 0)));
        AssertRejected("three different owners", WithCut(new Triangle(0, 0, 1, 8, 0)));
        AssertRejected("three different owners", WithCut(new Triangle(0, 1, 1, 2, 0)));

        static Func<Evidence, Evidence> WithCut(Triangle cut) =>
            Witnesses(witness => witness with { Cuts = new CutSet(true, Forger.Regions(8, 3), [(cut, 1)]) });

        void AssertRejected(string reason, Func<Evidence, Evidence> change)
        {
            var header = new ProofHeader(instance.Fingerprint());
            ProofRecord[] records = [header, .. Records(run, change), HonestClaim(run)];
            Assert.Contains(reason, Checker.Verify(instance, records).Reason);
        }
    }

    [Fact]
    public void An_oversized_record_is_refused_before_it_is_allocated()
    {
        Instance instance = Relaxed.Value.Problem.Instance;
        using var stream = new MemoryStream();
        new ProofFile(stream).WriteHeader(instance);
        stream.Write([1, 255, 255, 255, 127]);
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains("longer than any", Forger.Verify(instance, stream.ToArray()).Reason);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    [Fact]
    public void The_checker_uses_only_the_model() => Assert.Equal(
        ["QapBnB.Model"],
        typeof(Checker).Assembly.GetReferencedAssemblies()
            .Select(assembly => assembly.Name)
            .Where(name => !name.StartsWith("System", StringComparison.Ordinal)));

    private static Evidence RaiseDuals(Evidence evidence) =>
        Steps(step => step with { Duals = [.. step.Duals.Select(dual => dual + 10_000)] })(evidence);

    private static Func<Evidence, Evidence> Steps(Func<BoundStep, BoundStep> change) =>
        evidence => evidence with { Steps = [.. evidence.Steps.Select(change)] };

    private static Func<Evidence, Evidence> Witnesses(Func<Witness, Witness> change) =>
        Steps(step => step.Witness is null ? step : step with { Witness = change(step.Witness) });

    private static Func<Evidence, Evidence> Splits(Func<Split, Split> change) =>
        evidence => evidence.Split is null ? evidence : evidence with { Split = change(evidence.Split) };

    private static Func<Evidence, Evidence> Symmetries(Func<int, int[]> make) =>
        Splits(split => split.Symmetries is [var first, ..] ? split with { Symmetries = [make(first.Length)] } : split);

    private static Evidence Root(Recording run) => run.Nodes[0].Report.Evidence;

    private static Claim HonestClaim(Recording run) =>
        new(run.Solutions[^1].Assignment, run.Solutions[^1].Cost, run.Solutions[^1].Cost);

    private static IEnumerable<NodeRecord> Records(Recording run, Func<Evidence, Evidence> change) =>
        run.Nodes.Select(node => new NodeRecord(node.Report.Fixed, true, change(node.Report.Evidence)));

    /// <summary>Why a search's proof is rejected once each node's evidence is changed.</summary>
    private static string Reason(Recording run, Func<Evidence, Evidence> change) =>
        Forger.Verify(run.Problem.Instance, Records(run, change), HonestClaim(run)).Reason;

    private static string ReasonForRoot(Recording run, Evidence evidence) =>
        Forger.Verify(run.Problem.Instance, [new NodeRecord([], true, evidence)], HonestClaim(run)).Reason;

    private static void Rejected(string reason, Func<Evidence, Evidence> change) =>
        Assert.Contains(reason, Reason(Relaxed.Value, change));
}
