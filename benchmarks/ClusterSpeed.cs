using System.CommandLine;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace QapBnB.Benchmarks;

internal sealed class ClusterSpeed : Benchmark
{
    private readonly Option<string> server;

    public ClusterSpeed()
        : base("cluster", "Two one-thread workers and a server on this machine, against two local threads.") =>
        server = Declare("--server", "nats-server", "The server's program.");

    protected override bool Run()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        int port = ((IPEndPoint)probe.LocalEndpoint).Port;
        probe.Stop();
        string url = $"nats://127.0.0.1:{port}";
        string[] serve = ["-js", "-a", "127.0.0.1", "-p", $"{port}", "-sd", Scratch("store"), "-l", Scratch("log")];
        string[] work = ["worker", "--cluster", url, "--threads", "1", "--quiet"];
        List<Process> started = [Process.Start(Get(server)!, serve)];
        try
        {
            Thread.Sleep(1000);
            started.AddRange(Enumerable.Range(0, 2).Select(_ => Process.Start(Tool, work)));
            Head("Instance", "Local, s", "Local nodes", "Cluster, s", "Cluster nodes", "Speed");
            foreach (string instance in Instances)
            {
                Measured local = Call("solve", instance, "--threads", "2");
                Measured spread = Call("solve", instance, "--cluster", url);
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
            started.Reverse();
            started.ForEach(process => process.Kill());
            started.ForEach(process => process.WaitForExit());
        }

        return true;
    }
}
