using System.Diagnostics;
using System.Globalization;
using System.Text.Json;

namespace QapBnB.Benchmarks;

/// <summary>A finished process as GNU time saw it: start-up and all.</summary>
internal sealed record Measured(string Output, double Seconds, double CpuSeconds, double Megabytes, int ExitCode)
{
    private const int FailedCheckCode = 1, TimeoutCode = 124;

    public bool TimedOut => ExitCode == TimeoutCode;

    public JsonElement Json => JsonElement.Parse(Output);

    public string Status => Json.GetProperty("status").GetString()!;

    public double this[string field] => Json.GetProperty(field).GetDouble();

    public static Measured Run(IEnumerable<string> command, double limit = 1e6, bool mayFailCheck = false)
    {
        string report = Path.GetTempFileName();
        string[] arguments = ["-o", report, "-f", "%U %S %M", "timeout", $"{limit}", .. command];
        var start = new ProcessStartInfo("/usr/bin/time", arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        start.Environment["OPENBLAS_NUM_THREADS"] = "1";
        var clock = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        Task<string> errors = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        double seconds = clock.Elapsed.TotalSeconds;
        string[] fields = File.ReadLines(report).Last().Split(' ');
        double[] usage = Array.ConvertAll(fields, text => double.Parse(text, CultureInfo.InvariantCulture));
        File.Delete(report);
        return process.ExitCode is 0 or TimeoutCode || (mayFailCheck && process.ExitCode == FailedCheckCode)
            ? new Measured(output, seconds, usage[0] + usage[1], usage[2] / 1024, process.ExitCode)
            : throw new InvalidOperationException($"{string.Join(' ', command)} failed: {output}{errors.Result}");
    }

    /// <summary>The run with the median time.</summary>
    public static Measured Median(List<Measured> runs) => runs.OrderBy(run => run.Seconds).ElementAt(runs.Count / 2);
}
