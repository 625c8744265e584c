using System.Xml.Linq;
using QapBnB.Formats;
using static QapBnB.Reporting.Svg;

namespace QapBnB.Reporting;

/// <summary>Draws a layout on a plan: the floors, over them the lines, and on top the cells.</summary>
internal sealed class PlanDrawing(Scene scene, FloorPlan plan, CellShape shape)
{
    /// <summary>How far a key's side shows below its face.</summary>
    private const double KeyDepth = 3;

    /// <summary>Only one line fits between two keys.</summary>
    private const int MostFlowsOnKeys = 10;

    /// <summary>Links between floors would cross the cells, so only a single floor has them.</summary>
    public IEnumerable<(int From, int To)> Links => scene.Links.Where(
        link => plan.Floors.Count == 1 && plan.Cells.ContainsKey(link.From) && plan.Cells.ContainsKey(link.To));

    /// <summary>The flows whose two facilities are both there.</summary>
    public IEnumerable<Flow> FlowsOf(Panel panel) => scene.Flows
        .Take(shape.IsKey ? MostFlowsOnKeys : scene.Flows.Length)
        .Where(flow => panel.Layout.Count > 0 && panel.Layout[flow.From] >= 0 && panel.Layout[flow.To] >= 0);

    public XElement Draw(Panel panel, Point origin)
    {
        ILookup<int, int> facilityAt = panel.Placed().ToLookup(facility => panel.Layout[facility]);
        var router = new FlowRouter(plan);

        // The shortest lines choose their way first, so that those between neighbours are straight.
        Point CentreOf(int facility) => plan.Cells[panel.Layout[facility]].Centre;
        IEnumerable<Flow> flows = FlowsOf(panel).OrderBy(flow => (CentreOf(flow.From) - CentreOf(flow.To)).Length);
        return Group(
            origin,
            Set("class", "plan"),
            plan.Floors.Select(Draw),
            Links.Select(link => Line(
                [plan.Cells[link.From].Centre, plan.Cells[link.To].Centre], Palette.Link, Palette.LinkWidth)),
            flows.Select(flow => Draw(flow, panel, router)).Reverse(),
            plan.Cells.Keys.Select(location => Cell(location, facilityAt[location].FirstOrDefault(-1), panel)));
    }

    private XElement Draw(Floor floor) => Element(
        "g",
        Set("class", "floor"),
        Rectangle(floor.Outline, shape.IsKey ? 18 : 8, shape.IsKey ? Palette.Board : Palette.Ground),
        floor.Name is null ? null : Text(floor.Name, new Point(floor.NameBox.Left, floor.NameBox.Top), Palette.Faint));

    private XElement Draw(Flow flow, Panel panel, FlowRouter router)
    {
        List<Point> corners = router.Route(plan.Cells[panel.Layout[flow.From]], plan.Cells[panel.Layout[flow.To]]);
        string ends = $"{Lettering.Shown(scene.Facilities[flow.From])} – {Lettering.Shown(scene.Facilities[flow.To])}";

        // A rim in the ground's colour shows which of two crossing lines goes on where.
        string ground = shape.IsKey ? Palette.Board : Palette.Ground;
        return Element(
            "g",
            Set("class", "flow"),
            Tooltip($"{ends}: {Figures.Of(flow.Amount)}"),
            Links.Any() ? null : Line(corners, ground, Palette.Thickness(flow, scene) + 2),
            Palette.Line(corners, flow, scene));
    }

    private XElement Cell(int location, int facility, Panel panel)
    {
        Box box = plan.Cells[location];
        CellState state = facility < 0 ? CellState.Empty : panel.StateOf(facility);
        string label = Lettering.Shown(scene.Locations[location]);
        string name = facility < 0 ? "empty" : Lettering.Shown(scene.Facilities[facility]);
        double radius = shape.IsKey ? 9 : 4;
        bool hasSide = shape.IsKey && facility >= 0;
        XElement cell = Element(
            "g",
            Set("class", "cell " + Show.Word(state)),
            Tooltip($"{label}: {name}"),
            hasSide ? Rectangle(box with { Height = box.Height + KeyDepth }, radius, Palette.Edge(state)) : null,
            Palette.Cell(box, radius, state),
            Text(shape.Label(label), new Point(box.Left + CellShape.Padding, box.Top + 4), Palette.Faint));
        if (facility < 0)
        {
            return cell;
        }

        // The name is in the cell's middle, unless it then touches the lines above or below it.
        TextBlock block = shape.Name(name);
        double markTop = box.Bottom - 4 - shape.MarkHeight;
        double top = Math.Min(box.Centre.Y - (block.Height / 2), markTop - block.Height);
        top = Math.Max(top, box.Top + CellShape.Padding + shape.LabelHeight);
        cell.Add(Text(block, new Point(box.Centre.X, top), Palette.Ink, "middle"));
        if (panel.MarkOf(facility, scene) is { } mark)
        {
            var corner = new Point(box.Right - CellShape.Padding, markTop);
            cell.Add(Text(shape.Label(mark), corner, Palette.Mark(state), "end"));
        }

        return cell;
    }
}
