using System.Globalization;
using QapBnB.Formats;
using QapBnB.Model;
using QapBnB.Storage;

namespace QapBnB.Reporting;

/// <summary>A titled table of text, for a terminal or a page.</summary>
internal sealed record TextTable(string Title, string[] Headings, IReadOnlyList<string[]> Rows);

/// <summary>The tables that tell where a search's time went and what became of its nodes.</summary>
internal static class LogSummary
{
    private const int SlowestShown = 5, IncumbentsShown = 12;

    public static int NodeTimeLimitHits(SearchLog log) => log.Nodes.Count(node => node.Stop == "node_time_limit");

    public static IEnumerable<TextTable> Tables(SearchLog log) => [Incumbents(log), ByDepth(log), ByReason(log), ByPhase(log), ByWorker(log), Slowest(log)];

    /// <summary>A column per log.</summary>
    public static TextTable Comparison(IReadOnlyList<SearchLog> logs)
    {
        string[] Row(string name, Func<SearchLog, object?> value) => [name, .. logs.Select(log => Text(value(log)))];
        return new TextTable("Comparison", ["", .. logs.Select(log => log.Name)],
        [
            Row("Problem", log => string.Concat(log.Header.Problem.Fingerprint.Take(8))),
            Row("Threads", log => log.Header.Options.Threads),
            Row("Seed", log => log.Header.Options.Seed),
            Row("Node time limit", log => log.Header.Options.NodeTimeLimit is { } limit ? Show.Duration(limit) : null),
            Row("Status", log => log.Result.Status),
            Row("Objective", log => log.Result.Objective),
            Row("Bound", log => log.Result.Bound),
            Row("Gap", log => Show.Percent(log.Result.Gap)),
            Row("Root bound", log => log.Nodes.FindLast(node => node.Parent is null)?.BoundAfter),
            Row("Nodes", log => log.Result.Nodes),
            Row("Iterations", log => log.Result.Iterations),
            Row("Deepest", log => log.Nodes.Max(node => (int?)node.Depth)),
            Row("Hit the node time limit", log => NodeTimeLimitHits(log)),
            Row("Time", log => Show.Duration(log.Result.Seconds)),
            Row("Time over the first's", log => logs[0].Result.Seconds > 0 ? Math.Round(log.Result.Seconds / logs[0].Result.Seconds, 2) : null),
            Row("Best found after", log => log.Incumbents.Count > 0 ? Show.Duration(log.Incumbents.First(found => found.Objective == log.Incumbents[^1].Objective).Seconds) : null),
            .. Phases(logs[0]).Select((phase, t) => Row(phase.Name, log => Show.Duration(Phases(log)[t].Seconds))),
        ]);
    }

    public static string Placement(SearchLog log, LogNode node) => node.Location is { } location ? $"{log.Facility(node.Facility)} -> {log.Location(location)}" : "root";

    public static string[] Cells(params object?[] values) => Array.ConvertAll(values, Text);

    private static string Text(object? value) => value is decimal number ? Show.Short(number) : Convert.ToString(value ?? "-", CultureInfo.InvariantCulture)!;

    private static TextTable Incumbents(SearchLog log) => new(
        log.Incumbents.Count > IncumbentsShown ? $"Incumbents (the last {IncumbentsShown} of {log.Incumbents.Count})" : "Incumbents",
        ["Source", "Objective", "Time"],
        [.. log.Incumbents.TakeLast(IncumbentsShown).Select(found => Cells(found.Source, found.Objective, Show.Duration(found.Seconds)))]);

    private static TextTable ByDepth(SearchLog log) => new(
        "By depth",
        ["Depth", "Nodes", "Pruned", "Exhausted", "Branched", "Iterations", "Weakest bound", "Time"],
        [.. log.Nodes.GroupBy(node => node.Depth).OrderBy(level => level.Key).Select(level => Cells(
            level.Key,
            level.Count(),
            level.Count(node => node.Outcome == "pruned"),
            level.Count(node => node.Outcome == "exhausted"),
            level.Count(node => node.Outcome == "branched"),
            level.Sum(node => (long)node.Iterations),
            log.Header.Problem.Maximize ? level.Max(node => node.BoundAfter) : level.Min(node => node.BoundAfter),
            Show.Duration(level.Sum(node => node.Seconds))))]);

    private static TextTable ByReason(SearchLog log) => new(
        "Outcomes by reason",
        ["Outcome", "Why it stopped", "Nodes", "Time"],
        [.. log.Nodes.GroupBy(node => (node.Outcome, node.Stop)).OrderByDescending(kind => kind.Count())
            .Select(kind => Cells(kind.Key.Outcome, kind.Key.Stop, kind.Count(), Show.Duration(kind.Sum(node => node.Seconds))))]);

    private static (string Name, double Seconds)[] Phases(SearchLog log) =>
    [
        ("Relaxation", log.Nodes.Sum(node => node.RelaxationSeconds)),
        ("Gilmore-Lawler", log.Nodes.Sum(node => node.CheapSeconds)),
        ("Heuristics", log.Nodes.Sum(node => node.HeuristicSeconds)),
        ("Branching", log.Nodes.Sum(node => Math.Max(0, node.Seconds - node.RelaxationSeconds - node.CheapSeconds - node.HeuristicSeconds))),
    ];

    private static TextTable ByPhase(SearchLog log)
    {
        (string Name, double Seconds)[] phases = Phases(log);
        double total = phases.Sum(phase => phase.Seconds);
        return new TextTable("Time by phase", ["Phase", "Time", "Share"], [.. phases.Select(phase => Cells(phase.Name, Show.Duration(phase.Seconds), Share(phase.Seconds, total)))]);
    }

    private static TextTable ByWorker(SearchLog log) => new(
        "Worker use",
        ["Worker", "Nodes", "Time on nodes", "Of the run"],
        [.. log.Nodes.GroupBy(node => node.Worker).OrderBy(worker => worker.Key).Select(worker =>
            Cells(worker.Key, worker.Count(), Show.Duration(worker.Sum(node => node.Seconds)), Share(worker.Sum(node => node.Seconds), log.Result.Seconds)))]);

    private static TextTable Slowest(SearchLog log) => new(
        "Slowest nodes",
        ["Node", "Fixes", "Outcome", "Depth", "Iterations", "Time"],
        [.. log.Nodes.OrderByDescending(node => node.Seconds).Take(SlowestShown)
            .Select(node => Cells(node.Id, Placement(log, node), node.Outcome, node.Depth, node.Iterations, Show.Duration(node.Seconds)))]);

    private static string Share(double part, double whole) => Show.Percent(whole > 0 ? part / whole : null);
}
