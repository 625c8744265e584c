using System.CommandLine;
using System.Text.RegularExpressions;

namespace QapBnB.Benchmarks;

internal sealed class Compare : Benchmark
{
    private readonly Option<string> prototype, python, gilmoreLawler, logs;
    private readonly Option<int> threads, repeats;
    private readonly Option<double> limit, baselineLimit;

    public Compare()
        : base("compare", "Solve instances unaided, beside the baselines that are named.")
    {
        prototype = Declare("--prototype", "", "The path of prototype.py. It is given the optimum.");
        python = Declare("--python", "python3", "A Python with SciPy.");
        gilmoreLawler = Declare("--gilmore-lawler", "", "The path of gilmore_lawler.cpp, which g++ then builds.");
        logs = Declare("--logs", "", "A folder in which to keep each search's log. It is made if it is missing.");
        threads = Declare("--threads", 1, "The tool's threads.");
        repeats = Declare("--repeats", 1, "Run the tool and the prototype in turn this many times, and report the median of each.");
        limit = Declare("--limit", 3600.0, "The tool's time limit in seconds.");
        baselineLimit = Declare("--baseline-limit", 60.0, "The prototype's time limit. The other baseline is stopped at half the tool's time, or after a second.");
    }

    protected override bool Run()
    {
        (string script, string source, bool agreed) = (Get(prototype)!, Get(gilmoreLawler)!, true);
        if (source.Length > 0)
        {
            Measured.Run(["g++", "-O3", "-march=native", source, "-o", Scratch("glb")]);
        }

        Head([
            "Instance", "Objective", "Nodes", "Iterations", "Seconds", "CPU s", "Peak MB",
            .. script.Length > 0 ? ["Prototype nodes / iterations", "Prototype s", "Ratio"] : Array.Empty<string>(),
            .. source.Length > 0 ? ["Gilmore-Lawler s", "Ratio"] : Array.Empty<string>()]);
        foreach (string instance in Instances)
        {
            string[] log = Get(logs) is { Length: > 0 } folder ? ["--log", Path.Combine(Directory.CreateDirectory(folder).FullName, Label(instance) + ".jsonl")] : [];
            List<Measured> runs = [], prototypeRuns = [];
            for (int round = 0; round < Get(repeats); round++)
            {
                runs.Add(Call("solve", instance, ["--threads", $"{Get(threads)}", "--time-limit", $"{Get(limit)}", .. log]));
                if (script.Length > 0)
                {
                    prototypeRuns.Add(Measured.Run([Get(python)!, script, Plain(instance), runs[0].Json.GetProperty("objective").GetRawText()], Get(baselineLimit)));
                }
            }

            Measured ours = Measured.Median(runs);
            string objective = ours.Json.GetProperty("objective").GetRawText();
            List<string> cells =
            [
                Label(instance), objective, $"{ours["nodes"]}", $"{ours["iterations"]}",
                ours.Status == "optimal" ? Time(ours.Seconds) : $"gap {100 * ours["gap"]:0.00}% at {Get(limit)}", Time(ours.CpuSeconds), $"{ours.Megabytes:0}",
            ];
            string[] Against(Measured other) => other.TimedOut
                ? [$"over {Time(other.Seconds)}", $"over {Math.Floor(10 * other.Seconds / ours.Seconds) / 10:0.0}"]
                : [Time(other.Seconds), $"{other.Seconds / ours.Seconds:0.0#}"];
            if (script.Length > 0)
            {
                Measured other = Measured.Median(prototypeRuns);
                cells.AddRange([string.Join(" / ", Regex.Matches(other.Output, @"'(?:nodes|iterations)': (\d+)").Select(match => match.Groups[1].Value)), .. Against(other)]);
            }

            if (source.Length > 0)
            {
                Measured other = Measured.Run([Scratch("glb"), Plain(instance)], Math.Max(1, ours.Seconds / 2));
                agreed &= other.TimedOut || other.Output.Split(' ')[0] == objective;
                cells.AddRange(Against(other));
            }

            Row([.. cells]);
        }

        Console.Error.Write(agreed ? "" : "The Gilmore-Lawler baseline found another optimum.\n");
        return agreed;
    }

    /// <summary>The baselines read only the plainest dialect.</summary>
    private string Plain(string instance)
    {
        Problem problem = ProblemFile.Read(PathOf(instance));
        int[] order = [.. Enumerable.Range(0, problem.LocationCount)];
        return WriteDat([.. new[] { problem.Data.Flow, problem.Data.Distance, problem.Data.Linear }.OfType<decimal[,]>().Select(matrix => (matrix, order))]);
    }
}

internal sealed class Scaling : Benchmark
{
    private readonly Option<int> repeats;

    public Scaling()
        : base("threads", "One thread against all cores, and what the machine gives to independent one-thread solves on all cores at once.") =>
        repeats = Declare("--repeats", 1, "Take the three kinds of run in turn this many times, and report each kind's median.");

    protected override bool Run()
    {
        Head("Instance", "One thread, s", $"{Environment.ProcessorCount} threads, s", "Ratio", "Middle half of the rounds", "Ratio of independent solves");
        foreach (string instance in Instances)
        {
            double[][] rounds = [.. Enumerable.Range(0, Get(repeats)).Select(_ => (double[])[OneThread(instance), Call("solve", instance).Seconds, Independent(instance)])];
            double Median(int kind) => rounds.Select(round => round[kind]).Order().ElementAt(rounds.Length / 2);
            double[] ratios = [.. rounds.Select(round => round[0] / round[1]).Order()];
            string middle = $"{ratios[ratios.Length / 4]:0.00} to {ratios[^(1 + (ratios.Length / 4))]:0.00}";
            Row(Label(instance), Time(Median(0)), Time(Median(1)), $"{Median(0) / Median(1):0.00}", middle, $"{Median(0) / Median(2):0.00}");
        }

        return true;
    }

    private double OneThread(string instance) => Call("solve", instance, "--threads", "1").Seconds;

    /// <summary>The seconds per solve when every core runs one.</summary>
    private double Independent(string instance)
    {
        Task<double>[] copies = [.. Enumerable.Range(0, Environment.ProcessorCount).Select(_ => Task.Factory.StartNew(
            () => OneThread(instance), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default))];
        return 1 / copies.Sum(copy => 1 / copy.Result);
    }
}

internal sealed class Relabel() : Benchmark("relabel", "The same instance as given, with its matrices swapped, and in two random orders.")
{
    protected override bool Run()
    {
        Head("Instance", "As given, s", "Swapped, s", "Relabelled, s", "Relabelled again, s");
        bool agreed = true;
        foreach (string instance in Instances)
        {
            (Model.Matrices data, var random) = (ProblemFile.Read(PathOf(instance)).Data, new Random(1));
            int[] order = [.. Enumerable.Range(0, data.Flow.GetLength(0))];
            Measured Shuffled() => Call("solve", WriteDat((data.Flow, [.. order.OrderBy(_ => random.Next())]), (data.Distance, [.. order.OrderBy(_ => random.Next())])));
            Measured[] runs = [Call("solve", instance), Call("solve", WriteDat((data.Distance, order), (data.Flow, order))), Shuffled(), Shuffled()];
            agreed &= runs.DistinctBy(run => run["objective"]).Count() == 1;
            Row([Label(instance), .. runs.Select(run => Time(run.Seconds))]);
        }

        return agreed;
    }
}
