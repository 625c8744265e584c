using NATS.Client.JetStream.Models;

namespace QapBnB.Cluster;

/// <summary>The job that a coordinator has the lease of, from claiming it to removing it.</summary>
internal sealed class HeldJob : IDisposable
{
    private readonly ClusterConnection connection;
    private readonly JobLease lease;
    private readonly byte[] description;
    private readonly int size;
    private Job? job;

    private HeldJob(ClusterConnection connection, JobLease lease, byte[] description, int size)
    {
        this.connection = connection;
        this.lease = lease;
        this.description = description;
        this.size = size;
    }

    public Job Job => job!;

    public bool IsClaimed => job is not null;

    /// <summary>Whether the job holds the work of an earlier coordinator.</summary>
    public bool WasTakenOver { get; private set; }

    public string Holder => lease.Holder;

    public StorageBudget Budget { get; private set; }

    /// <summary>How many servers hold each stream.</summary>
    public int Copies { get; private set; }

    /// <summary>The journal's consumer. Each holder has its own, which starts at the oldest entry.</summary>
    public string Reader => $"coordinator-{Holder}";

    public long DescriptionBytes => description.Length;

    public static async Task<HeldJob> StartAsync(ClusterConnection connection, byte[] description, int size) =>
        new(connection, await JobLease.StartAsync(connection), description, size);

    /// <summary>
    /// Takes over a job of this description whose coordinator does not answer, or else starts one under the next free
    /// number. <paramref name="impatience"/> ends only the wait for a lease.
    /// </summary>
    public async Task ClaimAsync(Action<string> note, CancellationToken impatience)
    {
        string stem = JobDescription.NameOf(description) + "-";
        List<string> known = await Job.NamesAsync(connection, CancellationToken.None);
        known.RemoveAll(name => !name.StartsWith(stem, StringComparison.Ordinal));
        IEnumerable<string> free = Enumerable.Range(1, int.MaxValue - 1).Select(copy => stem + copy).Except(known);
        foreach (string name in known.Concat(free))
        {
            if (await TryClaimAsync(new Job(connection, name), note, impatience))
            {
                return;
            }
        }
    }

    /// <inheritdoc cref="JobLease.ConfirmAsync"/>
    public Task<JobRecord?> ConfirmAsync(CancellationToken cancellation) => lease.ConfirmAsync(Job, cancellation);

    /// <summary>Throws away all that earlier coordinators left.</summary>
    public async Task ResetAsync(CancellationToken cancellation)
    {
        await Job.WarmStarts.DeleteAsync(cancellation);
        await Job.Journal.DeleteAsync(cancellation);
        if (await ConfirmAsync(cancellation) is { Snapshot: not null } record)
        {
            record = await (record with { Snapshot = null }).StoreAsync(Job, cancellation);
            await Job.State.TrimAsync(Job.SnapshotKind, record.Revision, cancellation);
        }

        WasTakenOver = false;
    }

    /// <summary>Creates whatever is missing, and the record first, since that gives the lease.</summary>
    public async Task EnsureAsync(CancellationToken cancellation)
    {
        JobRecord? record = await ConfirmAsync(cancellation);
        Copies = await JobSetup.EnsureStateAsync(Job, cancellation);
        record ??= await NewRecord().StoreAsync(Job, cancellation);
        Budget = await JobSetup.EnsureStorageAsync(Job, Copies, cancellation);
        if (record.Description is null)
        {
            using var bytes = new MemoryStream(description);
            Blob stored = await Blob.PutAsync(
                Job.DescriptionKind,
                bytes,
                Job.PieceBytes(Budget),
                piece => Job.State.PutAsync(Job.DescriptionKind, piece, cancellation));
            await (record with { Description = stored }).StoreAsync(Job, cancellation);
        }

        var reader = new ConsumerConfig(Reader) { AckWait = Job.Settings.AckWait };
        await connection.JetStream.CreateOrUpdateConsumerAsync(Job.Journal.Name, reader, cancellation);
        await JobSetup.EnsureQueueAsync(Job, Copies, cancellation);
    }

    /// <summary>Removes an earlier coordinator's tasks, and cuts it off from the journal.</summary>
    public async Task EvictAsync(CancellationToken cancellation)
    {
        await Job.Tasks.ClearAsync(cancellation);
        string journal = Job.Journal.Name;
        List<string> readers =
            await connection.JetStream.ListConsumerNamesAsync(journal, cancellation).ToListAsync(cancellation);
        foreach (string other in readers.Where(name => name != Reader))
        {
            await Faults.IgnoringMissing(
                async () => await connection.JetStream.DeleteConsumerAsync(journal, other, cancellation));
        }
    }

    /// <summary>Removes the job, unless it has become another's.</summary>
    public async Task RemoveAsync(CancellationToken cancellation)
    {
        try
        {
            await ConfirmAsync(cancellation);
            await Job.DeleteAsync(cancellation);
        }
        catch (LeaseLostException)
        {
            // Its new holder will remove it.
        }
    }

    public void Dispose() => lease.Dispose();

    private JobRecord NewRecord() => new(Holder, size, null, null);

    private async Task<bool> TryClaimAsync(Job candidate, Action<string> note, CancellationToken impatience)
    {
        await JobSetup.EnsureStateAsync(candidate, CancellationToken.None);
        JobRecord? found = await JobRecord.FindAsync(candidate, CancellationToken.None);
        bool isAnothers = found is not null && found.Holder != Holder;
        if (isAnothers && await IsRunningAsync(candidate, found!.Holder, note, impatience))
        {
            return false;
        }

        try
        {
            await ((found ?? NewRecord()) with { Holder = Holder }).StoreAsync(candidate, CancellationToken.None);
        }
        catch (Exception error) when (Faults.IsOutdated(error))
        {
            // Another process was quicker, or the holder has woken.
            return false;
        }
        catch (Exception error) when (Faults.IsStoreFull(error) && found is null)
        {
            await candidate.State.DeleteAsync(CancellationToken.None);
            throw;
        }

        job = candidate;
        WasTakenOver = found?.Description is not null;
        if (isAnothers)
        {
            await JobLease.DismissAsync(connection, found!.Holder, CancellationToken.None);
        }

        return true;
    }

    private async Task<bool> IsRunningAsync(
        Job candidate, string holder, Action<string> note, CancellationToken impatience)
    {
        ClusterSettings settings = connection.Settings;
        JobState state = await JobLease.AskAsync(connection, holder, 2 * settings.Heartbeat, impatience);
        if (state == JobState.Silent)
        {
            note($"The coordinator of job {candidate.Id} does not answer; waiting for its lease to run out.");
            state = await JobLease.AskAsync(connection, holder, settings.Lease - (2 * settings.Heartbeat), impatience);
        }

        return state == JobState.Running;
    }
}
