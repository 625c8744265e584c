using System.CommandLine;

namespace QapBnB.Benchmarks;

internal sealed class Versus : Benchmark
{
    private readonly Option<string> other;
    private readonly Option<int[]> threads;
    private readonly Option<int> repeats;

    public Versus()
        : base("versus", "The tool beside another build of it. Each ratio is the other's time over the tool's.")
    {
        other = Declare("--other", "", "The other's command. Default: the managed program in the tool's package.");
        threads = Declare<int[]>("--threads", [Environment.ProcessorCount], "The threads. Repeat it for more tables.");
        repeats = DeclareRepeats(1, "Run the two in turn this many times, and report medians.");
    }

    protected override bool Run()
    {
        string rival = Get(other) is { Length: > 0 } given ? given : ManagedProgram();
        bool agreed = true;
        foreach (int count in Get(threads)!)
        {
            Console.WriteLine($"\nThreads: {count}\n");
            agreed &= PrintTable(rival, count);
        }

        Console.Error.Write(agreed ? "" : "The two builds found different optima.\n");
        return agreed;
    }

    /// <summary>
    /// A ratio is the median of the rounds' ratios, which cancels slow changes of the machine's speed.
    /// </summary>
    private bool PrintTable(string rival, int count)
    {
        Head(
            "Instance", "Tool, s", "Other, s", "Ratio", "Tool, CPU s", "Other, CPU s", "CPU ratio",
            "Middle half", "Iterations");
        bool agreed = true;
        List<double> wallRatios = [], cpuRatios = [];
        foreach (string instance in Instances)
        {
            string[] arguments = ["solve", PathOf(instance), "--json", "--threads", $"{count}"];
            (Measured Ours, Measured Theirs)[] rounds = Statistics.InTurn(
                Get(repeats), _ => Measured.Run([Tool, .. arguments]), _ => Measured.Run([rival, .. arguments]));
            double objective = rounds[0].Ours["objective"];
            agreed &= rounds.All(pair => pair.Ours["objective"] == objective && pair.Theirs["objective"] == objective);

            double Ours(Func<Measured, double> figure) => rounds.Select(pair => figure(pair.Ours)).Median();
            double Theirs(Func<Measured, double> figure) => rounds.Select(pair => figure(pair.Theirs)).Median();
            double[] cpu = [.. rounds.Select(pair => pair.Theirs.CpuSeconds / pair.Ours.CpuSeconds)];
            wallRatios.Add(rounds.Select(pair => pair.Theirs.Seconds / pair.Ours.Seconds).Median());
            cpuRatios.Add(cpu.Median());
            Row(
                Label(instance),
                Time(Ours(run => run.Seconds)),
                Time(Theirs(run => run.Seconds)),
                $"{wallRatios[^1]:0.000}",
                Time(Ours(run => run.CpuSeconds)),
                Time(Theirs(run => run.CpuSeconds)),
                $"{cpuRatios[^1]:0.000}",
                cpu.MiddleHalf(),
                $"{Ours(run => run["iterations"]):0} / {Theirs(run => run["iterations"]):0}");
        }

        if (Instances.Length > 1)
        {
            string wall = $"{wallRatios.GeometricMean():0.000}", cpu = $"{cpuRatios.GeometricMean():0.000}";
            Row("Geometric mean", "", "", wall, "", "", cpu, "", "");
        }

        return agreed;
    }

    private string ManagedProgram()
    {
        string launcher = Measured.Run(["sh", "-c", "readlink -f \"$(command -v \"$0\")\"", Tool]).Output.TrimEnd('\n');
        return Path.Combine(Path.GetDirectoryName(launcher)!, "QapBnB.Tool");
    }
}
