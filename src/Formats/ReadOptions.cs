using System.Text;

namespace QapBnB;

/// <summary>How the distance between two points is measured.</summary>
public enum Metric
{
    /// <summary>The sum of the differences along the axes.</summary>
    Manhattan,

    /// <summary>The straight line, to 15 significant digits.</summary>
    Euclidean,
}

/// <summary>What a file cannot say for itself.</summary>
public sealed record ReadOptions
{
    /// <summary>Says that the distance file holds coordinates, and how to measure between them.</summary>
    public Metric? Metric { get; init; }

    /// <summary>
    /// The height of a floor. The coordinates' column headed floor, level or storey is multiplied by it.
    /// </summary>
    public decimal? FloorHeight { get; init; }

    /// <summary>
    /// What to take for distances that are not given. By default tables and lists are mirrored, but refused if one
    /// triangle is all zeros; and the matrices of QAPLIB and JSON files are taken as written.
    /// </summary>
    public MissingDistances? MissingDistances { get; init; }

    /// <summary>
    /// The points that take facilities; the others are junctions. Names or numbers from 1, with commas between them;
    /// * in a name matches anything. By default every point is a location.
    /// </summary>
    public string? Locations { get; init; }

    /// <summary>What each table of flows is multiplied by, in their order. By default 1.</summary>
    public IReadOnlyList<decimal>? Weights { get; init; }

    /// <summary>
    /// The values of a closeness chart's capital letters. Those left out are A=16, E=8, I=4, O=2, U=0 and X=-16.
    /// </summary>
    public IReadOnlyDictionary<char, decimal>? Ratings { get; init; }

    /// <summary>The path of a table of rules, which add to the problem's own.</summary>
    public string? Rules { get; init; }

    /// <summary>The path of today's layout, in any form of a solution. It may leave out new facilities.</summary>
    public string? Current { get; init; }

    /// <summary>The path of a table that says where each location is drawn: name, x, y and perhaps floor.</summary>
    public string? Positions { get; init; }

    /// <summary>'.' or ','. Needed only where all of a file's numbers could be read both ways, as 1,234 can.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>
    /// For text without a byte-order mark. By default UTF-8, and for a table that is not, Windows-1252.
    /// </summary>
    public Encoding? Encoding { get; init; }

    /// <summary>Told of anything that was read in a way that the user should know about.</summary>
    public Action<string>? Note { get; init; }

    internal static ReadOptions Checked(ReadOptions? options) => options switch
    {
        null => new ReadOptions(),
        { DecimalMark: not (null or '.' or ',') } => throw new InputException("The decimal mark must be '.' or ','."),
        { Ratings: { } given } when given.Keys.Any(letter => !Formats.Ratings.Letters.Contains(letter)) =>
            throw new InputException("The letters of ReadOptions.Ratings are A, E, I, O, U and X."),
        _ => options,
    };
}
