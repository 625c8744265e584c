using System.CommandLine;
using System.Diagnostics;

namespace QapBnB.Benchmarks;

internal sealed class ClusterSpeed : Benchmark
{
    private readonly Option<string> server;

    public ClusterSpeed()
        : base("cluster", "Two one-thread workers and a server on this machine, against two local threads.") =>
        server = Declare("--server", "nats-server", "The server's program.");

    protected override bool Run()
    {
        using var nats = new LoopbackServer(Get(server)!, Scratch("store"));
        string[] work = ["worker", "--cluster", nats.Url, "--threads", "1", "--quiet"];
        List<Process> started = [];
        try
        {
            started.AddRange(Enumerable.Range(0, 2).Select(_ => Process.Start(Tool, work)));
            Head("Instance", "Local, s", "Local nodes", "Cluster, s", "Cluster nodes", "Speed");
            foreach (string instance in Instances)
            {
                Measured local = Call("solve", instance, "--threads", "2");
                Measured spread = Call("solve", instance, "--cluster", nats.Url);
                Row(
                    Label(instance),
                    Time(local.Seconds),
                    $"{local["nodes"]}",
                    Time(spread.Seconds),
                    $"{spread["nodes"]}",
                    $"{100 * local.Seconds / spread.Seconds:0}%");
            }
        }
        finally
        {
            started.ForEach(process => process.Kill());
            started.ForEach(process => process.WaitForExit());
        }

        return true;
    }
}
