using QapBnB.Cluster;

namespace QapBnB.Tests;

/// <summary>
/// A cluster worker in this process. It can be held after a task, so that a job cannot end before the test has
/// interfered.
/// </summary>
internal sealed class TestWorker : IDisposable
{
    private readonly ManualResetEventSlim released = new();
    private readonly CancellationTokenSource stop = new();
    private readonly ClusterConnection connection;
    private readonly ClusterWorker worker;
    private readonly Task work;
    private volatile bool isHeld;

    /// <param name="url">The server.</param>
    /// <param name="settings">Null for the defaults.</param>
    /// <param name="holds">Asked after each task whether to wait for <see cref="Release"/>.</param>
    public TestWorker(string url, ClusterSettings settings = null, Func<bool> holds = null)
    {
        connection = ClusterConnection.Open(url, settings);
        worker = new ClusterWorker(connection, new SolveOptions { Threads = 1 }, _ => AfterTask(holds), _ => { });
        work = Task.Run(() => worker.RunAsync(null, stop.Token));
    }

    public long Tasks => worker.Tasks;

    /// <summary>Returns once it is held: by default, when its first result is stored.</summary>
    public static TestWorker Held(string url, ClusterSettings settings = null, Func<bool> when = null)
    {
        var worker = new TestWorker(url, settings, when ?? (() => true));
        Running.Until(() => worker.isHeld || worker.work.IsCompleted);
        Assert.True(worker.isHeld, worker.work.Exception?.ToString());
        return worker;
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

    private void AfterTask(Func<bool> holds)
    {
        if (!released.IsSet && holds?.Invoke() == true)
        {
            isHeld = true;
            released.Wait();
        }
    }
}
