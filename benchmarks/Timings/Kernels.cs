using System.CommandLine;
using System.Reflection;
using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Filters;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;
using QapBnB.Model;

namespace QapBnB.Benchmarks;

/// <summary>Runs the BenchmarkDotNet classes of this folder in this process.</summary>
internal sealed class Kernels : Benchmark
{
    private readonly Option<string> filter;

    public Kernels()
        : base("kernels", "The kernels on one thread, beside OpenBLAS if installed; then each instance's root.") =>
        filter = Declare("--filter", "*", "Only the kernels whose class and method match this, such as '*Product*'.");

    protected override bool Run()
    {
        List<Type> classes = [typeof(PeakTimings), typeof(MatrixTimings), typeof(AssignmentTimings)];
        if (OpenBlasTimings.IsInstalled)
        {
            classes.Add(typeof(OpenBlasTimings));
        }

        List<BenchmarkReport> reports = [.. PrintTable("Random operands.", [.. classes])];
        foreach (string instance in Instances)
        {
            IterationTimings.Root = Subproblem.Root(ProblemFile.Read(PathOf(instance)).Instance);
            string title = $"The root of {Label(instance)}: {new IterationTimings().Shape}.";
            reports.AddRange(PrintTable(title, [typeof(IterationTimings)]));
        }

        return reports.Count > 0
            ? reports.TrueForAll(report => report.ResultStatistics is not null)
            : throw new InvalidOperationException($"No kernel matches {Get(filter)}.");
    }

    private BenchmarkReport[] PrintTable(string title, Type[] classes)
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
        BenchmarkReport[] reports = [.. BenchmarkRunner.Run(classes, config).SelectMany(run => run.Reports)];
        if (reports.Length > 0)
        {
            Console.WriteLine($"\n{title}\n");
            Head("Kernel", "Median, µs", "Least, µs", "GFLOP/s");
            Array.ForEach(reports, Print);
        }

        return reports;
    }

    /// <summary>The rate is that of the least time, since noise only ever adds.</summary>
    private static void Print(BenchmarkReport report)
    {
        MethodInfo kernel = report.BenchmarkCase.Descriptor.WorkloadMethod;
        string name = kernel.GetCustomAttribute<BenchmarkAttribute>()!.Description!;
        if (report.ResultStatistics is not { } nanoseconds)
        {
            Row(name, "failed", "", "");
            return;
        }

        FlopsAttribute? flops = kernel.GetCustomAttribute<FlopsAttribute>();
        Row(
            name,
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
