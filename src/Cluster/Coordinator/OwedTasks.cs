using System.Collections.Concurrent;
using QapBnB.BranchAndBound;

namespace QapBnB.Cluster;

/// <summary>The tasks that await a result, by key. All are published at once, each until the server has it.</summary>
internal sealed class OwedTasks(HeldJob held, SearchContext context, StoreAlarm alarm, Background background)
{
    private readonly ConcurrentDictionary<string, Owed> owed = [];

    public int Count => owed.Count;

    /// <summary>Under a node limit each task is one node, so that the limit is met exactly.</summary>
    public SubtreeTask TaskFor(Node node) => new(
        node,
        held.Holder,
        context.Incumbent.Kept,
        SingleNode: context.Settings.Options.NodeLimit is not null,
        held.Budget,
        StoresWarmStarts: !alarm.IsShortOfRoom);

    /// <summary>Adds a task and publishes it.</summary>
    public void Publish(string key, Node node)
    {
        var task = new Owed(node);
        owed[key] = task;
        background.Start(() => PublishAsync(key, task));
    }

    /// <summary>Adds a task whose result is on its way into the journal, and calls it published after that.</summary>
    public async Task AwaitAsync(string key, Node node, Func<Task> store)
    {
        var task = new Owed(node);
        owed[key] = task;
        await store();
        task.IsPublished = true;
    }

    public bool Contains(string key) => owed.ContainsKey(key);

    /// <summary>The task's node, if it was still owed.</summary>
    public Node? Settle(string key) => owed.TryRemove(key, out Owed? task) ? task.Node : null;

    /// <summary>The tasks that the server has had by now.</summary>
    public List<string> Published() => [.. owed.Where(task => task.Value.IsPublished).Select(task => task.Key)];

    /// <summary>Publishes those of the tasks that are still owed.</summary>
    public void PublishAgain(List<string> keys)
    {
        foreach (string key in keys)
        {
            if (owed.TryGetValue(key, out Owed? task))
            {
                task.IsPublished = false;
                background.Start(() => PublishAsync(key, task));
            }
        }
    }

    private async Task PublishAsync(string key, Owed task)
    {
        Job job = held.Job;
        CancellationToken stopping = background.Stopping;
        if (task.Node.Warm is StoredWarmStart warm)
        {
            warm.IsSent = true;
        }

        while (!task.IsPublished && owed.ContainsKey(key))
        {
            try
            {
                byte[] bytes = Wire.Write(TaskFor(task.Node));
                await job.Connection.Persist(() => job.Tasks.PutAsync(Job.TaskKind, bytes, stopping), stopping);
                task.IsPublished = true;
            }
            catch (Exception error) when (Faults.IsStoreFull(error))
            {
                alarm.Raise();
                await Task.Delay(job.Settings.Heartbeat, stopping);
            }
            catch (Exception error) when (Faults.IsMissing(error))
            {
                // The watch on the queue makes it anew.
                await Task.Delay(job.Settings.Heartbeat, stopping);
            }
        }
    }

    private sealed class Owed(Node node)
    {
        public Node Node => node;

        public bool IsPublished { get; set; }
    }
}
