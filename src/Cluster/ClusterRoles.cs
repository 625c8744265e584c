namespace QapBnB.Cluster;

/// <summary>The two parts that a process can play in a solve on a NATS server.</summary>
public static class ClusterRoles
{
    /// <summary>The same as <see cref="Solver.Solve"/>, with the server's workers.</summary>
    public static SolveResult Coordinate(
        string url, Problem problem, SolveOptions options, Action<SolveProgress> progress, CancellationToken stop)
    {
        using var connection = ClusterConnection.Open(url);
        return Solver.SolveOn(context => new ClusterPool(connection, context), problem, options, progress, stop);
    }

    /// <summary>Takes tasks until it is stopped, or has had none for <paramref name="idleLimit"/>.</summary>
    public static (long Tasks, long Nodes) Work(
        string url,
        SolveOptions options,
        TimeSpan? idleLimit,
        Action<string> progress,
        Action<string> note,
        CancellationToken stop)
    {
        using var connection = ClusterConnection.Open(url);
        var worker = new ClusterWorker(connection, options, progress, note);
        progress($"Connected to {connection.Address}; waiting for tasks.");
        worker.RunAsync(idleLimit, stop).GetAwaiter().GetResult();
        return (worker.Tasks, worker.Nodes);
    }
}
