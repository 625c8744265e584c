using System.Collections.Concurrent;
using System.Diagnostics;
using NATS.Client.JetStream.Models;

namespace QapBnB.Cluster;

/// <summary>
/// Knows a job's workers by their heartbeats, and tells them how its queue stands. It asks the server about the queue
/// only when results are owed and nobody works.
/// </summary>
internal sealed class QueueWatch(
    HeldJob held, OwedTasks owed, Journal journal, JobStorage storage, Background background)
{
    private readonly Job job = held.Job;
    private readonly ClusterSettings settings = held.Job.Settings;
    private readonly ConcurrentDictionary<string, long> lastBeats = [];
    private long lastActivity = Stopwatch.GetTimestamp();
    private volatile int workers;

    public int Workers => workers;

    private CancellationToken Stopping => background.Stopping;

    public void Start()
    {
        background.Start(() => job.Connection.ListenAsync(job.BeatSubject, Hear, Stopping));
        background.Start(PulseAsync);
        background.Start(CheckAsync);
    }

    /// <summary>A result has come, so the queue is being served.</summary>
    public void NoteActivity() => Volatile.Write(ref lastActivity, Stopwatch.GetTimestamp());

    private void Hear(byte[] bytes)
    {
        var beat = WorkerBeat.Read(bytes);
        lastBeats[beat.Worker] = Stopwatch.GetTimestamp();
        if (beat.HasTask)
        {
            NoteActivity();
        }

        if (beat.FoundStoreFull)
        {
            storage.Alarm.Raise();
        }
    }

    private async Task PulseAsync()
    {
        var sincePulse = Stopwatch.StartNew();
        var unserved = new Stopwatch();
        QueueState? told = null;
        bool hasAskedForWorkers = false;
        while (true)
        {
            CountWorkers();
            QueueState state = owed.Count > workers ? QueueState.Waiting : QueueState.Dry;
            if (state != told || sincePulse.Elapsed >= settings.Heartbeat)
            {
                told = state;
                sincePulse.Restart();
                await job.PulseAsync(state, Stopping);
            }

            if (workers > 0 || owed.Count == 0 || !job.Connection.IsOpen)
            {
                unserved.Restart();
                hasAskedForWorkers = false;
            }
            else if (unserved.Elapsed > settings.Silence && !hasAskedForWorkers)
            {
                hasAskedForWorkers = true;
                background.Notice("No workers are taking tasks; waiting for some. "
                    + $"Start them with: qapbnb worker --cluster {job.Connection.Address}");
            }

            unserved.Start();
            await Task.Delay(settings.Tick, Stopping);
        }
    }

    private void CountWorkers()
    {
        foreach ((string worker, long heard) in lastBeats)
        {
            if (Stopwatch.GetElapsedTime(heard) > settings.Silence)
            {
                lastBeats.TryRemove(worker, out _);
            }
        }

        workers = lastBeats.Count;
    }

    /// <summary>Confirms the lease, which also shows whether the server still has the job.</summary>
    private async Task CheckAsync()
    {
        bool isBroken = false;
        while (true)
        {
            await Task.Delay(2 * settings.Heartbeat, Stopping);
            try
            {
                JobRecord? record = await job.Connection.Persist(() => held.ConfirmAsync(Stopping), Stopping);
                if (!isBroken && (record is null || !await LookIfStalledAsync()))
                {
                    // What looks like a loss may be the work of another coordinator.
                    isBroken = true;
                    await job.Connection.Persist(() => held.ConfirmAsync(Stopping), Stopping);
                    background.Notice("The server has lost the job's streams; they are made anew.");
                }

                if (isBroken)
                {
                    await job.Connection.Persist(() => held.EnsureAsync(Stopping), Stopping);
                    isBroken = false;
                    storage.RequestSnapshot();
                    owed.PublishAgain(owed.Published());
                }
            }
            catch (Exception error) when (Faults.IsStoreFull(error))
            {
                storage.Alarm.Raise();
            }
            catch (Exception error) when (Faults.IsMissing(error))
            {
                // It was lost again while it was being made.
            }
        }
    }

    /// <summary>
    /// An empty queue while results are owed means that the server lost them, or that they were unreadable. False if
    /// the queue or the journal is gone.
    /// </summary>
    private async Task<bool> LookIfStalledAsync()
    {
        if (Stopwatch.GetElapsedTime(Volatile.Read(ref lastActivity)) < settings.Silence)
        {
            return true;
        }

        try
        {
            NoteActivity();
            List<string> published = owed.Published();
            ConsumerInfo queue = await job.Connection.Persist(() => job.QueueAsync(Stopping), Stopping);
            bool hasUnread = await job.Connection.Persist(journal.HasUnreadAsync, Stopping);
            if (queue is { NumPending: 0, NumAckPending: 0 } && !hasUnread)
            {
                owed.PublishAgain(published);
            }

            return true;
        }
        catch (Exception error) when (Faults.IsMissing(error))
        {
            return false;
        }
    }
}
