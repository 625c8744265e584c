using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.Cluster;

internal static class ResultStore
{
    /// <summary>
    /// Stores a task's result: first the warm starts that its open nodes need, then the reports, and last the journal's
    /// entry that makes it count. The reports' times are made relative to the result's end.
    /// </summary>
    public static async Task<bool> SaveAsync(
        Job job,
        string key,
        string worker,
        IReadOnlyList<NodeReport> reports,
        IEnumerable<WarmStart?> needed,
        Solution? best,
        CancellationToken cancellation)
    {
        var stored = new Dictionary<WarmStart, WarmStart>();
        foreach (WarmState state in needed.OfType<WarmState>().Distinct())
        {
            byte[] bytes = Wire.Build(writer => WarmStateCodec.Write(writer, state));
            stored[state] = new StoredWarmStart(await job.PutAsync(bytes, cancellation));
        }

        double end = reports.Max(report => report.Started + report.Times.Total);
        NodeReport ForTravel(NodeReport report) => report with
        {
            Warm = report.Warm is null ? null : stored.GetValueOrDefault(report.Warm),
            Started = report.Started - end,
        };
        string reportsName = await job.PutAsync(Wire.Write([.. reports.Select(ForTravel)]), cancellation);
        var entry = new ResultEntry(key, worker, reportsName, best);
        return await job.PublishAsync(job.ResultSubject, Wire.Write(entry), cancellation);
    }
}
