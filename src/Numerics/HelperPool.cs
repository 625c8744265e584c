namespace QapBnB.Numerics;

/// <summary>
/// The threads that help inside kernels, for any number of teams. A helper fills one seat of one team until that team
/// has no more use for it, and then takes the next seat that was asked for, or sleeps.
/// </summary>
/// <param name="limit">The most threads. Each is started only when all the others have a seat.</param>
internal sealed class HelperPool(int limit) : IDisposable
{
    /// <summary>The seats that wait for a helper. It is also the monitor that guards all fields.</summary>
    private readonly Queue<ISeat> waiting = new();
    private readonly List<Thread> threads = [];

    /// <summary>The seats that are waiting or filled.</summary>
    private int wanted;
    private bool disposed;

    /// <summary>A place for one helper in a team.</summary>
    public interface ISeat
    {
        /// <summary>Helps the team, and returns when the helper is free for another. It never throws.</summary>
        void Serve();

        /// <summary>Says that the helper is back in the pool, so the seat may be asked for again.</summary>
        void Vacate();
    }

    /// <summary>How many threads it has started. None ends before the pool does.</summary>
    public int Started
    {
        get
        {
            lock (waiting)
            {
                return threads.Count;
            }
        }
    }

    /// <summary>Has the seat served as soon as a helper is free. Returns at once.</summary>
    public void Fill(ISeat seat)
    {
        lock (waiting)
        {
            waiting.Enqueue(seat);
            wanted++;
            if (threads.Count < Math.Min(limit, wanted))
            {
                var thread = new Thread(Help) { IsBackground = true, Name = "QapBnB helper" };
                thread.Start();
                threads.Add(thread);
            }

            Monitor.Pulse(waiting);
        }
    }

    /// <summary>Ends the threads. No team may run a kernel any more.</summary>
    public void Dispose()
    {
        lock (waiting)
        {
            disposed = true;
            Monitor.PulseAll(waiting);
        }

        threads.ForEach(thread => thread.Join());
    }

    private void Help()
    {
        while (NextSeat() is { } seat)
        {
            seat.Serve();
            lock (waiting)
            {
                wanted--;
                seat.Vacate();
            }
        }
    }

    /// <summary>Sleeps until a seat is waiting. Null once the pool is disposed.</summary>
    private ISeat? NextSeat()
    {
        lock (waiting)
        {
            while (waiting.Count == 0 && !disposed)
            {
                Monitor.Wait(waiting);
            }

            return disposed ? null : waiting.Dequeue();
        }
    }
}
