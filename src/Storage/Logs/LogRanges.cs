namespace QapBnB.Storage;

/// <summary>The ranges that a log's numbers must keep, so that summaries and reports can index by them.</summary>
internal static class LogRanges
{
    public static bool Fits(LogProblem problem)
    {
        int n = problem.Facilities;
        int m = problem.Locations;
        return n >= 1 && n <= m && m <= Problem.MaxSize
            && Fits(problem.FacilityNames, n, _ => true)
            && Fits(problem.LocationNames, m, _ => true)
            && Fits(problem.Coordinates, m, point => point.Length > 0)
            && Fits(problem.Distances, m, row => row.Length == m)
            && Fits(problem.Positions, m, _ => true)
            && Fits(problem.Current?.Select(location => location ?? 1).ToArray(), problem)
            && (problem.Flows ?? []).All(flow => flow is [>= 1, >= 1, _] && flow[0] <= n && flow[1] <= n);
    }

    public static bool Fits(LogLine line, LogProblem problem) => line switch
    {
        LogNode node => Fits(node, problem),
        LogIncumbent found => Fits(found.Assignment, problem) && double.IsFinite(found.Seconds),
        LogProgress progress => double.IsFinite(progress.Seconds),
        LogResult result => Fits(result.Assignment, problem) && double.IsFinite(result.Seconds + (result.Gap ?? 0)),
        _ => true,
    };

    private static bool Fits(LogNode node, LogProblem problem) =>
        IsUpTo(node.Facility ?? 1, problem.Facilities)
        && IsUpTo(node.Location ?? 1, problem.Locations)
        && (node.Parent is null || node.Parent < node.Id)
        && node.Depth is >= 0 and <= Problem.MaxSize * Problem.MaxSize
        && (node.Group is null || Fits(node.Group, problem))
        && (node.Checks ?? []).All(check => check?.Length == 2 && check.All(double.IsFinite))
        && double.IsFinite(node.Start + node.Seconds)
        && double.IsFinite(node.GilmoreLawlerSeconds + node.RelaxationSeconds + node.HeuristicSeconds);

    private static bool Fits(LogGroup group, LogProblem problem) =>
        group is { Confines: "facilities" or "locations", Facilities.Length: > 0, Locations.Length: > 0 }
        && group.Facilities.All(facility => IsUpTo(facility ?? 1, problem.Facilities))
        && group.Locations.All(location => IsUpTo(location, problem.Locations));

    private static bool Fits(int[]? assignment, LogProblem problem) =>
        Fits(assignment, problem.Facilities, location => IsUpTo(location, problem.Locations));

    /// <summary>A list may be absent.</summary>
    private static bool Fits<T>(IReadOnlyList<T>? list, int count, Func<T, bool> fits) =>
        list is null || (list.Count == count && list.All(item => item is not null && fits(item)));

    private static bool IsUpTo(int number, int most) => number >= 1 && number <= most;
}
