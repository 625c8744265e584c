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

    /// <summary>'.' or ','. Needed only where all of a file's numbers could be read both ways, as 1,234 can.</summary>
    public char? DecimalMark { get; init; }

    /// <summary>For text without a byte-order mark. By default UTF-8, UTF-16, or else Windows-1252 with a note.</summary>
    public Encoding? Encoding { get; init; }

    /// <summary>Told of anything that was read in a way that the user should know about.</summary>
    public Action<string>? Note { get; init; }
}
