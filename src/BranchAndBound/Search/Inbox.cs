using System.Threading.Channels;

namespace QapBnB.BranchAndBound;

/// <summary>The workers' messages to the one thread that hands out nodes.</summary>
internal sealed class Inbox
{
    /// <summary>How often that thread looks at its limits while no message arrives.</summary>
    private const int PollMilliseconds = 20;

    private readonly Channel<Message> channel = Mailbox.Create<Message>();
    private Task? arrival;

    public ChannelWriter<Message> Writer => channel.Writer;

    /// <summary>The next message, or null if none is waiting.</summary>
    public Message? Read() => channel.Reader.TryRead(out Message? message) ? message : null;

    /// <summary>
    /// Waits a moment for a message, and sleeps at once. <see cref="Task.Wait(int)"/> first yields its core many times,
    /// and with a worker on every core each yield takes a time slice: nodes are handed out late, and the scheduler puts
    /// two workers on one core.
    /// </summary>
    public void Await()
    {
        arrival ??= channel.Reader.WaitToReadAsync().AsTask();
        if (arrival.IsCompleted || ((IAsyncResult)arrival).AsyncWaitHandle.WaitOne(PollMilliseconds))
        {
            arrival = null;
        }
    }
}
