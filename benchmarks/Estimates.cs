using System.CommandLine;
using System.Text.Json;

namespace QapBnB.Benchmarks;

/// <summary>Holds the estimate command against whole solves, both on one thread.</summary>
internal sealed class Estimates : Benchmark
{
    /// <summary>A sample gets this part of the solve's CPU time, or the least seconds if that is more.</summary>
    private const double SamplePart = 0.1, LeastSeconds = 5;

    /// <summary>The check passes if this part of the estimates lies within this factor of the truth.</summary>
    private const double TargetPart = 0.8, Factor = 2;

    private readonly Option<int> repeats;

    public Estimates()
        : base("estimate", "Estimates from a tenth of the solve's time, or 5 s. Eight in ten must be within 2 times.")
    {
        repeats = DeclareRepeats(1, "Samples per instance, each with another seed.");
    }

    protected override bool Run()
    {
        Head("Instance", "Nodes", "CPU s", "Sample, s", "Est. nodes", "Est. CPU s", "Range", "Ratio");
        var samples = new List<Sample>();
        foreach (string instance in Instances)
        {
            Measured solve = Call("solve", instance, "--threads", "1");
            double limit = Math.Max(LeastSeconds, SamplePart * solve.CpuSeconds);
            for (int seed = 1; seed <= Get(repeats); seed++)
            {
                Measured run =
                    Call("estimate", instance, "--threads", "1", "--seed", $"{seed}", "--time-limit", $"{limit}");
                Sample sample = Sample.Of(run, solve.CpuSeconds);
                samples.Add(sample);
                Row(
                    Label(instance),
                    $"{solve["nodes"]}",
                    Time(solve.CpuSeconds),
                    Time(run.Seconds),
                    $"{run["estimated_nodes"]}",
                    Time(sample.Seconds),
                    $"{Time(sample.Low)} to {(sample.High is { } high ? Time(high) : "unknown")}",
                    $"{sample.Ratio:0.00}");
            }
        }

        int near = samples.Count(sample => sample.Ratio is >= 1 / Factor and <= Factor);
        Console.WriteLine();
        Console.WriteLine($"Within a factor of {Factor}: {near} of {samples.Count}. "
            + $"Outside their range: {samples.Count(sample => sample.Misses)}. "
            + $"Without an upper end: {samples.Count(sample => sample.High is null)}.");
        return near >= TargetPart * samples.Count;
    }

    private sealed record Sample(double Truth, double Seconds, double Low, double? High)
    {
        public double Ratio => Seconds / Truth;

        public bool Misses => Truth < Low || Truth > High;

        public static Sample Of(Measured run, double truth)
        {
            JsonElement range = run.Json.GetProperty("estimated_cpu_range");
            double? high = range[1].ValueKind == JsonValueKind.Null ? null : range[1].GetDouble();
            return new Sample(truth, run["estimated_cpu_seconds"], range[0].GetDouble(), high);
        }
    }
}
