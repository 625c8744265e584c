using System.Threading.Channels;
using QapBnB.Numerics;

namespace QapBnB.BranchAndBound;

/// <summary>Threads of this process, fed through a channel.</summary>
internal sealed class WorkerPool : IWorkerPool
{
    /// <summary>The queue holds one spare node, and another for every so many workers.</summary>
    private const int WorkersPerSpareNode = 8;

    private readonly SearchContext context;
    private readonly Channel<Node> queue = Mailbox.Create<Node>();
    private readonly CancellationTokenSource stop = new();
    private readonly HeapTrimmer heap;
    private readonly Thread[] threads;
    private readonly Lock gate = new();

    /// <summary>The nodes that are queued or being worked on.</summary>
    private int held;

    /// <summary>The workers that have taken a node.</summary>
    private int begun;

    public WorkerPool(SearchContext context)
        : this(context, Environment.ProcessorCount)
    {
    }

    /// <summary>A pool for a machine with this many cores.</summary>
    public WorkerPool(SearchContext context, int cores)
    {
        this.context = context;
        SearchSettings settings = context.Settings;
        heap = new HeapTrimmer(context.Memory);
        threads = new Thread[context.Memory.Workers];
        Teams = new TeamSet(threads.Length, Math.Min(settings.Threads, cores), stop.Token);
        for (int index = 0; index < threads.Length; index++)
        {
            threads[index] = new Thread(Work) { IsBackground = true, Name = "QapBnB worker" };
            threads[index].Start();
        }
    }

    /// <summary>
    /// A spare node saves a worker the wait for the search's thread. A lone worker gets none, so that its runs repeat
    /// exactly.
    /// </summary>
    public int Capacity => threads.Length == 1 ? 1 : threads.Length + 1 + (threads.Length / WorkersPerSpareNode);

    public TeamSet Teams { get; }

    public void Submit(Node node)
    {
        Hold(1);
        queue.Writer.TryWrite(node);
    }

    public void Dispose()
    {
        stop.Cancel();
        queue.Writer.TryComplete();
        Array.ForEach(threads, thread => thread.Join());
        Teams.Dispose();
        stop.Dispose();
    }

    /// <summary>With fewer nodes than cores, the spare cores help inside the nodes' kernels.</summary>
    private void Hold(int change)
    {
        lock (gate)
        {
            held += change;
            Teams.DivideAmong(held);
        }
    }

    private void Work()
    {
        try
        {
            NodeSolver? solver = null;
            while (queue.Reader.Receive() is { } node && !stop.IsCancellationRequested)
            {
                solver ??= NextSolver();
                heap.Trim();
                NodeReport report = solver.Solve(node);
                Hold(-1);
                double saved = Teams[report.Worker].TakeSavedSeconds();
                context.Inbox.TryWrite(new Message.Done(node, [report]) { SavedSeconds = saved });
            }
        }
        catch (Exception error)
        {
            context.Inbox.TryWrite(new Message.Failed(error));
        }
    }

    /// <summary>
    /// A worker's number picks its team and its random choices. They are numbered as they begin, so the root has the
    /// largest team and is treated alike in every run.
    /// </summary>
    private NodeSolver NextSolver()
    {
        int worker = Interlocked.Increment(ref begun) - 1;
        return new NodeSolver(context, worker, Teams[worker]);
    }
}
