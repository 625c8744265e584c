using System.CommandLine;
using QapBnB.BranchAndBound;

namespace QapBnB.Benchmarks;

internal sealed class Tune : Benchmark
{
    private readonly Option<string[]> settings;
    private readonly Option<int> threads, repeats;

    public Tune()
        : base("tune", "Solve in this process with the default tuning and a changed one. Without instances, list it.")
    {
        settings = Declare<string[]>("--set", [], "PATH=VALUE, such as Memetic.Growth=1.5. Repeat it for more.");
        threads = Declare("--threads", 1, "The threads. On one, the counts repeat exactly.");
        repeats = DeclareRepeats(1, "Solve with the seeds from 0 to one below this, and report the means.");
    }

    protected override bool Run()
    {
        Tuning usual = Tuning.Default;
        Tuning changed = Get(settings)!.Aggregate(usual, Overrides.Apply);
        if (Instances.Length == 0)
        {
            Console.WriteLine(string.Join('\n', Overrides.List(changed)));
            return true;
        }

        Head("Instance", "Nodes", "Changed", "Iterations", "Changed", "CPU s", "Changed", "Changed over default");
        bool agreed = true;
        List<double> ratios = [];
        foreach (string instance in Instances)
        {
            Problem problem = ProblemFile.Read(PathOf(instance));

            // Whichever solve came first would otherwise pay for compiling the code that this instance needs.
            Solve(problem, usual, 0, TimeSpan.FromSeconds(2));
            (Solved Usual, Solved Changed)[] rounds = Statistics.InTurn(
                Get(repeats), seed => Solve(problem, usual, seed), seed => Solve(problem, changed, seed));
            agreed &= rounds.All(pair => pair.Usual.Result.Objective == pair.Changed.Result.Objective);

            string[] Both(Func<Solved, double> figure, Func<double, string> text) =>
                [text(rounds.Average(pair => figure(pair.Usual))), text(rounds.Average(pair => figure(pair.Changed)))];
            ratios.Add(rounds.Sum(pair => pair.Changed.CpuSeconds) / rounds.Sum(pair => pair.Usual.CpuSeconds));
            Row([
                Label(instance),
                .. Both(run => run.Result.Nodes, mean => $"{mean:0}"),
                .. Both(run => run.Result.Iterations, mean => $"{mean:0}"),
                .. Both(run => run.CpuSeconds, Time),
                $"{ratios[^1]:0.000}"]);
        }

        if (Instances.Length > 1)
        {
            Row("Geometric mean", "", "", "", "", "", "", $"{ratios.GeometricMean():0.000}");
        }

        Console.Error.Write(agreed ? "" : "The two tunings found different optima.\n");
        return agreed;
    }

    private Solved Solve(Problem problem, Tuning tuning, int seed, TimeSpan? limit = null)
    {
        var options = new SolveOptions { Threads = Get(threads), Seed = seed, TimeLimit = limit };
        GC.Collect();
        TimeSpan before = Environment.CpuUsage.TotalTime;
        SolveResult result = new SolveRun(problem, new SearchSettings(options) { Tuning = tuning }).Run([], default);
        return new Solved(result, (Environment.CpuUsage.TotalTime - before).TotalSeconds);
    }

    private sealed record Solved(SolveResult Result, double CpuSeconds);
}
