using NATS.Client.Core;
using NATS.Client.JetStream;

namespace QapBnB.Cluster;

/// <summary>Sorts the client's exceptions by what can be done about them. The numbers are JetStream's.</summary>
internal static class Faults
{
    private const int NotFound = 404;
    private const int AccountFull = 10002;
    private const int NoPeers = 10005;
    private const int ServerFull = 10023;
    private const int NothingToReserve = 10047;
    private const int WrongLastSequence = 10071;
    private const int NotClustered = 10074;
    private const int StoreRefused = 10077;

    /// <summary>The server is away, slow, or refusing for now.</summary>
    public static bool IsPassing(Exception error) =>
        error is NatsException or TimeoutException or IOException or OperationCanceledException;

    /// <summary>The server answered that a stream, a consumer or a message does not exist.</summary>
    public static bool IsMissing(Exception error) => error is NatsJSApiException { Error.Code: NotFound };

    /// <summary>The server's store, or the account's share of it, has no room for a message or a stream.</summary>
    public static bool IsStoreFull(Exception error) =>
        CodeOf(error) is AccountFull or ServerFull or NothingToReserve || Says(error, NoPeers, "storage");

    /// <summary>A stream has reached its part of the job's budget.</summary>
    public static bool IsOverBudget(Exception error) => Says(error, StoreRefused, "maximum bytes");

    /// <summary>A message was to replace another, and that is no longer the last.</summary>
    public static bool IsOutdated(Exception error) => CodeOf(error) == WrongLastSequence;

    /// <summary>There are too few servers for the copies that a stream was to have.</summary>
    public static bool IsShortOfServers(Exception error) => CodeOf(error) is NoPeers or NotClustered or ServerFull;

    public static async Task IgnoringMissing(Func<Task> remove)
    {
        try
        {
            await remove();
        }
        catch (Exception error) when (IsMissing(error))
        {
            // It is already gone.
        }
    }

    private static int? CodeOf(Exception error) => (error as NatsJSApiException)?.Error.ErrCode;

    private static bool Says(Exception error, int code, string words) =>
        CodeOf(error) == code && error.Message.Contains(words, StringComparison.Ordinal);
}
