using System.CommandLine;
using QapBnB.Cluster;

namespace QapBnB.Cli;

internal sealed class WorkerCommand : ToolCommand
{
    private readonly Option<string> cluster = Flags.Text(
        "--cluster", "URL", "The NATS server, as in nats://host:4222. Credentials come from NATS_* variables.");

    private readonly Flag<long> threads = Flags.Threads();
    private readonly Flag<long> memoryLimit = Flags.MemoryLimit();

    private readonly Flag<TimeSpan> idleLimit =
        Flags.Time("--idle-limit", "Exit after this long without a task. Default: wait for ever.");

    public WorkerCommand()
        : base(
            "worker",
            "Work for the distributed solves on a NATS server. Workers may join and leave at any time.",
            "--cluster nats://host:4222 --idle-limit 10m")
    {
        cluster.Required = true;
        AddGroup("The work", cluster, threads, memoryLimit, idleLimit);
        AddGroup("Output", Json, Quiet);
    }

    protected override int Run()
    {
        using var signals = new Signals();
        var options = new SolveOptions
        {
            Threads = (int?)Get(threads),
            MemoryLimit = Get(memoryLimit),
            Seed = Random.Shared.Next(),
        };
        (long tasks, long nodes) =
            ClusterRoles.Work(Get(cluster)!, options, Get(idleLimit), Log.Line, Log.Note, signals.Token);
        Print(new ResultSheet().Add("tasks", tasks).Add("nodes", nodes));
        return signals.ExitCodeOr(ExitCode.Result);
    }
}
