using System.Diagnostics;
using NATS.Client.JetStream;
using NATS.Client.JetStream.Models;
using QapBnB.Model;

namespace QapBnB.Cluster;

/// <summary>Reads a job's journal as it grows, with no round trip per entry, and trims it.</summary>
/// <param name="held">The job.</param>
/// <param name="instance">What solutions are costed against.</param>
/// <param name="background">Ends the reading, and takes its notes.</param>
internal sealed class Journal(HeldJob held, Instance instance, Background background)
{
    /// <summary>One pull asks for this much, well within what the server holds back for a slow client.</summary>
    private const int BytesPerPull = 16 << 20;

    /// <summary>More than the server adds to a message when it stores it.</summary>
    private const int BytesPerEntry = 128;

    /// <summary>After this long without a piece, the rest of a result is no longer waited for.</summary>
    private static readonly TimeSpan PiecePatience = TimeSpan.FromMinutes(10);

    private readonly Job job = held.Job;
    private readonly Dictionary<string, PartialResult> partial = [];
    private long bytes;
    private bool isBehind = true;

    public required Action<Solution> SolutionArrived { get; init; }

    public required Action<TaskResult> ResultArrived { get; init; }

    /// <summary>Called once, when the entries that were there at the start have been read.</summary>
    public required Action CaughtUp { get; init; }

    /// <summary>At least what the entries that were read take on the server.</summary>
    public long Bytes => Interlocked.Read(ref bytes);

    private CancellationToken Stopping => background.Stopping;

    /// <summary>Reads until cancelled.</summary>
    public async Task FollowAsync()
    {
        INatsJSConsumer? reader = null;
        while (true)
        {
            // A pull that fails at once is not repeated at once.
            Task pause = Task.Delay(ClusterConnection.RetryPause, Stopping);
            try
            {
                if (reader is null || isBehind)
                {
                    reader = await ReaderAsync();
                    NoteUnread(reader.Info.NumPending);
                }

                if (await PullAsync(reader))
                {
                    continue;
                }
            }
            catch (Exception error) when (Faults.IsPassing(error))
            {
                // The watch on the queue tells of a server that is away, and makes a lost journal anew.
            }

            await pause;
        }
    }

    public async Task<bool> HasUnreadAsync() =>
        (await ReaderAsync()).Info is not { NumPending: 0, NumAckPending: 0 };

    /// <summary>The number of the first entry that may be unread; null if no entry lies before it.</summary>
    public async Task<long?> FindTrimPointAsync()
    {
        ulong read = (await ReaderAsync()).Info.AckFloor.StreamSeq;
        StreamState state = await MeasureAsync();
        return state.Messages > 0 && read >= state.FirstSeq ? (long)read + 1 : null;
    }

    public async Task TrimAsync(long before)
    {
        await job.Journal.TrimAsync(null, before, Stopping);
        await MeasureAsync();
    }

    /// <summary>Reads entries as they come, for a second at most. False if none came.</summary>
    private async Task<bool> PullAsync(INatsJSConsumer reader)
    {
        bool hasRead = false;
        var pull = new NatsJSFetchOpts { MaxBytes = BytesPerPull, Expires = Job.PullWait };
        await foreach (INatsJSMsg<byte[]> entry in reader.FetchAsync<byte[]>(pull, cancellationToken: Stopping))
        {
            hasRead = true;
            Read(entry);
            await entry.AckAsync(cancellationToken: Stopping);
            NoteUnread(entry.Metadata?.NumPending ?? 0);
        }

        return hasRead;
    }

    private void NoteUnread(ulong entries)
    {
        if (isBehind && entries == 0)
        {
            isBehind = false;
            CaughtUp();
        }
    }

    private async Task<INatsJSConsumer> ReaderAsync() =>
        await job.Connection.JetStream.GetConsumerAsync(job.Journal.Name, held.Reader, Stopping);

    /// <summary>What is read meanwhile may count twice, which only brings the next measurement forward.</summary>
    private async Task<StreamState> MeasureAsync()
    {
        long counted = Bytes;
        StreamState state = (await job.Journal.InfoAsync(Stopping)).State;
        Interlocked.Add(ref bytes, state.Bytes - counted);
        return state;
    }

    private void Read(INatsJSMsg<byte[]> entry)
    {
        byte[] data = entry.Data ?? [];
        Interlocked.Add(ref bytes, data.Length + BytesPerEntry);
        try
        {
            if (entry.Subject == job.Journal.Subject(Job.SolutionKind))
            {
                SolutionArrived(Wire.ReadSolution(data, instance));
            }
            else if (Join(Wire.ReadPiece(data)) is { } whole)
            {
                ResultArrived(Wire.ReadResult(whole, instance));
            }
        }
        catch (InvalidDataException error)
        {
            background.Notice($"A message from a worker was ignored: {error.Message}.");
        }
    }

    /// <summary>The result that this piece completes, if it does. Pieces may come twice, and in any order.</summary>
    private byte[]? Join(ResultPiece piece)
    {
        if (!partial.TryGetValue(piece.Result, out PartialResult? result))
        {
            foreach (string stale in partial.Keys.Where(name => partial[name].Idle.Elapsed > PiecePatience).ToList())
            {
                partial.Remove(stale);
            }

            partial[piece.Result] = result = new PartialResult();
        }

        result.Pieces[piece.Index] = piece.Bytes;
        result.Idle.Restart();
        if (result.Pieces.Count < piece.Count)
        {
            return null;
        }

        partial.Remove(piece.Result);
        using var whole = new MemoryStream();
        foreach (ReadOnlyMemory<byte> part in result.Pieces.Values)
        {
            whole.Write(part.Span);
        }

        return whole.ToArray();
    }

    private sealed class PartialResult
    {
        public SortedList<int, ReadOnlyMemory<byte>> Pieces { get; } = [];

        public Stopwatch Idle { get; } = new();
    }
}
