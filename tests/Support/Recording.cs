using QapBnB.Proof;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>Runs a search, and keeps its events and its proof.</summary>
internal sealed class Recording : ISearchObserver
{
    public Recording(
        Problem problem,
        SearchSettings settings,
        Func<SearchContext, IWorkerPool> startPool = null,
        CancellationToken cancellation = default)
    {
        using var stream = new MemoryStream();
        Problem = problem;
        File = new ProofFile(stream);
        File.WriteHeader(problem.Instance);
        var run = new SolveRun(problem, settings with { KeepsEvidence = true });
        Result = run.Run([this], cancellation, startPool: startPool);
        Proof = stream.ToArray();
    }

    public Problem Problem { get; }

    public SolveResult Result { get; }

    public SearchState End { get; private set; }

    public byte[] Proof { get; }

    public List<(Node Node, NodeReport Report)> Nodes { get; } = [];

    public List<SolveProgress> Progress { get; } = [];

    public List<Solution> Solutions { get; } = [];

    /// <summary>Every solution that was ever on the shortlist.</summary>
    public List<Solution> Kept { get; } = [];

    private ProofFile File { get; }

    public static SearchSettings OneThread => new(new SolveOptions { Threads = 1 });

    /// <summary>Only the relaxation's bound can prune.</summary>
    public static SearchSettings Unaided => OneThread with { Heuristics = false, GilmoreLawler = false };

    /// <summary>The relaxation gives up early, so that even small problems branch, and every split may group.</summary>
    public static SearchSettings Grouping(double fraction = 0.6) => Unaided with
    {
        Tuning = new Tuning
        {
            Relaxation = new() { Fast = GivingUpAfter(2) },
            Groups = new() { WeightFraction = fraction, LeastMembers = 1, AtRoot = true },
        },
    };

    public static FastRelaxerTuning GivingUpAfter(int iterations)
    {
        var brief = new Schedule(FirstCheck: iterations, CheckEvery: iterations, Least: iterations, Most: iterations);
        return new() { Cold = brief, Warm = brief };
    }

    public static Verdict Verify(Instance instance, Stream proof) =>
        Checker.Verify(instance, new ProofFile(proof).Records(instance));

    public void AssertProofHolds()
    {
        Verdict verdict = Verify(Problem.Instance, new MemoryStream(Proof));
        Assert.Null(verdict.Reason);
        bool isInfeasible = Result.Status == SolveStatus.Infeasible;
        Assert.Equal(Result.Bound, isInfeasible ? null : Problem.BoundOf(verdict.Claim.Bound));
    }

    void ISearchObserver.Improved(Solution solution, double seconds) => Solutions.Add(solution);

    void ISearchObserver.Kept(Solution solution) => Kept.Add(solution);

    void ISearchObserver.NodeDone(Node node, NodeReport report)
    {
        Nodes.Add((node, report with { Warm = null }));
        File.Write(report);
    }

    void ISearchObserver.Progressed(SolveProgress progress, Func<SearchState> snapshot) => Progress.Add(progress);

    void ISearchObserver.Finished(SolveResult result, SearchState state)
    {
        End = state;
        File.WriteClaim(state, Problem.Instance);
    }
}
