using System.Text.Json.Serialization;

namespace QapBnB.Storage;

/// <summary>A header's account of the problem: enough to name everything in the log, and to draw a layout.</summary>
internal sealed record LogProblem(string Fingerprint, int Facilities, int Locations, bool Maximize)
{
    private const int FlowsPerFacility = 2;

    public IReadOnlyList<string>? FacilityNames { get; init; }

    public IReadOnlyList<string>? LocationNames { get; init; }

    /// <summary>The heaviest flows as [facility, facility, amount in both directions].</summary>
    public decimal[][]? Flows { get; init; }

    public decimal[][]? Coordinates { get; init; }

    /// <summary>Given where there are no coordinates, so that a report can draw the layout.</summary>
    public decimal[][]? Distances { get; init; }

    public LogPosition[]? Positions { get; init; }

    /// <summary>Each facility's location today; null for a new one.</summary>
    public int?[]? Current { get; init; }

    public decimal? CurrentObjective { get; init; }

    /// <summary>The rules that today's layout breaks, in words.</summary>
    public IReadOnlyList<string>? CurrentBreaks { get; init; }

    /// <param name="problem">The problem.</param>
    /// <param name="largest">With more facilities it has no flows, and with more locations no distances.</param>
    public static LogProblem Of(Problem problem, int largest) =>
        new(problem.Instance.Fingerprint(), problem.FacilityCount, problem.LocationCount, problem.Maximizes)
        {
            FacilityNames = problem.FacilityNames,
            LocationNames = problem.LocationNames,
            Flows = problem.FacilityCount <= largest ? HeaviestFlows(problem) : null,
            Coordinates = problem.Data.Points,
            Distances = problem.LocationCount <= largest && problem.Data.Points is null ? DistanceRows(problem) : null,
            Positions = problem.Positions?.Select(LogPosition.Of).ToArray(),
            Current = problem.Current?.Select(location => location < 0 ? (int?)null : location + 1).ToArray(),
            CurrentObjective = problem.Current is null ? null : problem.Data.Cost(problem.Current),
            CurrentBreaks = problem.Current is null ? null : problem.RulesBrokenBy(problem.Current),
        };

    private static decimal[][] HeaviestFlows(Problem problem)
    {
        decimal[,] flow = problem.Data.Flow;
        IEnumerable<decimal[]> flows =
            from i in Enumerable.Range(0, problem.FacilityCount)
            from k in Enumerable.Range(0, i)
            let amount = flow[i, k] + flow[k, i]
            where amount != 0
            orderby Math.Abs((double)amount) descending
            select new[] { k + 1, i + 1, amount };
        return [.. flows.Take(FlowsPerFacility * problem.FacilityCount)];
    }

    private static decimal[][] DistanceRows(Problem problem)
    {
        IEnumerable<int> locations = Enumerable.Range(0, problem.LocationCount);
        return [.. locations.Select(j => locations.Select(l => problem.Data.Distance[j, l]).ToArray())];
    }
}

internal sealed record LogPosition(decimal X, decimal Y, decimal Floor)
{
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public string? FloorName { get; init; }

    public static LogPosition Of(Position position) =>
        new(position.X, position.Y, position.Floor) { FloorName = position.FloorName };

    public Position ToPosition() => new(X, Y, Floor) { FloorName = FloorName };
}
