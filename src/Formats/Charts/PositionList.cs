using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Places in a drawing as a file gave them, before they are matched to the locations.</summary>
/// <param name="Name">Where they came from, for messages.</param>
/// <param name="Positions">In the file's order.</param>
/// <param name="Labels">Null if they have no names.</param>
internal sealed record PositionList(string Name, IReadOnlyList<Position> Positions, IReadOnlyList<Label>? Labels)
{
    /// <summary>A point of one to three coordinates, of which the third is the floor.</summary>
    public static Position Of(decimal[] point) =>
        new(point[0], point.ElementAtOrDefault(1), point.ElementAtOrDefault(2));

    /// <summary>Every location needs a position. Those of other points, such as junctions, are passed over.</summary>
    public Problem AddTo(Problem problem)
    {
        if (Chart.Index("position", Labels) is not { } rows)
        {
            return ProblemParts.Attributed(Name, () => problem.WithPositions(Positions));
        }

        Chart.RefuseRepeats(Labels);
        return problem.WithPositions(Enumerable.Range(0, problem.LocationCount).Select(location =>
            rows.FindName(Names.Of(problem.LocationNames, location)) is >= 0 and var row
                ? Positions[row]
                : throw new InputException($"{Name}: there is no position for {problem.Location(location)}.")));
    }
}
