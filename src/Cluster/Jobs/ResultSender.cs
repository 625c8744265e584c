using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.Cluster;

/// <summary>Stores the results of a job's tasks.</summary>
/// <param name="job">The job.</param>
/// <param name="worker">The name of this process.</param>
/// <param name="foundStoreFull">Told whenever the server has no room at all.</param>
internal sealed class ResultSender(Job job, string worker, Action foundStoreFull)
{
    private const int UploadsAtOnce = 4;

    /// <summary>Asked while a result waits for room; if false, the result is given up.</summary>
    public Func<bool> KeepsWaiting { get; init; } = () => true;

    /// <summary>
    /// Stores first the warm starts that the open nodes need, and then the reports, whose times are made relative to
    /// the result's end. False if it was given up.
    /// </summary>
    public async Task<bool> SendAsync(
        SubtreeTask task,
        IReadOnlyList<NodeReport> reports,
        IEnumerable<WarmStart?> needed,
        IReadOnlyList<Solution> solutions,
        CancellationToken cancellation)
    {
        Dictionary<WarmStart, WarmStart> stored =
            task.StoresWarmStarts ? await StoreWarmStartsAsync(needed, task.Budget, cancellation) : [];
        double end = reports.Max(report => report.Started + report.Times.Total);
        NodeReport ForTravel(NodeReport report) => report with
        {
            Warm = report.Warm is null ? null : stored.GetValueOrDefault(report.Warm),
            Started = report.Started - end,
        };
        byte[] travelling = Wire.Write([.. reports.Select(ForTravel)]);
        byte[] bytes = Wire.Write(new TaskResult(Wire.Key(task.Top), task.Holder, worker, solutions, travelling));

        string name = Wire.NewName();
        int size = job.PieceBytes(task.Budget);
        int count = ((bytes.Length - 1) / size) + 1;
        for (int index = 0; index < count; index++)
        {
            ReadOnlyMemory<byte> part = bytes.AsMemory(index * size, Math.Min(size, bytes.Length - (index * size)));
            if (!await StoreAsync(Wire.Write(new ResultPiece(name, index, count, part)), cancellation))
            {
                return false;
            }
        }

        return true;
    }

    private async Task<bool> StoreAsync(byte[] piece, CancellationToken cancellation)
    {
        do
        {
            try
            {
                await job.Connection.Persist(
                    () => job.Journal.PutAsync(Job.ResultKind, piece, cancellation), cancellation);
                return true;
            }
            catch (Exception error) when (Faults.IsStoreFull(error))
            {
                foundStoreFull();
            }
            catch (Exception error) when (Faults.IsOverBudget(error))
            {
                // The coordinator will trim the journal.
            }

            await Task.Delay(2 * job.Settings.Tick, cancellation);
        }
        while (KeepsWaiting());

        return false;
    }

    /// <summary>
    /// Stores them in their order, up to half of the job's room for them. The first fault ends it, since a node can
    /// always start cold.
    /// </summary>
    private async Task<Dictionary<WarmStart, WarmStart>> StoreWarmStartsAsync(
        IEnumerable<WarmStart?> needed, StorageBudget budget, CancellationToken cancellation)
    {
        var stored = new Dictionary<WarmStart, WarmStart>();
        long room = budget.WarmStarts / 2;
        WarmState[] fitting = [.. needed.OfType<WarmState>().Distinct().TakeWhile(state => (room -= state.Bytes) >= 0)];
        try
        {
            foreach (WarmState[] batch in fitting.Chunk(UploadsAtOnce))
            {
                Blob[] blobs = await Task.WhenAll(batch.Select(state => UploadAsync(state, budget, cancellation)));
                foreach ((WarmState state, Blob blob) in batch.Zip(blobs))
                {
                    stored[state] = new StoredWarmStart(blob);
                }
            }
        }
        catch (Exception error) when (Faults.IsPassing(error))
        {
            if (Faults.IsStoreFull(error))
            {
                foundStoreFull();
            }
        }

        return stored;
    }

    private async Task<Blob> UploadAsync(WarmState state, StorageBudget budget, CancellationToken cancellation)
    {
        string name = Wire.NewName();
        using var bytes = new MemoryStream(Wire.Build(writer => WarmStateCodec.Write(writer, state)));
        return await Blob.PutAsync(
            name, bytes, job.PieceBytes(budget), piece => job.WarmStarts.PutAsync(name, piece, cancellation));
    }
}
