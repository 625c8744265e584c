namespace QapBnB.Reporting;

/// <summary>
/// Turns positions into the places of cells. The unit is the pitch, so two cells of a floor overlap unless they are at
/// least 1 apart along one axis. Cells keep their order along each axis, unless they lie too close.
/// </summary>
internal static class Spreading
{
    /// <summary>Empty space beyond this is left out, so that the names stay large.</summary>
    private const double WidestGap = 1.5;

    /// <summary>A cell that lies too close to another is moved in steps of this length.</summary>
    private const double Step = 0.25;

    /// <summary>Scattered cells are drawn together until they would fill this part of their area.</summary>
    private const double ScatteredDensity = 0.7;

    /// <summary>Covers the rounding of positions that are exactly a pitch apart.</summary>
    private const double Tolerance = 1e-6;

    /// <param name="points">With y running up.</param>
    /// <param name="floors">Each point's floor. All floors are scaled alike, so they still line up.</param>
    /// <returns>With y running down.</returns>
    public static Point[] Of(Point[] points, int[] floors)
    {
        double unit = Unit(points, floors);
        double[] x = Tightened([.. points.Select(point => point.X / unit)]);
        double[] y = Tightened([.. points.Select(point => -point.Y / unit)]);
        Point[] places = [.. x.Zip(y, (across, down) => new Point(across, down))];
        foreach (IGrouping<int, int> floor in Enumerable.Range(0, points.Length).GroupBy(j => floors[j]))
        {
            Separate(places, [.. floor]);
        }

        return places;
    }

    /// <summary>The distance that becomes one pitch: that between usual neighbours.</summary>
    private static double Unit(Point[] points, int[] floors)
    {
        double ToNearest(Point point, int j) => points
            .Select((other, l) => floors[l] == floors[j] ? (other - point).Chebyshev : 0)
            .Where(distance => distance > 0)
            .DefaultIfEmpty(0)
            .Min();
        double[] nearest = [.. points.Select(ToNearest).Where(distance => distance > 0).Order()];
        if (nearest.Length == 0)
        {
            return 1;
        }

        double median = nearest[nearest.Length / 2];
        if (nearest[0] >= 0.7 * median)
        {
            return nearest[0];
        }

        // A regular plan with a few close cells keeps its grid. Scattered points are packed, and more of them move.
        if (nearest[nearest.Length / 4] >= 0.95 * median)
        {
            return nearest[nearest.Length / 4];
        }

        // The area is judged by the middle half of each axis, so that a far outlier does not crush the rest.
        double area = 4 * MiddleHalf(points.Select(point => point.X)) * MiddleHalf(points.Select(point => point.Y));
        int fullestFloor = floors.CountBy(floor => floor).Max(floor => floor.Value);
        return Math.Max(nearest[3 * nearest.Length / 4], Math.Sqrt(ScatteredDensity * area / fullestFloor));
    }

    private static double MiddleHalf(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[3 * sorted.Length / 4] - sorted[sorted.Length / 4];
    }

    /// <summary>One axis from 0, with its closest rows at most a pitch apart, and no gap too wide.</summary>
    private static double[] Tightened(double[] values)
    {
        int[] order = [.. Enumerable.Range(0, values.Length).OrderBy(j => values[j])];
        double[] gaps = [.. order.Zip(order.Skip(1), (j, next) => values[next] - values[j])];
        double shrink = Math.Max(1, gaps.Where(gap => gap > Tolerance).DefaultIfEmpty(1).Min());
        var tightened = new double[values.Length];
        for (int rank = 1; rank < order.Length; rank++)
        {
            tightened[order[rank]] = tightened[order[rank - 1]] + Math.Min(gaps[rank - 1] / shrink, WidestGap);
        }

        return tightened;
    }

    /// <summary>From the middle outwards, each cell stays if it can. The rest take the nearest free place.</summary>
    private static void Separate(Point[] places, int[] cells)
    {
        var middle = new Point(cells.Average(j => places[j].X), cells.Average(j => places[j].Y));
        var taken = new Occupancy();
        int[] crowded = [.. cells.OrderBy(j => (places[j] - middle).Length).Where(j => !taken.TryTake(places[j]))];
        foreach (int j in crowded)
        {
            places[j] = Rings(places[j]).First(taken.TryTake);
        }
    }

    /// <summary>The points of ever larger squares round a centre, the nearest of each square first.</summary>
    private static IEnumerable<Point> Rings(Point centre)
    {
        for (int ring = 1; ; ring++)
        {
            for (int aside = 0; aside <= ring; aside++)
            {
                (int X, int Y)[] quarter = [(aside, ring), (ring, aside)];
                foreach ((int x, int y) in quarter)
                {
                    yield return centre + (new Point(x, y) * Step);
                    yield return centre + (new Point(-x, -y) * Step);
                    yield return centre + (new Point(-x, y) * Step);
                    yield return centre + (new Point(x, -y) * Step);
                }
            }
        }
    }

    /// <summary>The cells of a floor, by the unit square that each one's centre is in.</summary>
    private sealed class Occupancy
    {
        private readonly Dictionary<(int X, int Y), Point> cells = [];

        public bool TryTake(Point place)
        {
            // Shifted, so that rounding cannot put two centres of an exact grid in one square.
            int x = (int)Math.Floor(place.X + Math.PI), y = (int)Math.Floor(place.Y + Math.PI);
            for (int near = 0; near < 9; near++)
            {
                if (cells.TryGetValue((x - 1 + (near % 3), y - 1 + (near / 3)), out Point other)
                    && (other - place).Chebyshev < 1 - Tolerance)
                {
                    return false;
                }
            }

            return cells.TryAdd((x, y), place);
        }
    }
}
