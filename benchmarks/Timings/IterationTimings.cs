using BenchmarkDotNet.Attributes;
using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Benchmarks;

/// <summary>
/// The ADMM's iteration, its passes and its bounds at a problem's root. Each timing has a new iterate.
/// </summary>
public class IterationTimings
{
    /// <summary>Enough for the cuts and the factor to be those of a run in progress.</summary>
    private const int FirstIterations = 50;

    /// <summary>Some of an iteration's work is done only every few iterations.</summary>
    private const int IterationsPerCall = 10;

    private readonly Admm<float> admm = new(Operands.Alone, RelaxationTuning.Default, coarse: true);
    private readonly Face<float> face;
    private readonly LineMultipliers<float> lines;
    private readonly EstimatedIterate iterate;

    /// <summary>Both triangles of the multiplier, and a matrix of the shape of [W V].</summary>
    private readonly Dense<float> square, image;

    public IterationTimings()
    {
        Subproblem root = Root ?? throw new InvalidOperationException("No problem has been set.");
        RelaxationTuning tuning = RelaxationTuning.Default;
        Regions? regions = Regions.Find(root, tuning.Regions);
        var pairs = new PairList(root, regions);
        var cost = new LiftedCost(root, new Centring(root.Instance));
        int rank = pairs.RankFor(tuning.Fast.ColdRank);
        admm.Load(new AdmmSetup(root, pairs, cost, regions, cost.Scale(tuning.Fast.ColdPenalty), rank), null);
        for (int done = 0; done < FirstIterations; done++)
        {
            admm.Iterate();
        }

        iterate = admm.Estimate() ?? throw new InvalidOperationException("The iteration diverged.");
        square = new Dense<float>(pairs.Padded, pairs.Padded);
        image = new Dense<float>(pairs.Padded, rank + LeadingVectors<float>.Count);
        for (int a = 0; a < pairs.Padded; a++)
        {
            admm.Multiplier.Entries.Row(a).CopyTo(square.Row(a));
            admm.Factor.W.Row(a).CopyTo(image.Row(a));
        }

        Transposition.Mirror(square.All);
        face = Face<float>.Unscaled(pairs, CancellationToken.None);
        lines = new LineMultipliers<float>(face);
        lines.Load();
        Shape = $"{pairs.Count} pairs, {rank} columns in W, {admm.Cuts.Regions.Count} regions";
    }

    /// <summary>
    /// The problem of the next timings. BenchmarkDotNet makes the instances, and passes them nothing.
    /// </summary>
    internal static Subproblem? Root { get; set; }

    internal string Shape { get; }

    [Benchmark(Description = "The whole iteration", OperationsPerInvoke = IterationsPerCall)]
    public void Iterate()
    {
        for (int done = 0; done < IterationsPerCall; done++)
        {
            admm.Iterate();
        }
    }

    [Benchmark(Description = "The face")]
    public void Face()
    {
        lines.Update(square);
        face.Project(image);
    }

    [Benchmark(Description = "The fused pass over the state")]
    public void StatePass() => admm.State.Advance(0);

    [Benchmark(Description = "Cuts, with the multiplier's rows and WW'")]
    public void Cuts()
    {
        if (admm.Cuts.Regions.Count > 0)
        {
            admm.Cuts.Sweep();
        }
    }

    [Benchmark(Description = "The float bound, per check")]
    public void FloatBound() => admm.Estimate();

    [Benchmark(Description = "The exact bound, per node")]
    public void Certify() => iterate.Certify(ExactBound.CoarseBits);
}
