using QapBnB.Proof;

namespace QapBnB.Tests;

public class ProofTests
{
    /// <summary>Has symmetries, cuts and witnesses.</summary>
    private static readonly Lazy<Recording> Relaxed = new(() => new Recording(Generator.Make("grid", 8, 4), Recording.Unaided));

    /// <summary>Has a search script.</summary>
    private static readonly Lazy<Recording> Searched = new(() => new Recording(Generator.Make("grid", 8, 4), Recording.OneThread with { Relaxation = false }));

    [Fact]
    public void A_proof_written_again_unchanged_holds() => Assert.Null(Forge(Relaxed.Value, evidence => evidence).Reason);

    [Fact]
    public void A_dropped_child_is_rejected() =>
        Rejected("do not cover", evidence => evidence.Split is { Children.Length: > 1 } split ? evidence with { Split = split with { Children = split.Children[..^1] } } : evidence);

    [Fact]
    public void A_changed_witness_is_rejected() =>
        Rejected("does not support the bound", Witnesses(witness => witness with { Factor = [.. witness.Factor.Select(entry => entry + 500)] }));

    [Fact]
    public void A_witness_that_would_overflow_is_rejected() =>
        Rejected("too large for exact arithmetic", Witnesses(witness => witness with { Factor = [.. witness.Factor.Select(_ => int.MaxValue)] }));

    [Fact]
    public void A_negative_cut_multiplier_is_rejected() =>
        Rejected("negative multiplier", Witnesses(witness => witness with { Cuts = witness.Cuts with { Inequalities = [.. witness.Cuts.Inequalities.Select(cut => (cut.Triangle, -cut.Weight))] } }));

    [Fact]
    public void A_false_symmetry_is_rejected() => Rejected("symmetry is false", Symmetries(m => [.. Enumerable.Range(1, m - 1), 0]));

    [Fact]
    public void A_symmetry_that_is_no_permutation_is_rejected() => Rejected("not a permutation", Symmetries(m => new int[m]));

    [Fact]
    public void Raised_duals_are_rejected() =>
        Rejected("does not support the bound", evidence => evidence with { Steps = [.. evidence.Steps.Select(step => step with { Duals = [.. step.Duals.Select(dual => dual + 10_000)] })] });

    [Fact]
    public void The_first_of_several_false_leaves_is_the_one_named()
    {
        var run = new Recording(Generator.Make("symmetric", 13, 1), Recording.OneThread with { CheapSearch = false });
        int[] leaves = [.. run.Nodes.Index().Where(node => node.Item.Report.Evidence is { Split: null, Steps.Count: > 0 }).Select(node => node.Index + 1)];
        Assert.True(leaves.Length > 2);
        foreach (int first in leaves.Take(2).Append(leaves[^1]))
        {
            int record = 0;
            Verdict verdict = Forge(run, evidence => ++record < first ? evidence
                : evidence with { Steps = [.. evidence.Steps.Select(step => step with { Duals = [.. step.Duals.Select(dual => dual + 10_000)] })] });
            Assert.StartsWith($"record {first}: the witness does not support the bound", verdict.Reason);
        }
    }

    [Fact]
    public void A_node_closed_without_reason_is_rejected() =>
        Assert.Contains("not reached", Forge(Relaxed.Value, _ => new Evidence([], null, null), nodes: 1).Reason);

    [Fact]
    public void A_pair_discarded_without_reason_is_rejected() => Assert.Contains("not reached", Forge(
        Searched.Value,
        evidence => new Evidence([evidence.Steps[0] with { Discards = [.. Enumerable.Range(0, 8).Select(j => new Pair(0, j))] }], null, new Split(new Line(false, 0), [], [])),
        nodes: 1).Reason);

    [Fact]
    public void A_false_claim_is_rejected()
    {
        int[] identity = [.. Enumerable.Range(0, 8)];
        long worse = Relaxed.Value.Problem.Instance.Cost(identity);
        Assert.Contains("not reached", Forge(Relaxed.Value, evidence => evidence, claim => claim with { Bound = claim.Bound + 1 }).Reason);
        Assert.Contains("not reached", Forge(Relaxed.Value, evidence => evidence, _ => new Claim(identity, worse, worse)).Reason);
        Assert.Contains("not reached", Forge(Relaxed.Value, evidence => evidence, _ => new Claim([], 0, long.MaxValue)).Reason);
        Assert.Contains("cost claimed", Forge(Relaxed.Value, evidence => evidence, claim => claim with { Assignment = identity }).Reason);
        Assert.Contains("not feasible", Forge(Relaxed.Value, evidence => evidence, claim => claim with { Assignment = new int[8] }).Reason);
    }

