using System.Globalization;

namespace QapBnB.Model;

/// <summary>
/// Reads lists of names, numbers from 1 and patterns, with commas between them. Names may hold commas and stars
/// themselves, so every way to divide a list is tried, and a list with two meanings is refused.
/// </summary>
/// <param name="names">What the entries stand for.</param>
/// <param name="indexOf">Finds a name or a number, or else throws with the reason.</param>
internal sealed class NameList(NameIndex names, Func<string, int> indexOf)
{
    private readonly int mostCommas = names.Labels?.Max(label => label.AsSpan().Count(',')) ?? 0;

    /// <summary>Some names are numbers that count otherwise than the places do, as when there is no room 13.</summary>
    private readonly bool hasOwnNumbers = (names.Labels ?? []).Index().Any(label =>
        int.TryParse(Names.Key(label.Item), NumberStyles.None, CultureInfo.InvariantCulture, out int number)
        && number <= names.Count
        && number != label.Index + 1);

    public bool IsName(string text) => Named(text) >= 0;

    /// <summary>The index of one name or number.</summary>
    public int One(string text)
    {
        if (Named(text) is >= 0 and var index)
        {
            return index;
        }

        int numbered = indexOf(text);
        return hasOwnNumbers
            ? throw new InputException(
                $"no {names.Kind} is named {Names.Quote(text)}. Others have numbers for names, so give the name.")
            : numbered;
    }

    /// <summary>The indices of one name, number or pattern. A name wins over the pattern that it looks like.</summary>
    public List<int> Entry(string text)
    {
        if (Named(text) >= 0 || !text.Contains('*'))
        {
            return [One(text)];
        }

        return names.Matching(text) is [_, ..] found
            ? found
            : throw new InputException($"no {names.Kind} matches {Names.Quote(Names.Tidy(text))}.");
    }

    /// <summary>The indices in a list, ascending. A name wins over the numbers that it looks like.</summary>
    public List<int> Select(string list)
    {
        string[] pieces = list.Split(',');
        List<string> entries = Divide(pieces, takesNumbers: false)
            ?? Divide(pieces, takesNumbers: true)
            ?? DivideGreedily(pieces);
        foreach (string entry in entries.Where(entry => names.FindName(entry) >= 0 && names.Matching(entry).Count > 1))
        {
            throw new InputException($"{Names.Quote(Names.Tidy(entry))} is both a name and a pattern. "
                + "Put the name in double quotes, or double the * for the pattern.");
        }

        return Union(entries);
    }

    private List<int> Union(IEnumerable<string> entries) => [.. entries.SelectMany(Entry).Distinct().Order()];

    /// <summary>The index of a name, which may stand in double quotes; -1 if there is none.</summary>
    private int Named(string text)
    {
        int index = names.FindName(text);
        return index < 0 && text.Trim() is ['"', .. var quoted, '"'] ? names.FindName(quoted) : index;
    }

    private bool IsEntry(string text, bool takesNumbers) =>
        Named(text) >= 0
        || (text.Contains('*') && names.Matching(text).Count > 0)
        || (takesNumbers && names.Find(text) >= 0);

    /// <summary>The entries that the pieces between the commas join to; null if there are none.</summary>
    private List<string>? Divide(string[] pieces, bool takesNumbers)
    {
        // readings[i] divides the pieces from i on.
        var readings = new List<string>?[pieces.Length + 1];
        var doubts = new string?[pieces.Length + 1];
        readings[^1] = [];
        for (int start = pieces.Length - 1; start >= 0; start--)
        {
            for (int end = start + 1; end <= Math.Min(pieces.Length, start + 1 + mostCommas); end++)
            {
                string entry = string.Join(',', pieces[start..end]);
                if (readings[end] is not { } rest || !IsEntry(entry, takesNumbers))
                {
                    continue;
                }

                List<string> reading = [entry, .. rest];
                bool differs = readings[start] is { } other && !Union(other).SequenceEqual(Union(reading));
                doubts[start] ??= differs ? entry : doubts[end];
                readings[start] ??= reading;
            }
        }

        return doubts[0] is { } doubt
            ? throw new InputException($"{Names.Quote(Names.Tidy(doubt))} could be one {names.Kind} or a list. "
                + "Put each name in double quotes.")
            : readings[0];
    }

    /// <summary>For a list without a reading: the longest entries that exist, so that the others get blamed.</summary>
    private List<string> DivideGreedily(string[] pieces)
    {
        var entries = new List<string>();
        for (int start = 0, end; start < pieces.Length; start = end)
        {
            end = Math.Min(pieces.Length, start + 1 + mostCommas);
            while (end > start + 1 && !IsEntry(string.Join(',', pieces[start..end]), takesNumbers: false))
            {
                end--;
            }

            entries.Add(string.Join(',', pieces[start..end]).Trim());
        }

        return entries;
    }
}
