using System.Xml.Linq;

namespace QapBnB.Reporting;

/// <summary>The picture's colours and strokes. Words or dashes repeat whatever a colour tells.</summary>
internal static class Palette
{
    public const string Paper = "#fff", Ink = "#1c2430", Faint = "#566172";
    public const string Ground = "#f1f3f6", Board = "#dfe3e9", Link = "#d3d9e2";
    public const double LinkWidth = 18;

    private const double Thinnest = 1.5, Thickest = 7;

    public static string Fill(CellState state) => state switch
    {
        CellState.Moves => "#ffedc7",
        CellState.New => "#dcf3e3",
        CellState.Stays => Paper,
        _ => Ground,
    };

    public static string Edge(CellState state) => state switch
    {
        CellState.Moves => "#d9921a",
        CellState.New => "#35955a",
        _ => "#97a2b2",
    };

    public static string Mark(CellState state) => state == CellState.New ? "#1d6b3a" : "#8a4b00";

    public static XElement Cell(Box box, double radius, CellState state) => Svg.Rectangle(
        box,
        radius,
        Fill(state),
        Svg.Set("stroke", Edge(state)),
        state == CellState.Empty ? Svg.Set("stroke-dasharray", "4 3") : null);

    /// <summary>The thickness of a flow, in proportion to its amount.</summary>
    public static double Thickness(Flow flow, Scene scene) => Math.Max(Thinnest, Thickest * Share(flow, scene));

    public static XElement Line(IReadOnlyList<Point> corners, Flow flow, Scene scene)
    {
        if (flow.Amount < 0)
        {
            return Svg.Line(corners, "#c2413b", Thickness(flow, scene), Svg.Set("stroke-dasharray", "7 4"));
        }

        string blue = Share(flow, scene) switch
        {
            > 0.6 => "#1f5fa8",
            > 0.35 => "#4a86c8",
            _ => "#79a7d9",
        };
        return Svg.Line(corners, blue, Thickness(flow, scene));
    }

    private static double Share(Flow flow, Scene scene) =>
        flow.Amount == 0 ? 0 : (double)Math.Abs(flow.Amount) / (double)scene.Flows.Max(other => Math.Abs(other.Amount));
}
