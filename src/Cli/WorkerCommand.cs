using System.CommandLine;
using QapBnB.Cluster;

namespace QapBnB.Cli;

internal sealed class WorkerCommand : Command
{
    private readonly Option<string> cluster = Flags.Text("--cluster", "URL", "The NATS server, as in nats://host:4222. Credentials come from NATS_* variables.");
    private readonly Flag<long> threads = Flags.Threads(), memoryLimit = Flags.MemoryLimit();
    private readonly Flag<TimeSpan> idleLimit = Flags.Time("--idle-limit", "Exit after this long without a task. Default: wait for ever.");
    private readonly Option<bool> quiet = Flags.Switch("--quiet", "Print no progress. Warnings still appear.");
    private readonly Option<bool> json = Flags.Switch("--json", "Print the closing counts as one JSON object.");

    public WorkerCommand()
        : base("worker", "Work for the distributed solves on a NATS server. Workers may join and leave at any time.")
    {
        cluster.Required = true;
        Array.ForEach<Option>([cluster, threads, memoryLimit, idleLimit, quiet, json], Add);
        SetAction(Run);
    }

    private int Run(ParseResult parsed)
    {
        using var log = new ConsoleLog(parsed.GetValue(quiet));
        using var connection = ClusterConnection.Open(parsed.GetValue(cluster)!);
        using var signals = new Signals();
        var options = new SolveOptions { Threads = (int?)threads.In(parsed), MemoryLimit = memoryLimit.In(parsed), Seed = Random.Shared.Next() };
        var worker = new ClusterWorker(connection, options, log.Line, log.Warn);
        log.Line($"Connected to {connection.Address}; waiting for tasks.");
        worker.RunAsync(idleLimit.In(parsed), signals.Token).GetAwaiter().GetResult();
        new ResultSheet().Add("tasks", worker.Tasks).Add("nodes", worker.Nodes).Print(parsed.GetValue(json));
        return signals.ExitCodeOr(ExitCode.Result);
    }
}
