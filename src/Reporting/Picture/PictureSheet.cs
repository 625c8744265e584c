using System.Xml.Linq;
using static QapBnB.Reporting.Svg;

namespace QapBnB.Reporting;

/// <summary>The whole picture: one or two panels under their headings, a legend, and notes.</summary>
internal sealed class PictureSheet
{
    /// <summary>Room for two floors of ten wide cells each.</summary>
    public const double Wide = 3000;

    /// <summary>A phone shows this much at a size that can be read.</summary>
    public const double Narrow = 560;

    private const double Margin = 20, PanelGap = 32, LeastWidth = 400;
    private const double TitleSize = 22, DetailSize = 15, NoteSize = 13;
    private const string Fonts = "'Segoe UI', Helvetica, Arial, 'Liberation Sans', sans-serif";

    private readonly Scene scene;
    private readonly Panel[] panels;
    private readonly FloorPlan plan;
    private readonly PlanDrawing drawing;
    private readonly double panelWidth;
    private readonly int columns;

    /// <param name="scene">The problem.</param>
    /// <param name="verdict">The result.</param>
    /// <param name="mostWidth">Floors and panels go below each other rather than make it wider than this.</param>
    public PictureSheet(Scene scene, Verdict verdict, double mostWidth)
    {
        this.scene = scene;
        panels = Panel.Of(scene, verdict);
        HashSet<int> used = [.. panels.SelectMany(panel => panel.Layout).Where(location => location >= 0)];
        int[] shown = FloorPlan.Shown(scene.Positions, used);
        var shape = new CellShape(
            Array.ConvertAll(scene.Facilities, Lettering.Shown),
            Array.ConvertAll(shown, location => Lettering.Shown(scene.Locations[location])),
            [.. panels.SelectMany(panel => panel.Placed().Select(each => panel.MarkOf(each, scene))).OfType<string>()]);
        plan = new FloorPlan(scene.Positions, shown, shape, mostWidth);
        drawing = new PlanDrawing(scene, plan, shape);
        panelWidth = Math.Max(plan.Size.X, LeastWidth);

        // Two wide plans come out larger one below the other, on a screen as on paper.
        bool isTall = panelWidth < 1.3 * (plan.Size.Y + 60);
        columns = isTall && 2 * panelWidth <= mostWidth ? panels.Length : 1;
    }

    public XElement Draw()
    {
        double width = (columns * (panelWidth + PanelGap)) - PanelGap;
        var parts = new List<XElement>();
        double top = 0;
        foreach (Panel[] row in panels.Chunk(columns))
        {
            double planTop = top + row.Max(panel => Title(panel).Height + Detail(panel).Height) + 14;
            foreach ((int column, Panel panel) in row.Index())
            {
                double left = column * (panelWidth + PanelGap);
                IEnumerable<XElement> title = Text(Title(panel), new Point(left, top), Palette.Ink);
                parts.Add(Element("g", Set("font-weight", "600"), title));
                parts.AddRange(Text(Detail(panel), new Point(left, top + Title(panel).Height + 4), Palette.Ink));
                parts.Add(drawing.Draw(panel, new Point(left, planTop)));
            }

            top = planTop + plan.Size.Y + Margin;
        }

        Legend legend = LegendOf(width);
        TextBlock notes = Lettering.Wrap(string.Join(' ', Notes()), width, NoteSize);
        parts.Add(Group(new Point(0, top), legend.Items));
        parts.AddRange(Text(notes, new Point(0, top + legend.Height), Palette.Faint));
        var size = new Point(width + (2 * Margin), top + legend.Height + notes.Height + (2 * Margin));
        return Element(
            "svg",
            Set("width", size.X),
            Set("height", size.Y),
            Set("viewBox", $"0 0 {Pair(size)}"),
            Set("font-family", Fonts),
            Set("role", "img"),
            Tooltip(panels[^1].Title),
            Rectangle(new Box(0, 0, size.X, size.Y), 0, Palette.Paper),
            Group(new Point(Margin, Margin), parts));
    }

    private static TextBlock Title(Panel panel) => new([panel.Title], TitleSize);

    private TextBlock Detail(Panel panel) => Lettering.Wrap(Lettering.Shown(panel.Detail), panelWidth, DetailSize);

    private Flow[] DrawnFlows() => [.. panels.SelectMany(drawing.FlowsOf).Distinct()];

    private Legend LegendOf(double width)
    {
        var legend = new Legend(width);
        Flow[] flows = [.. DrawnFlows().OrderByDescending(flow => flow.Amount)];
        Flow?[] samples = [flows.FirstOrDefault(), flows.LastOrDefault(flow => flow.Amount > 0), flows.LastOrDefault()];
        foreach (Flow flow in samples.OfType<Flow>().DistinctBy(flow => flow.Amount))
        {
            legend.Add(Palette.Line(Legend.SampleLine, flow, scene), $"Flow of {Figures.Of(flow.Amount)}");
        }

        if (drawing.Links.Any())
        {
            legend.Add(Line(Legend.SampleLine, Palette.Link, 14), "Direct link");
        }

        HashSet<CellState> states = [.. panels.SelectMany(panel => panel.Placed().Select(panel.StateOf))];
        if (panels.Any(panel => panel.Placed().Count() < plan.Cells.Count))
        {
            states.Add(CellState.Empty);
        }

        foreach (CellState state in states.Where(state => state != CellState.Stays).Order())
        {
            legend.Add(Palette.Cell(Legend.SampleCell, 3, state), $"{state}");
        }

        return legend;
    }

    private IEnumerable<string> Notes()
    {
        if (DrawnFlows().Length > 0)
        {
            yield return "Lines show the heaviest flows, both ways added, and not their routes.";
        }

        if (!scene.HasLocationNames)
        {
            yield return "The number in a cell's corner is its location.";
        }

        if (plan.Cells.Count < scene.Locations.Length)
        {
            yield return $"Of {Figures.Count(scene.Locations.Length, "location")}, "
                + $"these are the {plan.Cells.Count} nearest to a facility.";
        }

        yield return scene.IsFitted ? "Positions are fitted to the distances." : "Not to scale.";
    }
}
