using System.CommandLine;
using System.Diagnostics;
using System.Net;
using System.Net.Sockets;
using QapBnB.BranchAndBound;
using QapBnB.Reporting;
using QapBnB.Storage;

namespace QapBnB.Benchmarks;

internal sealed class ClusterSpeed : Benchmark
{
    private readonly Option<string> server;

    public ClusterSpeed()
        : base("cluster", "Two one-thread workers and a server on this machine, against a local solve on two threads.") =>
        server = Declare("--server", "nats-server", "The server's program.");

    protected override bool Run()
    {
        using var probe = new TcpListener(IPAddress.Loopback, 0);
        probe.Start();
        int port = ((IPEndPoint)probe.LocalEndpoint).Port;
        probe.Stop();
        string url = $"nats://127.0.0.1:{port}";
        List<Process> started = [Process.Start(Get(server)!, ["-js", "-a", "127.0.0.1", "-p", $"{port}", "-sd", Scratch("store"), "-l", Scratch("server.log")])];
        try
        {
            Thread.Sleep(1000);
            started.AddRange(Enumerable.Range(0, 2).Select(_ => Process.Start(Tool, ["worker", "--cluster", url, "--threads", "1", "--quiet"])));
            Head("Instance", "Local, s", "Local nodes", "Cluster, s", "Cluster nodes", "Speed");
            foreach (string instance in Instances)
            {
                (Measured local, Measured spread) = (Call("solve", instance, "--threads", "2"), Call("solve", instance, "--cluster", url));
                Row(Label(instance), Time(local.Seconds), $"{local["nodes"]}", Time(spread.Seconds), $"{spread["nodes"]}", $"{100 * local.Seconds / spread.Seconds:0}%");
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

/// <summary>Replays a log's node times under the workers' rules: keep a subtree until its budget is used, or the queue is empty at a heartbeat.</summary>
internal sealed class Projection : Benchmark
{
    private const double Budget = 20, Heartbeat = 1;

    private readonly Option<double> overhead;

    public Projection()
        : base("project", "Project finished logs onto 16 to 1,024 one-thread workers. A projection, not a measurement.") =>
        overhead = Declare("--overhead", 0.05, "The seconds that each task is assumed to cost in messages.");

    protected override bool Run()
    {
        int[] counts = [16, 64, 256, 1024];
        Head(["Log", "Node seconds", .. counts.Select(count => $"{count} workers, s (speed-up)")]);
        foreach (string path in Instances)
        {
            List<LogNode> nodes = [.. SearchLog.Read(path).Nodes];
            double total = nodes.Sum(node => node.Seconds);
            Row([Label(path), Time(total), .. counts.Select(count => Replay(nodes.ToLookup(node => node.Parent), count)).Select(seconds => $"{Time(seconds)} ({total / seconds:0}x)")]);
        }

        return true;
    }

    private double Replay(ILookup<long?, LogNode> children, int workers)
    {
        var queue = new PriorityQueue<LogNode, decimal>(children[null].Select(root => (root, root.BoundBefore)));
        var busy = new PriorityQueue<(double Began, LogNode Current, List<LogNode> Open), double>();
        double now = 0;
        while (queue.Count + busy.Count > 0)
        {
            while (busy.Count < workers && queue.TryDequeue(out LogNode? top, out _))
            {
                busy.Enqueue((now, top, []), now + Get(overhead) + top.Seconds);
            }

            busy.TryDequeue(out (double Began, LogNode Current, List<LogNode> Open) task, out now);
            task.Open.AddRange(children[task.Current.Id]);
            if (task.Current.Parent is null || now - task.Began > (queue.Count == 0 ? Heartbeat : Budget))
            {
                queue.EnqueueRange(task.Open.Select(node => (node, node.BoundBefore)));
            }
            else if ((task.Open.Count > Search.AmpleInSubtree ? task.Open.MaxBy(node => node.Depth) : task.Open.MinBy(node => node.BoundBefore)) is { } next)
            {
                task.Open.Remove(next);
                busy.Enqueue(task with { Current = next }, now + next.Seconds);
            }
        }

        return now;
    }
}
