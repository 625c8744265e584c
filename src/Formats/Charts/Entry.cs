using System.Runtime.InteropServices;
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
/// <remarks>A chart may have a million. Packed, each takes 20 bytes; with a nullable field it would take 32.</remarks>
[StructLayout(LayoutKind.Sequential, Pack = 4)]
internal readonly record struct Entry
{
    private readonly decimal number;
    private readonly bool isNumber;

    public Entry(decimal? value)
    {
        number = value ?? 0;
        isNumber = value is not null;
    }

    public static Entry Forbidden => new() { IsForbidden = true };

    public decimal? Value => isNumber ? number : null;

    public bool IsForbidden { get; private init; }

    /// <summary>Whether it is a number other than 0.</summary>
    public bool IsNotZero => number != 0;
}

/// <summary>A row's or a column's name, and the way to blame the place where it stands.</summary>
internal sealed record Label(string Text, Func<string, InputException> Fault)
{
    /// <summary>The index of what it names or numbers.</summary>
    public int In(NameIndex names) =>
        names.Find(Text) is >= 0 and var index ? index : throw Fault(names.WhyNotFound(Text));

    /// <summary>Reads the text, and blames its place for whatever is refused.</summary>
    public T Read<T>(Func<string, T> read)
    {
        try
        {
            return read(Text);
        }
        catch (InputException error)
        {
            throw Fault(error.Message);
        }
    }
}

/// <summary>What the rows and the columns of linear costs stand for.</summary>
/// <param name="Facilities">The rows.</param>
/// <param name="Points">All that the distances join, junctions included.</param>
/// <param name="Locations">The indices of the points that take facilities.</param>
internal sealed record Axes(NameIndex Facilities, NameIndex Points, IReadOnlyList<int> Locations);
