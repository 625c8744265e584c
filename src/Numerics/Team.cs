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

    private readonly SemaphoreSlim wake = new(0);
    private readonly List<Thread> helpers = [];
    private IChunkedJob? job;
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
        int sleepers = Math.Min(Volatile.Read(ref asleep), members - 1) - wake.CurrentCount;
        if (sleepers > 0)
        {
            wake.Release(sleepers);
        }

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

    private void Help(int member)
    {
        for (int polls = 0; !disposed; polls++)
        {
            if (Volatile.Read(ref unclaimed) > 0)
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
}
