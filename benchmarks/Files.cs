using System.CommandLine;
using QapBnB.Reporting;
using QapBnB.Storage;

namespace QapBnB.Benchmarks;

internal sealed class Files : Benchmark
{
    private readonly Option<int> repeats;

    public Files()
        : base("files", "What a proof and a log cost to write on one thread, and a proof to check on all cores.") => repeats = Declare("--repeats", 5, "Take the fastest of this many interleaved runs.");

    protected override bool Run()
    {
        Head("Instance", "One thread, s", "With a proof", "With a log", "Proof, MB", "All cores, s", "Verify, s", "Verify over all cores");
        foreach (string instance in Instances)
        {
            double Solve(params string[] options) => Call("solve", instance, ["--threads", "1", .. options]).Seconds;
            double[][] rounds = [.. Enumerable.Range(0, Get(repeats)).Select(_ => new[]
            {
                Solve(), Solve("--proof", Scratch("proof")), Solve("--log", Scratch("log")),
                Call("solve", instance).Seconds, Call("verify", instance, "--proof", Scratch("proof")).Seconds,
            })];
            double Least(int column) => rounds.Min(round => round[column]);
            string Extra(int column) => $"{100 * ((Least(column) / Least(0)) - 1):+0.0;-0.0}%";
            Row(Label(instance), Time(Least(0)), Extra(1), Extra(2), $"{new FileInfo(Scratch("proof")).Length / 1e6:0.0}", Time(Least(3)), Time(Least(4)), $"{Least(4) / Least(3):0.00}");
        }

        return true;
    }
}

internal sealed class Estimates() : Benchmark("estimate", "The estimate of the time left over the true time left. An instance may also be a finished .jsonl log.")
{
    protected override bool Run()
    {
        Head("Instance", "Seconds", "At a quarter", "At half");
        foreach (string instance in Instances)
        {
            string path = instance.EndsWith(".jsonl", StringComparison.Ordinal) ? instance : Scratch("log");
            if (path != instance)
            {
                Call("solve", instance, "--log", path);
            }

            SearchLog log = SearchLog.Read(path);
            string At(double part) => log.Progress.MinBy(line => Math.Abs(line.Seconds - (part * log.Result.Seconds))) is { Explored: > 0 } line
                ? $"{line.Seconds * (1 - line.Explored) / line.Explored / (log.Result.Seconds - line.Seconds):0.00}"
                : "none yet";
            Row(Label(instance), Time(log.Result.Seconds), At(0.25), At(0.5));
        }

        return true;
    }
}
