using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Turns points into a chart of distances.</summary>
internal static class Coordinates
{
    /// <summary>With <see cref="Instance.MagnitudeLimit"/> for a coordinate, their product fits a decimal.</summary>
    private const decimal HighestFloor = 1e10m;

    public static void CheckCount(string name, int count)
    {
        if (count is 0 or > Problem.MaxSize)
        {
            throw new InputException($"{name}: there are {count} points; there must be from 1 to {Problem.MaxSize}.");
        }
    }

    /// <summary>With a floor height, each point's last coordinate is its floor, and is multiplied in place.</summary>
    public static Chart ToChart(
        string name, decimal[][] points, IReadOnlyList<Label>? labels, Metric metric, decimal? floorHeight)
    {
        CheckCount(name, points.Length);
        if (floorHeight is < 0 or > HighestFloor)
        {
            throw new InputException($"{name}: the floor height must be from 0 to {Decimals.Text(HighestFloor)}.");
        }

        Position[] positions = Array.ConvertAll(points, PositionList.Of);
        foreach ((int index, decimal[] point) in points.Index())
        {
            if (!IsTooFar(point) && floorHeight is { } height)
            {
                point[^1] *= height;
            }

            if (IsTooFar(point))
            {
                throw new InputException($"{name}: a coordinate of point {index + 1} is too large.");
            }
        }

        Entry[,] distances = Matrices.Build(
            points.Length, points.Length, (j, l) => new Entry(Distance(points[j], points[l], metric)));
        return new Chart(name, distances, labels, labels) { Points = points, Positions = positions };
    }

    private static bool IsTooFar(decimal[] point) => point.Any(value => Math.Abs(value) > Instance.MagnitudeLimit);

    private static decimal Distance(decimal[] from, decimal[] to, Metric metric)
    {
        IEnumerable<decimal> steps = from.Zip(to, (a, b) => Math.Abs(a - b));
        return metric == Metric.Manhattan
            ? steps.Sum()
            : (decimal)Math.Sqrt(steps.Sum(step => (double)step * (double)step));
    }
}
