namespace QapBnB.Cluster;

/// <summary>
/// Keeps a job within its budget, and makes room when the server is full. Whatever it removes is in the coordinator's
/// search already, or only saves time, so no result depends on it.
/// </summary>
internal sealed class JobStorage
{
    private readonly HeldJob held;
    private readonly Job job;
    private readonly Journal journal;
    private readonly Background background;
    private volatile TaskCompletionSource<FileStream?>? wanted;
    private volatile bool isSnapshotDue;
    private long snapshotBytes;
    private bool hasToldOfLoss;

    public JobStorage(HeldJob held, Journal journal, Background background)
    {
        this.held = held;
        this.journal = journal;
        this.background = background;
        job = held.Job;
        Alarm = new StoreAlarm(job.Connection, background.Notice);
        WarmStarts = new WarmStartLedger(
            job.Settings.Heartbeat / 2, WarmAllowance, blobs => background.Start(() => RemoveAsync(blobs)));
    }

    public StoreAlarm Alarm { get; }

    public WarmStartLedger WarmStarts { get; }

    public bool WantsCheckpoint => wanted is not null;

    private CancellationToken Stopping => background.Stopping;

    public static FileStream TemporaryFile() =>
        File.Create(Path.GetTempFileName(), bufferSize: 1 << 16, FileOptions.DeleteOnClose);

    /// <summary>The search's thread only writes a file, so it never waits for the server.</summary>
    public void KeepCheckpoint(Action<Stream> write)
    {
        TaskCompletionSource<FileStream?> request = wanted!;
        wanted = null;
        FileStream? file = null;
        try
        {
            file = TemporaryFile();
            write(file);
            file.Position = 0;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            TellOfLoss(error.Message.TrimEnd('.'));
            file?.SafeFileHandle.Dispose();
            file = null;
        }

        if (!request.TrySetResult(file))
        {
            file?.Dispose();
        }
    }

    /// <summary>For a server that has lost the journal.</summary>
    public void RequestSnapshot() => isSnapshotDue = true;

    public async Task RunAsync()
    {
        while (true)
        {
            await Task.Delay(job.Settings.Tick, Stopping);
            bool isFull = Alarm.Take();
            try
            {
                if (isFull)
                {
                    await Persist(() => Job.FreeWarmStartsAsync(job.Connection, Stopping));
                }

                if (isFull || isSnapshotDue || journal.Bytes > held.Budget.Journal / 2)
                {
                    await TrimAsync();
                }
            }
            catch (Exception error) when (Faults.IsMissing(error) || Faults.IsStoreFull(error))
            {
                // The watch on the queue makes lost streams anew.
                await Task.Delay(job.Settings.Heartbeat, Stopping);
            }

            await Task.Delay(isFull ? job.Settings.Heartbeat : TimeSpan.Zero, Stopping);
        }
    }

    /// <summary>
    /// A quarter of the stream stays free for results on their way. A large problem or snapshot takes from the rest;
    /// there are two snapshots while one replaces the other.
    /// </summary>
    private long WarmAllowance()
    {
        long excess = held.DescriptionBytes + (2 * Interlocked.Read(ref snapshotBytes)) - held.Budget.Rest;
        return (held.Budget.WarmStarts / 4 * 3) - Math.Max(0, excess);
    }

    private Task Persist(Func<Task> attempt) => job.Connection.Persist(attempt, Stopping);

    /// <summary>
    /// The point is found before the checkpoint is made, so the search has been handed every result before it. With
    /// no room for the snapshot, the journal is trimmed all the same, since the job must go on.
    /// </summary>
    private async Task TrimAsync()
    {
        long? point = await job.Connection.Persist(journal.FindTrimPointAsync, Stopping);
        if (point is null && !isSnapshotDue)
        {
            await Task.Delay(job.Settings.Heartbeat, Stopping);
            return;
        }

        isSnapshotDue = false;
        await using FileStream? checkpoint = await CheckpointAsync();
        bool lacksRoom = checkpoint is not null && !await TryStoreAsync(checkpoint);
        await Persist(async () =>
        {
            await held.ConfirmAsync(Stopping);
            await journal.TrimAsync(point ?? 0);
        });
        if (lacksRoom && !await TryStoreAsync(checkpoint!))
        {
            TellOfLoss("the server has no room for it");
        }
    }

    private async Task<FileStream?> CheckpointAsync()
    {
        var request = new TaskCompletionSource<FileStream?>(TaskCreationOptions.RunContinuationsAsynchronously);
        await using CancellationTokenRegistration giveUp = Stopping.Register(() => request.TrySetCanceled());
        wanted = request;
        return await request.Task;
    }

    /// <summary>False if the store is full. The old snapshot holds until the record names the new one.</summary>
    private async Task<bool> TryStoreAsync(FileStream checkpoint)
    {
        var pieces = new List<long>();
        async Task<long> PutAsync(byte[] piece)
        {
            pieces.Add(await job.Connection.Persist(
                () => job.State.PutAsync(Job.SnapshotKind, piece, Stopping), Stopping));
            return pieces[^1];
        }

        try
        {
            checkpoint.Position = 0;
            Blob snapshot = await Blob.PutAsync(Job.SnapshotKind, checkpoint, job.PieceBytes(held.Budget), PutAsync);
            await Persist(() => CommitAsync(snapshot));
            Interlocked.Exchange(ref snapshotBytes, snapshot.Bytes);
            return true;
        }
        catch (Exception error) when (Faults.IsStoreFull(error))
        {
            Alarm.Raise();
            JobRecord? record = await job.Connection.Persist(() => held.ConfirmAsync(Stopping), Stopping);
            await RemoveAsync(job.State, pieces.Except(record?.Snapshot?.Pieces ?? []));
            return false;
        }
    }

    private async Task CommitAsync(Blob snapshot)
    {
        if (await held.ConfirmAsync(Stopping) is { } old)
        {
            JobRecord record = await (old with { Snapshot = snapshot }).StoreAsync(job, Stopping);
            await job.State.TrimAsync(Job.SnapshotKind, snapshot.Pieces[0], Stopping);
            await job.State.TrimAsync(Job.RecordKind, record.Revision, Stopping);
        }
    }

    private void TellOfLoss(string cause)
    {
        if (!hasToldOfLoss)
        {
            hasToldOfLoss = true;
            background.Notice($"A snapshot of the job could not be stored: {cause}. "
                + "Until one is, a coordinator that takes the job over repeats the work since the last.");
        }
    }

    private async Task RemoveAsync(List<Blob> warmStarts)
    {
        await Persist(() => held.ConfirmAsync(Stopping));
        await RemoveAsync(job.WarmStarts, warmStarts.SelectMany(blob => blob.Pieces));
    }

    private Task RemoveAsync(JobStream stream, IEnumerable<long> pieces)
    {
        var atOnce = new ParallelOptions { MaxDegreeOfParallelism = 64, CancellationToken = Stopping };
        return Parallel.ForEachAsync(pieces, atOnce, async (piece, cancellation) =>
        {
            try
            {
                await stream.RemoveAsync(piece, cancellation);
            }
            catch (Exception error) when (Faults.IsPassing(error))
            {
                // It is gone already, or will give way to newer ones.
            }
        });
    }
}
