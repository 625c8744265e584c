using System.Globalization;
using QapBnB.Formats;

namespace QapBnB;

/// <summary>A titled table of text, for a terminal or a page.</summary>
public sealed class TextTable
{
    internal TextTable(string title, string[] headings, IEnumerable<object?[]> rows)
    {
        Title = title;
        Headings = headings;
        Rows = [.. rows.Select(row => Array.ConvertAll(row, Text))];
    }

    /// <summary>What the table shows.</summary>
    public string Title { get; }

    /// <summary>One per column.</summary>
    public IReadOnlyList<string> Headings { get; }

    /// <summary>The cells. They may hold the user's names, unescaped.</summary>
    public IReadOnlyList<IReadOnlyList<string>> Rows { get; }

    private static string Text(object? value) =>
        value is decimal number ? Show.Brief(number) : Convert.ToString(value ?? "-", CultureInfo.InvariantCulture)!;
}
