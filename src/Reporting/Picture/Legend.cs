using System.Xml.Linq;

namespace QapBnB.Reporting;

/// <summary>Samples with their meanings, in rows that wrap at a width.</summary>
internal sealed class Legend(double width)
{
    private const double Size = 13, RowHeight = 24, SampleWidth = 26, SampleGap = 7, ItemGap = 20;

    private readonly List<XElement> items = [];
    private Point next;

    public double Height => items.Count == 0 ? 0 : next.Y + RowHeight;

    public IReadOnlyList<XElement> Items => items;

    /// <summary>The two ends of a sample line.</summary>
    public static Point[] SampleLine => [new(0, 8), new(SampleWidth, 8)];

    public static Box SampleCell => new(0, 0, SampleWidth, 16);

    public void Add(XElement sample, string meaning)
    {
        TextBlock text = Lettering.Fit(meaning, width - SampleWidth - SampleGap, 1, Size, 9);
        double length = SampleWidth + SampleGap + (Lettering.Width(text.Lines[0]) * text.Size);
        if (next.X > 0 && next.X + length > width)
        {
            next = new Point(0, next.Y + RowHeight);
        }

        items.Add(Svg.Group(next, sample, Svg.Text(text, new Point(SampleWidth + SampleGap, 0), Palette.Faint)));
        next += new Point(length + ItemGap, 0);
    }
}
