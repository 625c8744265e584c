using System.Threading.Channels;

namespace QapBnB.BranchAndBound;

/// <summary>Blocking reads from channels, for threads that compute and so have no use for the thread pool.</summary>
internal static class Mailbox
{
    /// <summary>A writer wakes the reader directly, so a busy thread pool cannot delay the search.</summary>
    public static Channel<T> Create<T>() =>
        Channel.CreateUnbounded<T>(new UnboundedChannelOptions { AllowSynchronousContinuations = true });

    /// <summary>The next item, or null once the channel is closed and empty.</summary>
    public static T? Receive<T>(this ChannelReader<T> reader)
        where T : class
    {
        T? item;
        while (!reader.TryRead(out item) && reader.WaitToReadAsync().AsTask().GetAwaiter().GetResult())
        {
            // Another reader may take the item first.
        }

        return item;
    }
}
