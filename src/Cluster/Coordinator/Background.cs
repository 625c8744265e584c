using System.Threading.Channels;
using QapBnB.BranchAndBound;

namespace QapBnB.Cluster;

/// <summary>A coordinator's work beside the search's thread. A fault in any of it ends the search.</summary>
internal sealed class Background : IDisposable
{
    private readonly ChannelWriter<Message> inbox;
    private readonly CancellationTokenSource stop = new();
    private readonly HashSet<Task> running = [];

    public Background(ChannelWriter<Message> inbox)
    {
        this.inbox = inbox;
        Stopping = stop.Token;
    }

    public CancellationToken Stopping { get; }

    public void Notice(string text) => inbox.TryWrite(new Message.Notice(text));

    /// <summary>Runs the work on the calling thread up to its first wait.</summary>
    public void Start(Func<Task> work)
    {
        Task task = GuardAsync(work);
        lock (running)
        {
            running.Add(task);
        }

        task.ContinueWith(Forget, TaskScheduler.Default);
    }

    /// <summary>Cancels all work, and waits for it to end.</summary>
    public void Dispose()
    {
        stop.Cancel();
        Task[] left;
        lock (running)
        {
            left = [.. running];
        }

        Task.WaitAll(left);
        stop.Dispose();
    }

    private void Forget(Task task)
    {
        lock (running)
        {
            running.Remove(task);
        }
    }

    private async Task GuardAsync(Func<Task> work)
    {
        try
        {
            await work();
        }
        catch (Exception error)
        {
            if (!(Stopping.IsCancellationRequested && Faults.IsPassing(error)))
            {
                inbox.TryWrite(new Message.Failed(error));
            }
        }
    }
}
