using System.CommandLine;
using QapBnB.Cluster;

namespace QapBnB.Benchmarks;

/// <summary>How many results a coordinator takes in, when it and its workers are far from the server.</summary>
internal sealed class ClusterRate : Benchmark
{
    private const int Size = 24;

    /// <summary>The seconds after the root that are not counted, while the queue fills.</summary>
    private const double WarmUp = 2;

    private readonly Option<string> program;
    private readonly Option<int[]> delays;
    private readonly Option<int> workers;
    private readonly Option<double> seconds;

    public ClusterRate()
        : base("results", "The results a second that a coordinator takes from stand-in workers, through a slow link.")
    {
        program = Declare("--server", "nats-server", "The server's program.");
        delays = Declare<int[]>("--delay", [50, 100], "The milliseconds that a round trip to the server takes.");
        workers = Declare("--workers", 128, "How many stand-ins there are.");
        seconds = Declare("--seconds", 4.0, "How long each count lasts.");
    }

    protected override bool Run()
    {
        using var server = new LoopbackServer(Get(program)!, Scratch("store"));
        Head("Round trip, ms", "Measured ping, ms", "Stand-ins", "Results a second");
        foreach (int delay in Get(delays)!)
        {
            using var proxy = new DelayingProxy(server.Port, TimeSpan.FromMilliseconds(delay));
            using ClusterConnection coordinator = ClusterConnection.Open(proxy.Url);
            using ClusterConnection standIns = ClusterConnection.Open(proxy.Url);
            TimeSpan ping = coordinator.Nats.PingAsync().AsTask().GetAwaiter().GetResult();
            Row($"{delay}", $"{ping.TotalMilliseconds:0}", $"{Get(workers)}", $"{Measure(coordinator, standIns):0}");
        }

        return true;
    }

    private static int[,] RandomMatrix(Random random)
    {
        var matrix = new int[Size, Size];
        for (int cell = 0; cell < matrix.Length; cell++)
        {
            matrix[cell / Size, cell % Size] = random.Next(100);
        }

        return matrix;
    }

    /// <summary>Each result is one node, so the search's own count of nodes is what is measured.</summary>
    private double Measure(ClusterConnection coordinator, ClusterConnection standIns)
    {
        var random = new Random(1);
        Problem problem = Problem.Create(RandomMatrix(random), RandomMatrix(random));
        using var stop = new CancellationTokenSource();
        SolveProgress? root = null, first = null, last = null;
        void Count(SolveProgress now)
        {
            if (root is null && now.Nodes > 0)
            {
                root = now;
                _ = StandInAsync(standIns, problem, stop.Token);
            }
            else if (first is null && (now.Elapsed - root?.Elapsed)?.TotalSeconds > WarmUp)
            {
                first = now;
            }
            else if (last is null && (now.Elapsed - first?.Elapsed)?.TotalSeconds > Get(seconds))
            {
                last = now;
                stop.Cancel();
            }
        }

        var options = new SolveOptions { Threads = 1, NodeTimeLimit = TimeSpan.FromMilliseconds(50) };
        Coordinator.Solve(coordinator, problem, options, Count, stop.Token);
        return (last!.Nodes - first!.Nodes) / (last.Elapsed - first.Elapsed).TotalSeconds;
    }

    private async Task StandInAsync(ClusterConnection connection, Problem problem, CancellationToken stop)
    {
        var job = new Job(connection, (await Job.NamesAsync(connection, stop)).Single());
        await Task.WhenAll(
            Enumerable.Range(0, Get(workers)).Select(_ => new StandInWorker(job, problem.Instance).RunAsync(stop)));
    }
}
