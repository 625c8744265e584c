using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.Cluster;

/// <summary>A warm start that lies in the job's object store.</summary>
internal sealed class StoredWarmStart(string name) : WarmStart
{
    public string Name => name;

    /// <summary>The nodes that start from it and have no result yet.</summary>
    public int Users { get; set; }

    public override long Bytes => 0;

    /// <summary>
    /// Sets the users of each warm start in a task's reports: the children that no later report is about. Only later
    /// ones count, because a group has its parent's fixed pairs.
    /// </summary>
    public static void CountUsers(NodeReport[] reports)
    {
        var later = new HashSet<Pair[]>(PathComparer.Instance);
        foreach (NodeReport report in Enumerable.Reverse(reports))
        {
            if (report.Warm is StoredWarmStart stored)
            {
                bool groupWaits = report.Group?.Bound < report.Cutoff && !later.Contains(report.Fixed);
                int childrenWaiting = report.Children.Count(
                    child => child.Bound < report.Cutoff && !later.Contains([.. report.Fixed, child.Pair]));
                stored.Users = childrenWaiting + (groupWaits ? 1 : 0);
            }

            later.Add(report.Fixed);
        }
    }
}
