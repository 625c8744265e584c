using System.Globalization;
using System.Text;
using System.Xml.Linq;

namespace QapBnB.Reporting;

/// <summary>SVG's elements. They are styled by attributes alone, which office programs understand too.</summary>
internal static class Svg
{
    private static readonly XNamespace Space = "http://www.w3.org/2000/svg";

    public static XElement Element(string name, params object?[] content) => new(Space + name, content);

    public static XAttribute Set(string name, string value) => new(name, value);

    public static XAttribute Set(string name, double value) => new(name, Number(value));

    public static XElement Group(Point origin, params object?[] content) =>
        Element("g", Set("transform", $"translate({Pair(origin)})"), content);

    public static XElement Tooltip(string text) => Element("title", text);

    public static XElement Rectangle(Box box, double radius, string fill, params object?[] content) => Element(
        "rect",
        Set("x", box.Left),
        Set("y", box.Top),
        Set("width", box.Width),
        Set("height", box.Height),
        Set("rx", radius),
        Set("fill", fill),
        content);

    /// <param name="block">Each line becomes an element.</param>
    /// <param name="top">The block's top, at its left, middle or right, as the anchor says.</param>
    /// <param name="fill">The colour.</param>
    /// <param name="anchor">"start", "middle" or "end".</param>
    public static IEnumerable<XElement> Text(TextBlock block, Point top, string fill, string anchor = "start") =>
        block.Lines.Select((line, row) => Element(
            "text",
            Set("x", top.X),
            Set("y", top.Y + (row * block.LineHeight) + (0.93 * block.Size)),
            Set("font-size", block.Size),
            Set("fill", fill),
            anchor == "start" ? null : Set("text-anchor", anchor),
            line));

    /// <summary>A line through the corners, each of them rounded.</summary>
    public static XElement Line(IReadOnlyList<Point> corners, string stroke, double width, params object?[] content)
    {
        const double Radius = 10;
        static Point Towards(Point corner, Point other) =>
            corner + ((other - corner) * Math.Min(0.5, Radius / (other - corner).Length));
        var path = new StringBuilder("M" + Pair(corners[0]));
        for (int at = 1; at < corners.Count - 1; at++)
        {
            Point corner = corners[at];
            path.Append('L').Append(Pair(Towards(corner, corners[at - 1])));
            path.Append('Q').Append(Pair(corner)).Append(' ').Append(Pair(Towards(corner, corners[at + 1])));
        }

        path.Append('L').Append(Pair(corners[^1]));
        XAttribute[] pen = [Set("fill", "none"), Set("stroke", stroke), Set("stroke-width", width)];
        return Element("path", Set("d", $"{path}"), pen, content);
    }

    public static string Pair(Point point) => $"{Number(point.X)} {Number(point.Y)}";

    private static string Number(double value) => value.ToString("0.#", CultureInfo.InvariantCulture);
}
