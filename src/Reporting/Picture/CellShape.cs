namespace QapBnB.Reporting;

/// <summary>
/// The size that all cells of a picture share, and their texts fitted to it. From the top, a cell holds its location,
/// its facility, and a line on a move.
/// </summary>
internal sealed class CellShape
{
    public const double Padding = 4;

    private const double NameSize = 14, LeastNameSize = 11, LetterSize = 28, ShortNameSize = 20;
    private const double LabelSize = 11, LeastLabelSize = 9;
    private const double LeastWidth = 64, MostWidth = 168;
    private const int MostNameLines = 4, MostLabelLines = 2;

    /// <summary>A few long names get smaller letters or more lines, and do not widen every cell.</summary>
    private const double UsualPart = 0.8;

    /// <summary>In units of the font size: a name as short as "q12" is set large, in a square.</summary>
    private const double ShortName = 2.5;

    private readonly double nameSize;

    /// <param name="names">The facilities' names, as shown.</param>
    /// <param name="labels">The locations' names.</param>
    /// <param name="marks">The lines on moves.</param>
    public CellShape(IReadOnlyList<string> names, IReadOnlyList<string> labels, IReadOnlyList<string> marks)
    {
        bool areShort = Usual(names.Select(Lettering.Width)) <= ShortName;
        bool areNumbers = names.All(name => name.All(char.IsAsciiDigit));
        IsKey = !areNumbers && Usual(names.Select(name => (double)Lettering.Letters(name).Count)) == 1;
        nameSize = NameSize;
        if (areShort)
        {
            nameSize = IsKey ? LetterSize : ShortNameSize;
        }

        double[] needs =
        [
            Usual(names.Select(Lettering.TwoLineWidth)) * nameSize,
            names.Max(name => WidthForWords(name, areShort ? LeastNameSize : NameSize)),
            labels.Concat(marks).Max(Lettering.TwoLineWidth) * LabelSize,
            Usual(labels.Concat(marks).Select(Lettering.Width)) * LeastLabelSize,
        ];
        Width = Math.Clamp(FlowRouter.RoundUp(needs.Max() + (2 * Padding)), LeastWidth, MostWidth);
        LabelHeight = labels.Max(label => Label(label).Height);
        MarkHeight = marks.Select(mark => Label(mark).Height).Append(0).Max();
        double texts = LabelHeight + names.Max(name => Name(name).Height) + Math.Max(MarkHeight, Padding);
        Height = Math.Max(FlowRouter.RoundUp(texts + (2 * Padding)), LeastWidth);
        if (areShort && Height < 1.3 * Width && Width < 1.3 * Height)
        {
            // An even number of lanes puts one through the middle.
            Width = Height = 2 * FlowRouter.RoundUp(Math.Max(Width, Height) / 2);
        }
    }

    /// <summary>Whether the names are single characters, so that the cells are drawn as a keyboard's keys.</summary>
    public bool IsKey { get; }

    public double Width { get; }

    public double Height { get; }

    public double LabelHeight { get; }

    public double MarkHeight { get; }

    public Point Size => new(Width, Height);

    /// <summary>From one cell's centre to the next, with room for flows between them.</summary>
    public Point Pitch => Size + (IsKey ? new Point(16, 16) : new Point(32, 32));

    public TextBlock Name(string text) =>
        Lettering.Fit(text, Width - (2 * Padding), MostNameLines, SizeFor(text), LeastNameSize);

    /// <summary>A location's name, or a line on a move. One small line is better than two.</summary>
    public TextBlock Label(string text)
    {
        double room = Width - (2 * Padding);
        int lines = Lettering.Width(text) * LeastLabelSize <= room ? 1 : MostLabelLines;
        return Lettering.Fit(text, room, lines, IsKey ? LeastLabelSize : LabelSize, LeastLabelSize);
    }

    /// <summary>A long word makes do with the least size, and one that is broken even then asks for nothing.</summary>
    private static double WidthForWords(string name, double size)
    {
        const double LongWord = 8;
        double word = Lettering.WordWidth(name);
        double width = word * (word > LongWord ? LeastNameSize : size);
        return width + (2 * Padding) <= MostWidth ? width : 0;
    }

    private static double Usual(IEnumerable<double> values)
    {
        double[] sorted = [.. values.Order()];
        return sorted[(int)Math.Ceiling(UsualPart * sorted.Length) - 1];
    }

    /// <summary>Large letters are for names that fit one line.</summary>
    private double SizeFor(string name) =>
        Math.Clamp(Math.Floor((Width - (2 * Padding)) / Lettering.Width(name)), NameSize, nameSize);
}
