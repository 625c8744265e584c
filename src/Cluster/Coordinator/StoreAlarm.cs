using System.Diagnostics;

namespace QapBnB.Cluster;

/// <summary>Gathers the reports that the server's store is full, and tells the user.</summary>
internal sealed class StoreAlarm(ClusterConnection connection, Action<string> note)
{
    /// <summary>After a report, no warm starts are stored for so many heartbeats.</summary>
    private const int BeatsOfThrift = 60;

    private readonly ClusterSettings settings = connection.Settings;
    private readonly Stopwatch fullFor = new();
    private long lastReport;
    private int isRaised;
    private bool hasTold, isWaiting;

    /// <summary>Whether the store was full of late.</summary>
    public bool IsShortOfRoom => SinceReport < BeatsOfThrift * settings.Heartbeat;

    private TimeSpan SinceReport =>
        Volatile.Read(ref lastReport) is > 0 and long then ? Stopwatch.GetElapsedTime(then) : TimeSpan.MaxValue;

    /// <summary>Any thread may call it.</summary>
    public void Raise()
    {
        Volatile.Write(ref lastReport, Stopwatch.GetTimestamp());
        Volatile.Write(ref isRaised, 1);
    }

    /// <summary>Whether it was raised since the last call, so that room must be made.</summary>
    public bool Take()
    {
        string store = $"The store of the NATS server at {connection.Address}";
        if (Interlocked.Exchange(ref isRaised, 0) == 0)
        {
            if (SinceReport > settings.Silence)
            {
                fullFor.Reset();
                if (isWaiting)
                {
                    isWaiting = false;
                    note($"{store} has room again.");
                }
            }

            return false;
        }

        fullFor.Start();
        if (!hasTold)
        {
            hasTold = true;
            note($"{store} is full. Warm starts and old results are dropped to make room; the solve may be slower.");
        }
        else if (!isWaiting && fullFor.Elapsed > settings.Silence)
        {
            isWaiting = true;
            note($"{store} is still full, so the solve waits for room. {connection.HowToMakeRoom}");
        }

        return true;
    }
}
