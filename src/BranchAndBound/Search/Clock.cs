using System.Diagnostics;

namespace QapBnB.BranchAndBound;

/// <summary>A run's time in seconds, going on from where an earlier run left off.</summary>
internal sealed class Clock(double earlier = 0)
{
    /// <summary>Three years: longer limits count as none, so that no timestamp overflows.</summary>
    private const double Forever = 1e8;

    private readonly long start = Stopwatch.GetTimestamp();

    public double Seconds => earlier + Stopwatch.GetElapsedTime(start).TotalSeconds;

    /// <summary>The timestamp that lies this far from now.</summary>
    public static long Deadline(TimeSpan? limit) =>
        limit?.TotalSeconds is double seconds and < Forever
            ? Stopwatch.GetTimestamp() + (long)(seconds * Stopwatch.Frequency)
            : long.MaxValue;

    /// <summary>A token source that cancels with the caller's token, or when the limit is up.</summary>
    public static CancellationTokenSource Stopper(TimeSpan? limit, CancellationToken cancellation)
    {
        var source = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        if (limit is { TotalMilliseconds: < int.MaxValue } time)
        {
            source.CancelAfter(time);
        }

        return source;
    }
}
