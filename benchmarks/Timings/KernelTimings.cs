using System.CommandLine;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;

namespace QapBnB.Benchmarks;

/// <summary>Runs the BenchmarkDotNet classes of this folder in this process, and prints one table.</summary>
internal sealed class KernelTimings : Benchmark
{
    private readonly Option<string> filter;

    public KernelTimings()
        : base("numerics", "Each kernel's time and rate on one thread, beside OpenBLAS if it is installed.") =>
        filter = Declare("--filter", "*", "Only the kernels whose class and method match this, such as '*Product*'.");

    protected override bool Run()
    {
        Job job = Job.Default
            .WithToolchain(InProcessEmitToolchain.Instance)
            .WithIterationTime(TimeInterval.FromMilliseconds(100))
            .WithWarmupCount(3)
            .WithIterationCount(15);
        ManualConfig config = ManualConfig.CreateEmpty()
            .AddJob(job)
            .AddLogger(NullLogger.Instance)
            .AddFilter(new GlobFilter([Get(filter)!]))
            .WithArtifactsPath(Scratch("timings"))
            .WithOptions(ConfigOptions.DisableLogFile);
        List<Type> classes = [typeof(PeakTimings), typeof(MatrixTimings), typeof(AssignmentTimings)];
        if (OpenBlasTimings.IsInstalled)
        {
            classes.Add(typeof(OpenBlasTimings));
        }

        Head("Kernel", "Median, µs", "Least, µs", "GFLOP/s");
        BenchmarkReport[] reports = [.. BenchmarkRunner.Run([.. classes], config).SelectMany(run => run.Reports)];
        Array.ForEach(reports, Print);
        return reports.Length > 0
            ? reports.All(report => report.ResultStatistics is not null)
            : throw new InvalidOperationException($"No kernel matches {Get(filter)}.");
    }

    /// <summary>The rate is that of the least time, since noise only ever adds.</summary>
    private static void Print(BenchmarkReport report)
    {
        Descriptor kernel = report.BenchmarkCase.Descriptor;
        string name = $"{kernel.WorkloadMethodDisplayInfo.Trim('\'')} {report.BenchmarkCase.Parameters.DisplayInfo}";
        if (report.ResultStatistics is not { } nanoseconds)
        {
            Row(name.Trim(), "failed", "", "");
            return;
        }

        var flops = (FlopsAttribute?)Attribute.GetCustomAttribute(kernel.WorkloadMethod, typeof(FlopsAttribute));
        Row(
            name.Trim(),
            $"{nanoseconds.Median / 1000:0.0}",
            $"{nanoseconds.Min / 1000:0.0}",
            flops is null ? "" : $"{flops.Count / nanoseconds.Min:0}");
    }
}

/// <summary>The operations of one call. A multiplication and addition counts as two, in 16 bits too.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class FlopsAttribute(double count) : Attribute
{
    public double Count => count;
}
