using QapBnB.BranchAndBound;
using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.Cluster;

internal static class ResultStore
{
    /// <summary>
    /// Stores a task's result: first the warm starts that its open nodes need, then the reports, and last the journal's entry that
    /// makes it count. The reports' times are made relative to the result's end.
    /// </summary>
    public static async Task<bool> SaveAsync(
        Job job, string key, string worker, IReadOnlyList<NodeReport> reports, IEnumerable<WarmStart?> needed, Solution? best, CancellationToken cancellation)
    {
        var stored = new Dictionary<WarmStart, WarmStart>();
        foreach (WarmState state in needed.OfType<WarmState>().Distinct())
        {
            stored[state] = new StoredWarmStart(await job.PutAsync(Wire.Build(writer => WarmStateCodec.Write(writer, state)), cancellation));
        }

        double end = reports.Max(report => report.Started + report.Times.Total);
        byte[] bytes = Wire.Write([.. reports.Select(report => report with { Warm = report.Warm is null ? null : stored.GetValueOrDefault(report.Warm), Started = report.Started - end })]);
        return await job.PublishAsync(job.ResultSubject, Wire.Write(new ResultEntry(key, worker, await job.PutAsync(bytes, cancellation), best)), cancellation);
    }
}
