using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Which of a problem's matrices a table holds.</summary>
internal enum Role
{
    Flow,
    Distance,
    Linear,
}

/// <summary>A cell of a chart: a number, a blank (the default), or the mark of a forbidden pair.</summary>
internal readonly record struct Entry(decimal? Value, bool IsForbidden = false)
{
    public static Entry Forbidden => new(null, IsForbidden: true);
}

/// <summary>A row's or a column's name, and the way to blame the place where it stands.</summary>
internal sealed record Label(string Text, Func<string, InputException> Fault)
{
    /// <summary>The index of what it names or numbers.</summary>
    public int In(NameIndex names) =>
        names.Find(Text) is >= 0 and var index ? index : throw Fault(names.WhyNotFound(Text));
}

/// <summary>What the rows and the columns of linear costs stand for.</summary>
/// <param name="Facilities">The rows.</param>
/// <param name="Points">All that the distances join, junctions included.</param>
/// <param name="Locations">The indices of the points that take facilities.</param>
internal sealed record Axes(NameIndex Facilities, NameIndex Points, IReadOnlyList<int> Locations);
