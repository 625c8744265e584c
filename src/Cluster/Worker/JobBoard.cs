using System.Diagnostics;
using NATS.Client.JetStream.Models;
using QapBnB.Model;

namespace QapBnB.Cluster;

/// <summary>What a worker knows of the jobs on a server, from their coordinators' pulses. Thread-safe.</summary>
internal sealed class JobBoard(ClusterConnection connection, Action<string> warn)
{
    /// <summary>The list of streams adds the jobs that send no pulse, such as those without a coordinator.</summary>
    private static readonly TimeSpan ListInterval = TimeSpan.FromMinutes(1);

    private readonly Dictionary<string, Entry> jobs = [];
    private readonly Lock gate = new();

    /// <summary>Keeps the board up to date until cancelled.</summary>
    public Task FollowAsync(CancellationToken cancellation) => Task.WhenAll(
        connection.ListenAsync(Pulse.Subject, bytes => Hear(Pulse.Read(bytes)), cancellation),
        ListAsync(cancellation));

    /// <summary>
    /// The job with waiting tasks that was served longest ago, or else one whose coordinator runs; null if none.
    /// </summary>
    public string? TakeTurn()
    {
        lock (gate)
        {
            Entry? next = jobs.Values
                .Where(job => !job.IsRefused && (job.HasTasks || IsLive(job)))
                .MinBy(job => (!job.HasTasks, job.Served));
            next?.Served = Stopwatch.GetTimestamp();
            return next?.Id;
        }
    }

    public bool OthersWait(string id)
    {
        lock (gate)
        {
            return jobs.Values.Any(job => job.Id != id && job.HasTasks && !job.IsRefused);
        }
    }

    public bool IsLive(string id) => Ask(id, IsLive);

    /// <summary>Whether every task of the job has a worker, so that others would starve.</summary>
    public bool IsDry(string id) => Ask(id, job => IsLive(job) && job.State == QueueState.Dry);

    public bool HasEnded(string id) => Ask(id, job => job.State == QueueState.Ended);

    /// <summary>The job has nothing for this worker until its next pulse.</summary>
    public void SetAside(string id)
    {
        lock (gate)
        {
            Entry job = EntryOf(id);
            job.HasTasks = false;
            job.Heard = null;
        }
    }

    public void Refuse(string id, string reason)
    {
        lock (gate)
        {
            Entry job = EntryOf(id);
            if (!job.IsRefused)
            {
                job.IsRefused = true;
                warn($"Job {id} is passed over: {reason}.");
            }
        }
    }

    private bool IsLive(Entry job) =>
        job is { State: not QueueState.Ended, Heard: { } heard }
        && Stopwatch.GetElapsedTime(heard) < connection.Settings.Silence;

    private bool Ask(string id, Func<Entry, bool> question)
    {
        lock (gate)
        {
            return question(EntryOf(id));
        }
    }

    private Entry EntryOf(string id) => jobs.TryGetValue(id, out Entry? job) ? job : jobs[id] = new Entry(id);

    private void Hear(Pulse pulse)
    {
        lock (gate)
        {
            Entry job = EntryOf(pulse.Job);
            job.State = pulse.State;
            job.HasTasks = pulse.State == QueueState.Waiting;
            job.Heard = Stopwatch.GetTimestamp();
            CheckProtocol(pulse.Job, pulse.Protocol);
        }
    }

    private void CheckProtocol(string id, string protocol)
    {
        if (protocol != Wire.Protocol)
        {
            string mismatch = $"it speaks {Names.Quote(protocol)} and this worker \"{Wire.Protocol}\"";
            Refuse(id, $"version mismatch: {mismatch}; run the same release on both");
        }
    }

    private async Task ListAsync(CancellationToken cancellation)
    {
        while (true)
        {
            ILookup<string, StreamInfo> listed =
                await connection.Persist(() => Job.StreamsAsync(connection, cancellation), cancellation);
            lock (gate)
            {
                foreach (Entry gone in jobs.Values.Where(job => !listed.Contains(job.Id) && !IsLive(job)).ToList())
                {
                    jobs.Remove(gone.Id);
                }

                foreach (IGrouping<string, StreamInfo> found in listed.Where(job => !jobs.ContainsKey(job.Key)))
                {
                    EntryOf(found.Key).HasTasks = true;
                    CheckProtocol(found.Key, found.Max(stream => stream.Config.Description) ?? "");
                }
            }

            await Task.Delay(ListInterval, cancellation);
        }
    }

    private sealed class Entry(string id)
    {
        public string Id => id;

        public QueueState State { get; set; }

        public bool HasTasks { get; set; }

        public bool IsRefused { get; set; }

        /// <summary>The timestamp of its last pulse.</summary>
        public long? Heard { get; set; }

        /// <summary>The timestamp of its last turn.</summary>
        public long Served { get; set; }
    }
}
