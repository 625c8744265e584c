using System.CommandLine;
using QapBnB.BranchAndBound;
using QapBnB.Storage;

namespace QapBnB.Benchmarks;

/// <summary>
/// Replays a log's node times under the workers' rules: keep a subtree until its budget is used, or the queue is empty
/// at a heartbeat.
/// </summary>
internal sealed class Projection : Benchmark
{
    private const double Budget = 20, Heartbeat = 1;

    private readonly Option<double> overhead;

    public Projection()
        : base("project", "Project solves, or finished .jsonl logs, onto 16 to 1,024 workers. It is no measurement.") =>
        overhead = Declare("--overhead", 0.05, "The seconds that each task is assumed to cost in messages.");

    protected override bool Run()
    {
        int[] counts = [16, 64, 256, 1024];
        Head(["Instance", "Nodes", .. counts.Select(count => $"{count} workers")]);
        foreach (string instance in Instances)
        {
            List<LogNode> nodes = [.. LogOf(instance, "--threads", "1").Nodes];
            double total = nodes.Sum(node => node.Seconds);
            ILookup<long?, LogNode> children = nodes.ToLookup(node => node.Parent);
            IEnumerable<double> times = counts.Select(count => Replay(children, count));
            Row([Label(instance), $"{nodes.Count}", .. times.Select(seconds => $"{total / seconds:0.0}")]);
        }

        return true;
    }

    /// <summary>A worker takes the least bound, or the deepest node once it holds many. Null if none is open.</summary>
    private static LogNode? Next(List<LogNode> open) =>
        open.Count > Search.AmpleInSubtree ? open.MaxBy(node => node.Depth) : open.MinBy(node => node.BoundBefore);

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
            else if (Next(task.Open) is { } next)
            {
                task.Open.Remove(next);
                busy.Enqueue(task with { Current = next }, now + next.Seconds);
            }
        }

        return now;
    }
}
