using QapBnB.BranchAndBound;
using QapBnB.Cluster;
using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.Benchmarks;

/// <summary>
/// Speaks a worker's protocol and computes nothing: it answers each task with two children and a warm start for them.
/// Its results are made up, so the solve's are worthless.
/// </summary>
internal sealed class StandInWorker(Job job, Instance instance)
{
    private const int WarmStartBytes = 16 << 10;

    private readonly string name = Wire.NewName();

    public Task RunAsync(CancellationToken stop) => Task.WhenAll(BeatAsync(stop), AnswerAsync(stop));

    private async Task BeatAsync(CancellationToken stop)
    {
        while (true)
        {
            await job.Connection.TellAsync(job.BeatSubject, new WorkerBeat(name, true, false).ToBytes(), stop);
            await Task.Delay(job.Settings.Heartbeat, stop);
        }
    }

    private async Task AnswerAsync(CancellationToken stop)
    {
        while (true)
        {
            if (await job.Connection.Persist(() => job.NextTaskAsync(stop), stop) is not { } message)
            {
                continue;
            }

            SubtreeTask task = Wire.ReadTask(message.Data, instance);
            string id = Wire.NewName();
            long piece = await job.WarmStarts.PutAsync(id, new byte[WarmStartBytes], stop);
            NodeReport report = Branch(task.Top) with { Warm = new StoredWarmStart(new(id, [piece], WarmStartBytes)) };
            var result = new TaskResult(Wire.Key(task.Top), task.Holder, name, task.Solutions, Wire.Write([report]));
            await job.Journal.PutAsync(Job.ResultKind, Wire.Write(new ResultPiece(id, 0, 1, Wire.Write(result))), stop);
            await message.AckAsync(cancellationToken: stop);
        }
    }

    private NodeReport Branch(Node node)
    {
        IEnumerable<int> all = Enumerable.Range(0, instance.Size);
        int facility = all.Except(node.Fixed.Select(pair => pair.Facility)).First();
        int[] free = [.. all.Except(node.Fixed.Select(pair => pair.Location))];
        int[] taken = free.Length > 2 ? free[..2] : [];
        NodeOutcome outcome = taken.Length > 0 ? NodeOutcome.Branched : NodeOutcome.Pruned;
        return new NodeReport(node.Fixed, outcome, StopReason.NotRelaxed, node.Bound)
        {
            Cutoff = long.MaxValue,
            Children = [.. taken.Select(location => new Branch(new Pair(facility, location), node.Bound, 0.5))],
        };
    }
}
