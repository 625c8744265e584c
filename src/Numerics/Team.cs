using System.Diagnostics;
using System.Runtime.ExceptionServices;

namespace QapBnB.Numerics;

/// <summary>Work that splits into independent chunks.</summary>
internal interface IChunkedJob
{
    /// <summary>
    /// Runs one chunk. The <paramref name="member"/> is below the team's capacity, and no two threads have the same
    /// one at a time, so it can index scratch space.
    /// </summary>
    void Run(int chunk, int member);
}

/// <summary>
/// Runs a kernel's chunks on the calling thread, which is member 0, and on helpers from a <see cref="HelperPool"/>.
/// It does not allocate, and stops between chunks when cancelled. The caller runs every chunk that no helper claims,
/// so a helper that comes late or never only costs speed.
/// </summary>
internal sealed class Team : IDisposable
{
    /// <summary>A helper polls through the gap between two kernels, since waking a thread takes longer.</summary>
    private const int PollsBeforeLeaving = 20_000;

    /// <summary>Below this many multiplications, moving a product between cores costs more than it saves.</summary>
    private const double LeastSplitProduct = 1.5e6;

    /// <summary>Null for a team of one.</summary>
    private readonly HelperPool? pool;
    private readonly bool ownsPool;

    /// <summary>The seats of members 1, 2 and so on.</summary>
    private readonly Seat[] seats;
    private IChunkedJob? job;
    private int unclaimed;
    private int unfinished;

    /// <summary>The last chunks that were claimed from the two ends.</summary>
    private int front, back;
    private volatile int width = 1;

    /// <summary>In timestamp ticks, the helpers' time in chunks less the caller's wait for them.</summary>
    private long savedTicks;
    private ExceptionDispatchInfo? failure;

    /// <summary>A team with helpers of its own.</summary>
    public Team(int capacity, CancellationToken cancellation)
        : this(capacity, capacity > 1 ? new HelperPool(capacity - 1) : null, cancellation) => ownsPool = true;

    /// <summary>A team that borrows its helpers.</summary>
    public Team(int capacity, HelperPool? pool, CancellationToken cancellation)
    {
        this.pool = pool;
        Cancellation = cancellation;
        seats = new Seat[capacity - 1];
        for (int member = 1; member < capacity; member++)
        {
            seats[member - 1] = new Seat(this, member);
        }
    }

    /// <summary>The most members, the caller included. Kernels keep scratch space for each.</summary>
    public int Capacity => seats.Length + 1;

    public CancellationToken Cancellation { get; }

    /// <summary>How many members may take part now. Any thread may change it, and no result depends on it.</summary>
    public int Width
    {
        get => width;
        set => width = Math.Clamp(value, 1, Capacity);
    }

    /// <summary>Whether a product of so many multiplications should be split among the members now.</summary>
    public bool Splits(double multiplications) => width > 1 && multiplications >= LeastSplitProduct;

    /// <summary>
    /// Runs all chunks, and throws what any of them threw. If <paramref name="alone"/>, the caller runs them in order.
    /// </summary>
    public void Run(IChunkedJob work, int chunks, bool alone = false)
    {
        int members = alone ? 1 : Math.Min(width, chunks);
        if (members <= 1)
        {
            for (int chunk = 0; chunk < chunks; chunk++)
            {
                Cancellation.ThrowIfCancellationRequested();
                work.Run(chunk, 0);
            }

            return;
        }

        job = work;
        unfinished = chunks;
        front = -1;
        back = chunks;

        // This write publishes the job: a helper reads the fields above only after it has claimed a chunk.
        Interlocked.Exchange(ref unclaimed, chunks);
        Recruit(members - 1);
        RunUnclaimed(0);
        long waitStart = Stopwatch.GetTimestamp();
        for (SpinWait spin = default; Volatile.Read(ref unfinished) > 0;)
        {
            spin.SpinOnce(sleep1Threshold: -1);
        }

        Interlocked.Add(ref savedTicks, waitStart - Stopwatch.GetTimestamp());
        Interlocked.Exchange(ref failure, null)?.Throw();
        Cancellation.ThrowIfCancellationRequested();
    }

    /// <summary>
    /// Calls <paramref name="rows"/> with each chunk's first row, its end and the member. It allocates, so it is for
    /// work that is done once per node.
    /// </summary>
    public void ForRows(int count, Action<int, int, int> rows) =>
        Run(new RowJob(count, rows), (count + RowJob.ChunkRows - 1) / RowJob.ChunkRows);

    /// <summary>How much longer the caller would have taken alone, since the last call. Not during a kernel.</summary>
    public double TakeSavedSeconds() => (double)Interlocked.Exchange(ref savedTicks, 0) / Stopwatch.Frequency;

    /// <summary>Sends the helpers back to their pool, and ends them if the pool is its own.</summary>
    public void Dispose()
    {
        width = 1;
        if (ownsPool)
        {
            pool?.Dispose();
        }
    }

    private void Recruit(int helpers)
    {
        foreach (Seat seat in seats.AsSpan(0, helpers))
        {
            if (seat.TryReserve())
            {
                pool?.Fill(seat);
            }
        }
    }

    /// <summary>A helper's loop. It ends when the team has been idle for long, or has become too narrow.</summary>
    private void Serve(int member)
    {
        for (int polls = 0; polls < PollsBeforeLeaving && member < width; polls++)
        {
            if (Volatile.Read(ref unclaimed) > 0)
            {
                RunUnclaimed(member);
                polls = 0;
            }
            else
            {
                Thread.SpinWait(1);
            }
        }
    }

    private void RunUnclaimed(int member)
    {
        for (int left; (left = Volatile.Read(ref unclaimed)) > 0;)
        {
            if (Interlocked.CompareExchange(ref unclaimed, left - 1, left) != left)
            {
                continue;
            }

            // Working from opposite ends, two members meet the same rows in each kernel, and find them in their caches.
            int chunk = member % 2 == 1 ? Interlocked.Increment(ref front) : Interlocked.Decrement(ref back);
            long start = member == 0 ? 0 : Stopwatch.GetTimestamp();
            try
            {
                if (!Cancellation.IsCancellationRequested)
                {
                    job!.Run(chunk, member);
                }
            }
            catch (Exception error)
            {
                failure = ExceptionDispatchInfo.Capture(error);
            }

            if (member > 0)
            {
                Interlocked.Add(ref savedTicks, Stopwatch.GetTimestamp() - start);
            }

            Interlocked.Decrement(ref unfinished);
        }
    }

    private sealed class Seat(Team team, int member) : HelperPool.ISeat
    {
        /// <summary>Only the team's caller sets it, and only the seat's helper clears it.</summary>
        private volatile bool reserved;

        /// <summary>False if a helper has the seat, or has been asked for.</summary>
        public bool TryReserve()
        {
            if (reserved)
            {
                return false;
            }

            reserved = true;
            return true;
        }

        public void Serve() => team.Serve(member);

        public void Vacate() => reserved = false;
    }

    private sealed class RowJob(int count, Action<int, int, int> rows) : IChunkedJob
    {
        /// <summary>Whole vectors, and whole cache lines of a transpose.</summary>
        public const int ChunkRows = 32;

        public void Run(int chunk, int member) =>
            rows(chunk * ChunkRows, Math.Min(count, (chunk + 1) * ChunkRows), member);
    }
}
