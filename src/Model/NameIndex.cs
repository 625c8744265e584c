using System.Globalization;

namespace QapBnB.Model;

/// <summary>
/// Finds facilities or locations by name or number. Letter case counts only where it tells two of the names apart.
/// </summary>
internal sealed class NameIndex
{
    private const int None = -1;

    private readonly Dictionary<string, int> bySpelling = [];

    /// <summary>A key that several names share maps to <see cref="None"/>.</summary>
    private readonly Dictionary<string, int> byKey = [];

    /// <param name="kind">"facility" or "location", for messages.</param>
    /// <param name="count">How many there are.</param>
    /// <param name="labels">Their names, or null if they only have numbers.</param>
    public NameIndex(string kind, int count, IReadOnlyList<string>? labels)
    {
        Kind = kind;
        Count = count;
        Labels = labels;
        foreach ((int index, string name) in (labels ?? []).Index())
        {
            bySpelling.TryAdd(Names.Spelling(name), index);
            string key = Names.Key(name);
            byKey[key] = byKey.ContainsKey(key) ? None : index;
        }
    }

    public string Kind { get; }

    public int Count { get; }

    public IReadOnlyList<string>? Labels { get; }

    /// <summary>The index of a name; -1 if there is none.</summary>
    public int FindName(string text) =>
        bySpelling.TryGetValue(Names.Spelling(text), out int index)
            ? index
            : byKey.GetValueOrDefault(Names.Key(text), None);

    /// <summary>Whether several names differ from the text in nothing but letter case.</summary>
    public bool TellsCaseOf(string text) => byKey.GetValueOrDefault(Names.Key(text)) == None;

    /// <summary>The index of a name, or else of a number from 1; -1 if it is neither.</summary>
    public int Find(string text)
    {
        if (FindName(text) is >= 0 and var index)
        {
            return index;
        }

        bool isNumber = int.TryParse(Names.Key(text), NumberStyles.None, CultureInfo.InvariantCulture, out int number);
        return isNumber && number <= Count ? number - 1 : None;
    }

    /// <summary>Why <see cref="Find"/> failed, as a sentence without its capital.</summary>
    public string WhyNotFound(string text)
    {
        string example = Labels is null ? "" : $"a name such as {Names.Quote(Labels[0])}, or ";
        return $"there is no {Kind} {Names.Quote(text)}; give {example}a number from 1 to {Count}.";
    }

    /// <summary>Those whose names, or numbers if they have none, fit a pattern in which * matches anything.</summary>
    public List<int> Matching(string pattern)
    {
        // The star keeps the key of a name such as 012 from losing its zero, so that 1* does not match it.
        static string Folded(string text) => Names.Key("*" + Names.Tidy(text))[1..];
        string[] parts = Folded(pattern).Split('*');
        return parts.Length == 1
            ? []
            : [.. Enumerable.Range(0, Count).Where(index => Fits(Folded(Names.Of(Labels, index)), parts))];
    }

    /// <summary>The indices, ascending, in a list of names, numbers and patterns; see <see cref="NameList"/>.</summary>
    public List<int> Select(string list) => new NameList(this, IndexOf).Select(list);

    private int IndexOf(string text) =>
        Find(text) is >= 0 and var index ? index : throw new InputException(WhyNotFound(text));

    /// <summary>Whether the name is the parts in order, with anything between them.</summary>
    private static bool Fits(string name, string[] parts)
    {
        if (!name.StartsWith(parts[0], StringComparison.Ordinal))
        {
            return false;
        }

        int at = parts[0].Length;
        foreach (string part in parts[1..^1])
        {
            at = name.IndexOf(part, at, StringComparison.Ordinal);
            if (at < 0)
            {
                return false;
            }

            at += part.Length;
        }

        return name.AsSpan(at).EndsWith(parts[^1]);
    }
}
