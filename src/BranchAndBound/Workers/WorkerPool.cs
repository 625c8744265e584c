using System.Threading.Channels;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.BranchAndBound;

/// <summary>What workers tell the search.</summary>
internal abstract record Message
{
    public sealed record Improved(Solution Solution, double Seconds) : Message;

    /// <summary>The reports on a node and on any of its descendants, parents first. What they leave open returns to the frontier.</summary>
    public sealed record Done(Node Node, IReadOnlyList<NodeReport> Reports) : Message;

    /// <summary>A proven bound of the root while it is still being worked on, for the progress display.</summary>
    public sealed record RootBounded(long Bound) : Message;

    public sealed record Notice(string Text) : Message;

    public sealed record Failed(Exception Error) : Message;
}

/// <summary>What a pool shares with the search that it works for.</summary>
internal sealed record SearchContext(Instance Instance, SearchSettings Settings, Incumbent Incumbent, Clock Clock, ChannelWriter<Message> Inbox);

/// <summary>Works on nodes for a search. Disposing it stops the work promptly; whatever it then sends still counts.</summary>
internal interface IWorkerPool : IDisposable
{
    /// <summary>How many nodes it wants to hold at once.</summary>
    int Capacity { get; }

    void Submit(Node node);
}

/// <summary>Threads of this process, fed through a channel.</summary>
internal sealed class WorkerPool : IWorkerPool
{
    private readonly SearchContext context;
    private readonly Channel<Node> queue = Mailbox.Create<Node>();
    private readonly CancellationTokenSource stop = new();
    private readonly Structure structure;
    private readonly Team[] teams;
    private readonly Thread[] threads;
    private readonly Lock gate = new();
    private int held, begun;

    public WorkerPool(SearchContext context)
    {
        this.context = context;
        int count = context.Settings.Threads;
        structure = new Structure(context.Instance, context.Settings);
        teams = [.. Enumerable.Range(0, count).Select(_ => new Team(count, stop.Token))];
        threads = [.. teams.Select(team => new Thread(() => Work(team)) { IsBackground = true, Name = "QapBnB worker" })];
        Array.ForEach(threads, thread => thread.Start());
    }

    /// <summary>A spare node spares a worker the wait for the search's thread. One worker gets none, so that its runs repeat exactly.</summary>
    public int Capacity => threads.Length == 1 ? 1 : threads.Length + 1 + (threads.Length / 8);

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
        Array.ForEach(teams, team => team.Dispose());
        stop.Dispose();
    }

    /// <summary>With fewer nodes than cores, the spare cores help inside the nodes' kernels.</summary>
    private void Hold(int change)
    {
        lock (gate)
        {
            held += change;
            int width = Math.Min(teams.Length, Environment.ProcessorCount) / Math.Max(held, 1);
            Array.ForEach(teams, team => team.Width = width);
        }
    }

    private void Work(Team team)
    {
        try
        {
            NodeSolver? solver = null;
            while (queue.Reader.Receive() is { } node && !stop.IsCancellationRequested)
            {
                // A worker's number picks its random choices. Numbered as they begin, they treat the root alike in every run.
                solver ??= new NodeSolver(context, Interlocked.Increment(ref begun) - 1, team, structure);
                NodeReport report = solver.Solve(node);
                Hold(-1);
                context.Inbox.TryWrite(new Message.Done(node, [report]));
            }
        }
        catch (Exception error)
        {
            context.Inbox.TryWrite(new Message.Failed(error));
        }
    }
}
