using NATS.Client.JetStream.Models;
using QapBnB.Model;

namespace QapBnB.Cluster;

/// <summary>The jobs on a NATS server, for whoever looks after it.</summary>
public static class ClusterJobs
{
    /// <summary>All jobs, oldest first.</summary>
    /// <exception cref="InputException">The server cannot be used.</exception>
    public static IReadOnlyList<JobSummary> List(string url) => On(url, ListAsync);

    /// <summary>Removes a job with all its stored work. A silent coordinator is given its lease to answer.</summary>
    /// <exception cref="InputException">There is no such job, or its coordinator is running.</exception>
    public static JobSummary Remove(string url, string name) => On(url, connection => RemoveAsync(connection, name));

    internal static async Task<JobSummary[]> ListAsync(ClusterConnection connection)
    {
        ILookup<string, StreamInfo> jobs = await Job.StreamsAsync(connection, default);
        return await Task.WhenAll(jobs.Select(async streams =>
        {
            var job = new Job(connection, streams.Key);
            return await SummaryAsync(job, streams, await RecordAsync(job, streams), connection.Settings.Heartbeat);
        }));
    }

    internal static async Task<JobSummary> RemoveAsync(ClusterConnection connection, string name)
    {
        List<StreamInfo> streams = [.. (await Job.StreamsAsync(connection, default))[name]];
        if (streams.Count == 0)
        {
            throw new InputException($"The NATS server at {connection.Address} has no job {Names.Quote(name)}.");
        }

        var job = new Job(connection, name);
        JobRecord? record = await RecordAsync(job, streams);
        JobSummary summary = await SummaryAsync(job, streams, record, connection.Settings.Lease);
        if (summary.State == JobState.Running || (await RecordAsync(job, streams))?.Holder != record?.Holder)
        {
            throw new InputException($"Job {name} is running. Stop its coordinator, which then removes it.");
        }

        if (record is not null)
        {
            await JobLease.DismissAsync(connection, record.Holder, default);
        }

        await job.DeleteAsync(default);
        foreach (StreamInfo stream in streams)
        {
            // A job of another version may have other streams.
            await Faults.IgnoringMissing(async () => await connection.JetStream.DeleteStreamAsync(stream.Config.Name!));
        }

        return summary;
    }

    private static T On<T>(string url, Func<ClusterConnection, Task<T>> work)
    {
        using var connection = ClusterConnection.Open(url);
        try
        {
            return work(connection).GetAwaiter().GetResult();
        }
        catch (Exception error) when (Faults.IsPassing(error))
        {
            throw connection.Refusal(error);
        }
    }

    private static bool IsOfThisVersion(IEnumerable<StreamInfo> streams) =>
        streams.All(stream => stream.Config.Description == Wire.Protocol);

    private static async Task<JobRecord?> RecordAsync(Job job, IEnumerable<StreamInfo> streams) =>
        IsOfThisVersion(streams) ? await JobRecord.FindAsync(job, default) : null;

    private static async Task<JobSummary> SummaryAsync(
        Job job, IEnumerable<StreamInfo> streams, JobRecord? record, TimeSpan patience)
    {
        StreamInfo? Find(JobStream wanted) => streams.FirstOrDefault(stream => stream.Config.Name == wanted.Name);
        JobState state = IsOfThisVersion(streams) ? JobState.Abandoned : JobState.OtherVersion;
        if (record is not null)
        {
            state = await JobLease.AskAsync(job.Connection, record.Holder, patience, default);
        }

        return new JobSummary(job.Id)
        {
            State = state,
            Size = record?.Size,
            Started = streams.Min(stream => stream.Created),
            Tasks = Find(job.Tasks)?.State.Messages ?? 0,
            Bytes = streams.Sum(stream => stream.State.Bytes),
            StorageLimit = Find(job.Journal)?.Config.MaxBytes is > 0 and long journal
                ? StorageBudget.WithJournal(journal).Bytes
                : null,
            Copies = streams.Min(stream => stream.Config.NumReplicas),
        };
    }
}
