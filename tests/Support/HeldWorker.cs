using QapBnB.Cluster;

namespace QapBnB.Tests;

/// <summary>
/// A cluster worker in this process that waits after its first task, so that a job cannot end before the test has
/// interfered.
/// </summary>
internal sealed class HeldWorker : IDisposable
{
    private readonly ManualResetEventSlim released = new();
    private readonly CancellationTokenSource stop = new();
    private readonly ClusterConnection connection;
    private readonly Task work;
    private volatile bool isHeld;

    /// <summary>Returns once the first result is stored.</summary>
    public HeldWorker(NatsServer server)
    {
        connection = ClusterConnection.Open(server.Url);
        var worker = new ClusterWorker(connection, new SolveOptions { Threads = 1 }, _ => Hold(), _ => { });
        work = Task.Run(() => worker.RunAsync(null, stop.Token));
        Running.Until(() => isHeld || work.IsCompleted);
        Assert.True(isHeld, work.Exception?.ToString());
    }

    public void Release() => released.Set();

    public void Dispose()
    {
        stop.Cancel();
        Release();
        work.GetAwaiter().GetResult();
        connection.Dispose();
        stop.Dispose();
        released.Dispose();
    }

    private void Hold()
    {
        isHeld = true;
        released.Wait();
    }
}
