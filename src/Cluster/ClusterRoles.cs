namespace QapBnB.Cluster;

/// <summary>The two parts that a process can play in a solve on a NATS server.</summary>
public static class ClusterRoles
{
    /// <summary>The same as <see cref="Solver.Solve"/>, with the server's workers.</summary>
    /// <exception cref="InputException">The server, an option or a file cannot be used.</exception>
    /// <exception cref="IOException">Another process has taken the job over.</exception>
    public static SolveResult Coordinate(
        ClusterOptions cluster,
        Problem problem,
        SolveOptions options,
        Action<SolveProgress> progress,
        CancellationToken stop)
    {
        long limit = cluster.StorageLimit ?? ClusterSettings.DefaultStorageLimit;
        if (limit < StorageBudget.Least)
        {
            var least = new StorageBudget(StorageBudget.Least);
            throw new InputException($"ClusterOptions.StorageLimit must be at least {least}.");
        }

        using var connection = ClusterConnection.Open(cluster.Url, new ClusterSettings { StorageLimit = limit });
        try
        {
            return Coordinator.Solve(connection, problem, options, progress, stop);
        }
        catch (LeaseLostException error)
        {
            throw new IOException(error.Message, error);
        }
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
