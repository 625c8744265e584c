using System.Threading.Channels;
using QapBnB.BranchAndBound;

namespace QapBnB.Cluster;

/// <summary>A coordinator's work beside the search's thread. A fault in any of it ends the search.</summary>
internal sealed class Background(ChannelWriter<Message> inbox) : IDisposable
{
    private readonly CancellationTokenSource stop = new();
    private readonly HashSet<Task> running = [];

    public CancellationToken Stopping => stop.Token;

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
            if (!(stop.IsCancellationRequested && Faults.IsPassing(error)))
            {
                inbox.TryWrite(new Message.Failed(error));
            }
        }
    }
}
