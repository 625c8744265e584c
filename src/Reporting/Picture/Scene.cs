using QapBnB.Model;
using QapBnB.Storage;

namespace QapBnB.Reporting;

/// <summary>What passes between two facilities, in both directions together.</summary>
internal sealed record Flow(int From, int To, decimal Amount);

/// <summary>What a picture shows of a problem, taken from the problem itself or from a log's header.</summary>
internal sealed class Scene
{
    /// <summary>About two lines for three facilities can be followed by eye, within these limits.</summary>
    private const int FewestFlows = 16, MostFlows = 30;

    private Scene(LogProblem problem, IReadOnlyList<Position>? given)
    {
        double[][]? distances = problem.Distances?.Select(row => Array.ConvertAll(row, decimal.ToDouble)).ToArray();
        Facilities = NamesOf(problem.FacilityNames, problem.Facilities);
        Locations = NamesOf(problem.LocationNames, problem.Locations);
        HasLocationNames = problem.LocationNames is not null;
        IsFitted = given is null;
        Positions = given ?? [.. Embedding.Of(distances!).Select(at => new Position((decimal)at.X, (decimal)at.Y))];
        Links = distances is null ? [] : DirectLinks.Of(distances);
        Current = problem.Current?.Select(location => location - 1 ?? -1).ToArray();
        CurrentObjective = problem.CurrentObjective;
        CurrentBreaks = problem.CurrentBreaks?.Count ?? 0;
        Maximizes = problem.Maximize;
        Flows =
        [
            .. (problem.Flows ?? [])
                .Take(Math.Clamp(2 * problem.Facilities / 3, FewestFlows, MostFlows))
                .Select(flow => new Flow((int)flow[0] - 1, (int)flow[1] - 1, flow[2])),
        ];
    }

    public string[] Facilities { get; }

    public string[] Locations { get; }

    public bool HasLocationNames { get; }

    public IReadOnlyList<Position> Positions { get; }

    /// <summary>Whether the positions were made up to suit the distances.</summary>
    public bool IsFitted { get; }

    /// <summary>The heaviest first.</summary>
    public Flow[] Flows { get; }

    public (int From, int To)[] Links { get; }

    /// <summary>Each facility's location today, or -1 for a new one.</summary>
    public int[]? Current { get; }

    public decimal? CurrentObjective { get; }

    /// <summary>How many rules today's layout breaks.</summary>
    public int CurrentBreaks { get; }

    public bool Maximizes { get; }

    /// <summary>Null if the header says nothing about where the locations are.</summary>
    public static Scene? Of(LogProblem problem)
    {
        Position[]? given = problem.Positions?.Select(at => at.ToPosition()).ToArray()
            ?? problem.Coordinates?.Select(PositionOf).ToArray();
        return given is null && problem.Distances is null ? null : new Scene(problem, given);
    }

    private static Position PositionOf(decimal[] point) =>
        new(point[0], point.ElementAtOrDefault(1), point.ElementAtOrDefault(2));

    private static string[] NamesOf(IReadOnlyList<string>? names, int count) =>
        [.. Enumerable.Range(0, count).Select(index => Names.Of(names, index))];
}
