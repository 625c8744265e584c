using QapBnB.Storage;

namespace QapBnB.Benchmarks;

internal sealed class TimesLeft()
    : Benchmark("time-left", "The estimated time left over the true one. An instance may be a finished .jsonl log.")
{
    protected override bool Run()
    {
        Head("Instance", "Seconds", "At a tenth", "At a quarter", "At half");
        foreach (string instance in Instances)
        {
            SearchLog log = LogOf(instance);
            Row(Label(instance), Time(log.Result.Seconds), RatioAt(log, 0.1), RatioAt(log, 0.25), RatioAt(log, 0.5));
        }

        return true;
    }

    /// <summary>
    /// The estimate over the truth, when this fraction of the run's time has passed. The share explored is the time so
    /// far over that time plus the estimate.
    /// </summary>
    private static string RatioAt(SearchLog log, double fraction)
    {
        double total = log.Result.Seconds;
        return log.Progress.MinBy(line => Math.Abs(line.Seconds - (fraction * total))) is { Explored: > 0 } nearest
            ? $"{nearest.Seconds * (1 - nearest.Explored) / nearest.Explored / (total - nearest.Seconds):0.00}"
            : "none yet";
    }
}