    [Fact]
    public void A_search_script_must_reach_its_threshold()
    {
        string Reason(Func<Exhaustion, Exhaustion> change) =>
            Forge(Searched.Value, evidence => evidence.Exhaustion is { Script.Length: > 2 } done ? evidence with { Exhaustion = change(done) } : evidence).Reason;
        Assert.Contains("does not reach the threshold", Reason(done => done with { Script = [] }));
        Assert.Contains("leaves out a child", Reason(done => done with { Script = [done.Script[0], 0] }));
        Assert.Contains("does not reach the threshold", Reason(done => done with { Threshold = done.Threshold + 20 }));
    }

    [Fact]
    public void Another_problems_proof_is_rejected_even_under_its_fingerprint()
    {
        Problem other = Generator.Make("grid", 8, 5);
        Assert.Contains("another problem", Recording.Verify(other.Instance, new MemoryStream(Relaxed.Value.Proof)).Reason);
        Assert.Contains("another problem", Recording.Verify(Relaxed.Value.Problem.Forbid(0, 0).Instance, new MemoryStream(Relaxed.Value.Proof)).Reason);
        Assert.Contains("does not support the bound", Forge(Relaxed.Value, evidence => evidence, instance: other.Instance).Reason);
    }

    [Fact]
    public void Any_damage_is_refused()
    {
        Recording run = Searched.Value;
        foreach (byte[] bytes in Mutations.Of(run.Proof, 300).Where(bytes => !bytes.SequenceEqual(run.Proof)))
        {
            Assert.Null(Recording.Verify(run.Problem.Instance, new MemoryStream(bytes)).Claim);
        }
    }

    [Fact]
    public void Garbage_in_a_well_framed_record_never_proves_too_much()
    {
        Recording run = new(Generator.Make("grid", 5, 1), Recording.Unaided);
        var writer = new ByteWriter();
        ProofFormat.Write(writer, run.Nodes[0].Report.Evidence);
        foreach (byte[] bytes in Mutations.Of(writer.Written.ToArray(), 1500))
        {
            Evidence garbage = null;
            Assert.True(Record.Exception(() => garbage = ProofFormat.ReadEvidence(new ByteReader(bytes), 5)) is null or InvalidDataException);
            Assert.Null(garbage is null ? null : Forge(run, _ => garbage, claim => claim with { Bound = claim.Cost + 1 }, nodes: 1).Claim);
        }
    }

    [Fact]
    public void An_oversized_record_is_refused_before_it_is_allocated()
    {
        using var stream = new MemoryStream();
        new ProofFile(stream).WriteHeader(Relaxed.Value.Problem.Instance);
        stream.Write([1, 255, 255, 255, 127]);
        stream.Position = 0;
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains("longer than any", Recording.Verify(Relaxed.Value.Problem.Instance, stream).Reason);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    [Fact]
    public void The_checker_uses_only_the_model() =>
        Assert.Equal(["QapBnB.Model"], typeof(Checker).Assembly.GetReferencedAssemblies().Select(assembly => assembly.Name).Where(name => !name.StartsWith("System", StringComparison.Ordinal)));

    private static Func<Evidence, Evidence> Witnesses(Func<Witness, Witness> change) =>
        evidence => evidence with { Steps = [.. evidence.Steps.Select(step => step.Witness is null ? step : step with { Witness = change(step.Witness) })] };

    private static Func<Evidence, Evidence> Symmetries(Func<int, int[]> make) =>
        evidence => evidence.Split is { Symmetries: [var first, ..] } split ? evidence with { Split = split with { Symmetries = [make(first.Length)] } } : evidence;

    private static void Rejected(string reason, Func<Evidence, Evidence> change) => Assert.Contains(reason, Forge(Relaxed.Value, change).Reason);

    /// <summary>Writes a search's proof again with changes, and with valid framing.</summary>
    private static Verdict Forge(Recording run, Func<Evidence, Evidence> change, Func<Claim, Claim> claim = null, int nodes = int.MaxValue, Instance instance = null)
    {
        using var stream = new MemoryStream();
        var file = new ProofFile(stream);
        file.WriteHeader(instance ??= run.Problem.Instance);
        foreach ((_, NodeReport report) in run.Nodes.Take(nodes))
        {
            file.Write(new NodeRecord(report.Fixed, true, change(report.Evidence)));
        }

        var honest = new Claim(run.Solutions[^1].Assignment, run.Solutions[^1].Cost, run.Solutions[^1].Cost);
        file.Write(claim?.Invoke(honest) ?? honest);
        stream.Position = 0;
        return Recording.Verify(instance, stream);
    }
}
