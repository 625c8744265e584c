using QapBnB.Formats;
using QapBnB.Reporting;

namespace QapBnB;

/// <summary>The tables that tell where a search's time went and what became of its nodes.</summary>
public static class LogSummary
{
    private const int SlowestShown = 5;
    private const int IncumbentsShown = 12;

    private static readonly (string Name, Func<LogNode, double> Seconds)[] Phases =
    [
        ("Relaxation", node => node.RelaxationSeconds),
        ("Gilmore-Lawler", node => node.GilmoreLawlerSeconds),
        ("Heuristics", node => node.HeuristicSeconds),
        ("Branching", node =>
            Math.Max(0, node.Seconds - node.RelaxationSeconds - node.GilmoreLawlerSeconds - node.HeuristicSeconds)),
    ];

    /// <summary>Incumbents, depths, reasons, phases, workers and the slowest nodes.</summary>
    public static IReadOnlyList<TextTable> Tables(SearchLog log) =>
        [Incumbents(log), ByDepth(log), ByReason(log), ByPhase(log), ByWorker(log), Slowest(log)];

    /// <summary>Results, searches and times, each with a row per log.</summary>
    public static IReadOnlyList<TextTable> Comparison(IReadOnlyList<SearchLog> logs)
    {
        TextTable Table(string title, params (string Heading, Func<SearchLog, object?> Value)[] columns) => new(
            title,
            ["Log", .. columns.Select(column => column.Heading)],
            logs.Select(log => Cells([log.Name, .. columns.Select(column => column.Value(log))])));
        double firstSeconds = logs[0].Result.Seconds;
        return
        [
            Table(
                "Results",
                ("Problem", log => string.Concat(log.Header.Problem.Fingerprint.Take(8))),
                ("Status", log => log.Result.Status),
                ("Objective", log => log.Result.Objective),
                ("Bound", log => log.Result.Bound),
                ("Gap", log => Show.Percent(log.Result.Gap)),
                ("Root bound", log => log.Nodes.LastOrDefault(node => node.Parent is null)?.BoundAfter)),
            Table(
                "Searches",
                ("Threads", log => log.Header.Options.Threads),
                ("Seed", log => log.Header.Options.Seed),
                ("Nodes", log => log.Result.Nodes),
                ("Iterations", log => log.Result.Iterations),
                ("Deepest", log => log.Nodes.Max(node => (int?)node.Depth)),
                ("Node time limit", NodeTimeLimit)),
            Table(
                "Times",
                ("Time", log => Show.Duration(log.Result.Seconds)),
                ("Over the first's", log => firstSeconds > 0 ? Math.Round(log.Result.Seconds / firstSeconds, 2) : null),
                ("Best found after", BestFoundAfter)),
            new TextTable(
                "Time by phase",
                ["Log", .. Phases.Select(phase => phase.Name)],
                logs.Select(log => Cells([log.Name, .. SecondsByPhase(log).Select(Show.Duration)]))),
        ];
    }

    /// <summary>The nodes with the least keys. Only their places are sorted, as a log may have millions.</summary>
    internal static IEnumerable<LogNode> FirstBy(SearchLog log, Func<LogNode, double> key, int count) => Enumerable
        .Range(0, log.Nodes.Count)
        .OrderBy(index => key(log.Nodes[index]))
        .Take(count)
        .Select(index => log.Nodes[index]);

    private static string? NodeTimeLimit(SearchLog log) => log.Header.Options.NodeTimeLimit is { } limit
        ? $"{Show.Duration(limit)}, hit by {log.NodeTimeLimitHits}"
        : null;

    private static string? BestFoundAfter(SearchLog log) => log.Incumbents is [.., var best]
        ? Show.Duration(log.Incumbents.First(found => found.Objective == best.Objective).Seconds)
        : null;

    private static TextTable Incumbents(SearchLog log) => new(
        log.Incumbents.Count > IncumbentsShown
            ? $"Incumbents (the last {IncumbentsShown} of {log.Incumbents.Count})"
            : "Incumbents",
        ["Source", "Objective", "Time"],
        log.Incumbents.TakeLast(IncumbentsShown)
            .Select(found => Cells(found.Source, found.Objective, Show.Duration(found.Seconds))));

    private static TextTable ByDepth(SearchLog log) => new(
        "By depth",
        ["Depth", "Nodes", "Pruned", "Exhausted", "Branched", "Iterations", "Weakest bound", "Time"],
        NodeTally.By(log, node => node.Depth).OrderBy(level => level.Key).Select(level => Cells(
            level.Key,
            level.Value.Nodes,
            level.Value.Pruned,
            level.Value.Exhausted,
            level.Value.Branched,
            level.Value.Iterations,
            log.Header.Problem.Maximize ? level.Value.GreatestBound : level.Value.LeastBound,
            TimeOf(level.Value))));

    private static TextTable ByReason(SearchLog log) => new(
        "Outcomes by reason",
        ["Outcome", "Why it stopped", "Nodes", "Time"],
        NodeTally.By(log, node => (node.Outcome, node.Stop))
            .OrderByDescending(kind => kind.Value.Nodes)
            .Select(kind => Cells(kind.Key.Outcome, kind.Key.Stop, kind.Value.Nodes, TimeOf(kind.Value))));

    private static TextTable ByPhase(SearchLog log)
    {
        double[] seconds = SecondsByPhase(log);
        return new TextTable(
            "Time by phase",
            ["Phase", "Time", "Share"],
            Phases.Zip(seconds, (phase, time) => Cells(phase.Name, Show.Duration(time), Percent(time, seconds.Sum())))
                .Where(_ => log.Nodes.Count > 0));
    }

    private static double[] SecondsByPhase(SearchLog log)
    {
        var seconds = new double[Phases.Length];
        foreach (LogNode node in log.Nodes)
        {
            for (int phase = 0; phase < Phases.Length; phase++)
            {
                seconds[phase] += Phases[phase].Seconds(node);
            }
        }

        return seconds;
    }

    private static TextTable ByWorker(SearchLog log) => new(
        "Worker use",
        ["Worker", "Nodes", "Time on nodes", "Of the run"],
        NodeTally.By(log, node => node.Worker).OrderBy(worker => worker.Key).Select(worker => Cells(
            worker.Key,
            worker.Value.Nodes,
            TimeOf(worker.Value),
            Percent(worker.Value.Seconds, log.Result.Seconds))));

    private static TextTable Slowest(SearchLog log) => new(
        "Slowest nodes",
        ["Node", "Decides", "Outcome", "Depth", "Iterations", "Time"],
        FirstBy(log, node => -node.Seconds, SlowestShown).Select(node => Cells(
            node.Id,
            Decisions.Brief(log, node),
            node.Outcome,
            node.Depth,
            node.Iterations,
            Show.Duration(node.Seconds))));

    private static object?[] Cells(params object?[] values) => values;

    private static string TimeOf(NodeTally nodes) => Show.Duration(nodes.Seconds);

    private static string Percent(double part, double whole) => Show.Percent(whole > 0 ? part / whole : null);
}
