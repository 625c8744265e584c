using System.CommandLine;
using System.Text.RegularExpressions;

namespace QapBnB.Benchmarks;

internal sealed class Compare : Benchmark
{
    private readonly Option<string> prototype, python, gilmoreLawler;
    private readonly Option<string[]> skipped;
    private readonly Option<int> threads, repeats, upTo;
    private readonly Option<double> limit, baselineLimit;

    public Compare()
        : base("compare", "Solve instances unaided, beside the baselines that are named.")
    {
        prototype = Declare("--prototype", "", "The path of prototype.py. It is given the optimum.");
        python = Declare("--python", "python3", "A Python with SciPy.");
        gilmoreLawler = Declare("--gilmore-lawler", "", "The path of gilmore_lawler.cpp, which g++ then builds.");
        upTo = Declare("--up-to", 0, "Also solve every file in the --from folder with at most so many locations.");
        skipped = Declare<string[]>("--skip", [], "A name that --up-to leaves out. Repeat it for more.");
        threads = Declare("--threads", 1, "The tool's threads.");
        repeats = DeclareRepeats(1, "Run the tool and the prototype in turn this many times, and report medians.");
        limit = Declare("--limit", 3600.0, "The tool's time limit in seconds.");
        baselineLimit = Declare(
            "--baseline-limit",
            60.0,
            "The prototype's time limit. The other baseline is stopped at half the tool's time, or after a second.");
    }

    protected override bool Run()
    {
        bool withPrototype = Get(prototype)!.Length > 0, withGilmoreLawler = Get(gilmoreLawler)!.Length > 0;
        List<string> headings = ["Instance", "Nodes", "Iterations", "Seconds", "CPU s", "Peak MB", "Objective"];
        if (withPrototype)
        {
            headings.AddRange("Prototype nodes / iterations", "Prototype s", "Ratio");
        }

        if (withGilmoreLawler)
        {
            Measured.Run(["g++", "-O3", "-march=native", Get(gilmoreLawler)!, "-o", Scratch("glb")]);
            headings.AddRange("Gilmore-Lawler s", "Ratio");
        }

        Head([.. headings]);
        bool agreed = true;
        foreach (string instance in FilesUpTo(Get(upTo)).Concat(Instances))
        {
            List<Measured> runs = [], prototypeRuns = [];
            for (int round = 0; round < Get(repeats); round++)
            {
                runs.Add(Solve(instance));
                if (withPrototype)
                {
                    string[] command = [Get(python)!, Get(prototype)!, Plain(instance), Objective(runs[0])];
                    prototypeRuns.Add(Measured.Run(command, Get(baselineLimit)));
                }
            }

            Measured ours = Measured.Median(runs);
            List<string> cells = [Label(instance), .. Figures(ours)];
            if (withPrototype)
            {
                Measured other = Measured.Median(prototypeRuns);
                MatchCollection counts = Regex.Matches(other.Output, @"'(?:nodes|iterations)': (\d+)");
                cells.Add(string.Join(" / ", counts.Select(match => match.Groups[1].Value)));
                cells.AddRange(TimeAndRatio(other, ours));
            }

            if (withGilmoreLawler)
            {
                Measured other = Measured.Run([Scratch("glb"), Plain(instance)], Math.Max(1, ours.Seconds / 2));
                agreed &= other.TimedOut || other.Output.Split(' ')[0] == Objective(ours);
                cells.AddRange(TimeAndRatio(other, ours));
            }

            Row([.. cells]);
        }

        Console.Error.Write(agreed ? "" : "The Gilmore-Lawler baseline found another optimum.\n");
        return agreed;
    }

    private static string Objective(Measured run) => run.Json.GetProperty("objective").GetRawText();

    private static string[] TimeAndRatio(Measured other, Measured ours) => other.TimedOut
        ? [$"over {Time(other.Seconds)}", $"over {Math.Floor(10 * other.Seconds / ours.Seconds) / 10:0.0}"]
        : [Time(other.Seconds), $"{other.Seconds / ours.Seconds:0.0#}"];

    /// <summary>The smallest come first.</summary>
    private IEnumerable<string> FilesUpTo(int largest) =>
        from path in largest > 0 ? Directory.GetFiles(Folder, "*.dat") : []
        let locations = ProblemFile.Read(path).LocationCount
        where locations <= largest && !Get(skipped)!.Contains(Label(path))
        orderby locations, path
        select path;

    private Measured Solve(string instance) =>
        Call("solve", instance, "--threads", $"{Get(threads)}", "--time-limit", $"{Get(limit)}");

    private string[] Figures(Measured run) =>
    [
        $"{run["nodes"]}",
        $"{run["iterations"]}",
        run.Status == "optimal" ? Time(run.Seconds) : $"gap {100 * run["gap"]:0.00}% at {Get(limit)}",
        Time(run.CpuSeconds),
        $"{run.Megabytes:0}",
        Objective(run),
    ];

    /// <summary>The baselines read only the plainest dialect.</summary>
    private string Plain(string instance)
    {
        Problem problem = ProblemFile.Read(PathOf(instance));
        int[] order = [.. Enumerable.Range(0, problem.LocationCount)];
        decimal[,]?[] matrices = [problem.Data.Flow, problem.Data.Distance, problem.Data.Linear];
        return WriteDat([.. matrices.OfType<decimal[,]>().Select(matrix => (matrix, order))]);
    }
}
