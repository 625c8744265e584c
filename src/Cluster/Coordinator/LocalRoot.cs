using System.Threading.Channels;
using QapBnB.BranchAndBound;

namespace QapBnB.Cluster;

/// <summary>
/// Works on the root in the coordinator's process, so that a solve has a bound and an incumbent before it has workers.
/// </summary>
internal sealed class LocalRoot : IDisposable
{
    private readonly Channel<Message> messages = Mailbox.Create<Message>();
    private readonly TaskCompletionSource<Message.Done> done = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly WorkerPool pool;
    private readonly Task relaying;

    public LocalRoot(Node root, SearchContext context)
    {
        relaying = RelayAsync(context.Inbox);
        pool = new WorkerPool(context with { Inbox = messages.Writer });
        pool.Submit(root);
    }

    /// <summary>After <see cref="Dispose"/> it is complete, unless the work had not begun or has failed.</summary>
    public Task<Message.Done> Result => done.Task;

    public void Dispose()
    {
        pool.Dispose();
        messages.Writer.TryComplete();
        relaying.GetAwaiter().GetResult();
    }

    private async Task RelayAsync(ChannelWriter<Message> inbox)
    {
        await foreach (Message message in messages.Reader.ReadAllAsync())
        {
            if (message is Message.Done result)
            {
                done.SetResult(result);
            }
            else
            {
                inbox.TryWrite(message);
            }
        }
    }
}
