namespace QapBnB.Reporting;

/// <summary>A floor's outline, and its name at the top left; null in a building with one floor.</summary>
internal sealed record Floor(Box Outline, TextBlock? Name)
{
    public Box NameBox => Name is null
        ? default
        : new Box(Outline.Left + 12, Outline.Top + 8, Name.Lines.Max(Lettering.Width) * Name.Size, Name.Height);
}

/// <summary>Where each floor and each location's cell lies, in pixels from the plan's top left.</summary>
internal sealed class FloorPlan
{
    /// <summary>With more heights than this, the third coordinate is no floor, and all is seen from above.</summary>
    private const int MostFloors = 16;

    private const double Margin = 32, FloorGap = 16, NameSize = 14;

    /// <param name="positions">Of all locations.</param>
    /// <param name="shown">The locations to draw.</param>
    /// <param name="shape">Their cells.</param>
    /// <param name="mostWidth">Floors lie side by side up to this width, and then start a new row.</param>
    public FloorPlan(IReadOnlyList<Position> positions, int[] shown, CellShape shape, double mostWidth)
    {
        Position[] at = [.. shown.Select(location => positions[location])];
        List<decimal> levels = [.. at.Select(position => position.Floor).Distinct().Order()];
        int[] floorOf = [.. at.Select(position => levels.Count > MostFloors ? 0 : levels.IndexOf(position.Floor))];
        Point[] places = Spreading.Of([.. at.Select(PointOf)], floorOf);
        Point[] pixels = [.. places.Select(place => new Point(place.X * shape.Pitch.X, place.Y * shape.Pitch.Y))];
        double top = pixels.Min(pixel => pixel.Y);
        bool hasNames = floorOf.Max() > 0 || (levels.Count == 1 && positions.Any(other => other.Floor != levels[0]));
        var inset = new Point(Margin, hasNames ? Margin + 24 : Margin);
        double height = FlowRouter.RoundUp(inset.Y + pixels.Max(pixel => pixel.Y) - top + shape.Height + Margin);
        Point corner = default;
        foreach (int[] cells in Enumerable.Range(0, at.Length).GroupBy(j => floorOf[j]).OrderBy(floor => floor.Key)
            .Select(floor => floor.ToArray()))
        {
            double left = cells.Min(j => pixels[j].X);
            double width = FlowRouter.RoundUp(cells.Max(j => pixels[j].X) - left + shape.Width + (2 * Margin));
            if (corner.X > 0 && corner.X + width > mostWidth)
            {
                corner = new Point(0, corner.Y + height + FloorGap);
            }

            TextBlock? name = hasNames ? Lettering.Fit(NameOf(at[cells[0]]), width - Margin, 1, NameSize, 11) : null;
            Floors.Add(new Floor(new Box(corner.X, corner.Y, width, height), name));
            foreach (int j in cells)
            {
                Point cell = corner + inset + pixels[j] - new Point(left, top);
                Cells[shown[j]] = new Box(Math.Round(cell.X), Math.Round(cell.Y), shape.Width, shape.Height);
            }

            corner += new Point(width + FloorGap, 0);
        }

        Size = new Point(Floors.Max(floor => floor.Outline.Right), Floors[^1].Outline.Bottom);
    }

    public List<Floor> Floors { get; } = [];

    /// <summary>By location.</summary>
    public SortedDictionary<int, Box> Cells { get; } = [];

    public Point Size { get; }

    /// <summary>
    /// The locations worth drawing. A few facilities among very many locations would be lost, so they get only the
    /// locations nearest to them.
    /// </summary>
    public static int[] Shown(IReadOnlyList<Position> positions, IReadOnlyCollection<int> used)
    {
        const int AlwaysWhole = 100, Kept = 48;
        int[] all = [.. Enumerable.Range(0, positions.Count)];
        int kept = Math.Max(Kept, 2 * used.Count);
        if (all.Length <= Math.Max(AlwaysWhole, kept) || used.Count == 0)
        {
            return all;
        }

        double Between(Position a, Position b) =>
            a.Floor == b.Floor ? (PointOf(a) - PointOf(b)).Chebyshev : double.PositiveInfinity;
        double[] away = [.. positions.Select(position => used.Min(other => Between(position, positions[other])))];

        // Locations that are equally far are kept or left out together.
        double firstLeftOut = away.Order().ElementAt(kept) * (1 - 1e-6);
        return Array.FindAll(all, location => away[location] < firstLeftOut || used.Contains(location));
    }

    private static Point PointOf(Position position) => new((double)position.X, (double)position.Y);

    private static string NameOf(Position position) =>
        Lettering.Shown(position.FloorName ?? $"Floor {Figures.Of(position.Floor)}");
}
