using System.Runtime.ExceptionServices;

namespace QapBnB.Numerics;

/// <summary>Work that splits into independent chunks.</summary>
internal interface IChunkedJob
{
    /// <summary>Runs one chunk. No two threads share a <paramref name="member"/> number, so it can index scratch space.</summary>
    void Run(int chunk, int member);
}

/// <summary>
/// Runs a kernel's chunks on the calling thread and on helpers, without allocating, and stops between chunks when cancelled.
/// </summary>
internal sealed class Team(int capacity, CancellationToken cancellation) : IDisposable
{
    /// <summary>Helpers poll through the gap between two kernels, because waking a thread takes longer than the gap.</summary>
    private const int PollsBeforeSleep = 20_000;

    /// <summary>Below this many multiplications, moving a product's matrices between cores takes longer than sharing saves.</summary>
    private const double LeastShared = 1.5e6;

    private readonly SemaphoreSlim wake = new(0);
    private readonly List<Thread> helpers = [];
    private IChunkedJob? job;
    private Errand? offered;
    private int unclaimed;
    private int unfinished;
    private int front, back;
    private int asleep;
    private volatile int width = 1;
    private volatile bool disposed;
    private ExceptionDispatchInfo? failure;

    public int Capacity => capacity;

    public CancellationToken Cancellation => cancellation;

    /// <summary>How many threads take part, the caller included.</summary>
    public int Width
    {
        get => width;
        set => width = Math.Clamp(value, 1, capacity);
    }

    /// <summary>Whether a product of so many multiplications should be shared now.</summary>
    public bool Shares(double multiplications) => width > 1 && multiplications >= LeastShared;

    /// <summary>
    /// Runs all chunks, without helpers if <paramref name="alone"/>. The caller first does <paramref name="beside"/>,
    /// which must not use this team, while the helpers begin.
    /// </summary>
    public void Run(IChunkedJob work, int chunks, bool alone = false, Action? beside = null)
    {
        int members = alone ? 1 : Math.Min(width, chunks);
        if (members <= 1)
        {
            beside?.Invoke();
            for (int chunk = 0; chunk < chunks; chunk++)
            {
                cancellation.ThrowIfCancellationRequested();
                work.Run(chunk, 0);
            }

            return;
        }

        Recruit(members - 1);
        (job, unfinished, front, back) = (work, chunks, -1, chunks);
        Interlocked.Exchange(ref unclaimed, chunks);
        Wake(members - 1);
        try
        {
            beside?.Invoke();
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error);
        }

        Drain(0);
        for (SpinWait spin = default; Volatile.Read(ref unfinished) > 0;)
        {
            spin.SpinOnce(sleep1Threshold: -1);
        }

        Interlocked.Exchange(ref failure, null)?.Throw();
        cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>Calls <paramref name="rows"/> with each chunk's first row, its end and the member. It allocates, so it is for work that is done once per node.</summary>
    public void ForRows(int count, Action<int, int, int> rows) => Run(new RowJob(count, rows), (count + RowJob.ChunkRows - 1) / RowJob.ChunkRows);

    /// <summary>
    /// Lets a spare helper do the work while the caller goes on, with this team too. The work must not use the team,
    /// and is certain to be done only after <see cref="Errand.Finish"/>.
    /// </summary>
    public void Offer(Errand errand)
    {
        errand.Release();
        if (width > 1)
        {
            Recruit(1);
            Interlocked.Exchange(ref offered, errand);
            Wake(1);
        }
    }

    public void Dispose()
    {
        disposed = true;
        wake.Release(capacity);
        helpers.ForEach(helper => helper.Join());
        wake.Dispose();
    }

    private void Recruit(int count)
    {
        while (helpers.Count < count)
        {
            Start(helpers.Count + 1);
        }

        void Start(int member)
        {
            helpers.Add(new Thread(() => Help(member)) { IsBackground = true, Name = "QapBnB kernel" });
            helpers[^1].Start();
        }
    }

    private void Wake(int count)
    {
        int sleepers = Math.Min(Volatile.Read(ref asleep), count) - wake.CurrentCount;
        if (sleepers > 0)
        {
            wake.Release(sleepers);
        }
    }

    private void Help(int member)
    {
        for (int polls = 0; !disposed; polls++)
        {
            if (Volatile.Read(ref offered) is not null)
            {
                Interlocked.Exchange(ref offered, null)?.TryRun();
                polls = 0;
            }
            else if (Volatile.Read(ref unclaimed) > 0)
            {
                Drain(member);
                polls = 0;
            }
            else if (polls < PollsBeforeSleep && member < width)
            {
                Thread.SpinWait(1);
            }
            else
            {
                // A missed wake-up only costs speed: the caller runs every chunk that nobody else claims.
                Interlocked.Increment(ref asleep);
                wake.Wait();
                Interlocked.Decrement(ref asleep);
                polls = 0;
            }
        }
    }

    private void Drain(int member)
    {
        for (int left; (left = Volatile.Read(ref unclaimed)) > 0;)
        {
            if (Interlocked.CompareExchange(ref unclaimed, left - 1, left) != left)
            {
                continue;
            }

            try
            {
                if (!cancellation.IsCancellationRequested)
                {
                    // Working from opposite ends, two members meet the same rows in kernel after kernel, and find them in their caches.
                    job!.Run(member % 2 == 1 ? Interlocked.Increment(ref front) : Interlocked.Decrement(ref back), member);
                }
            }
            catch (Exception error)
            {
                failure = ExceptionDispatchInfo.Capture(error);
            }

            Interlocked.Decrement(ref unfinished);
        }
    }

    private sealed class RowJob(int count, Action<int, int, int> rows) : IChunkedJob
    {
        /// <summary>Whole vectors, and whole cache lines of a transpose.</summary>
        public const int ChunkRows = 32;

        public void Run(int chunk, int member) => rows(chunk * ChunkRows, Math.Min(count, (chunk + 1) * ChunkRows), member);
    }
}
