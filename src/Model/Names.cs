using System.Globalization;
using System.Text;

namespace QapBnB.Model;

/// <summary>How names are compared, looked up and shown.</summary>
internal static class Names
{
    /// <summary>Longer text in a message is more likely a misread file than a name.</summary>
    private const int LongestQuote = 60;

    /// <summary>A name without stray or invisible spaces.</summary>
    public static string Tidy(string name) =>
        string.Join(' ', name.Replace("\u200B", "").Replace("\uFEFF", "").Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));

    /// <summary>Two names are the same if their keys are: letter case, spacing, letter width and the encoding of accents do not count.</summary>
    public static string Key(string name) =>
        (Ascii.IsValid(name) ? Tidy(name) : string.Concat(Tidy(name).EnumerateRunes().Where(rune => rune.Value != 0xFFFE)).Normalize(NormalizationForm.FormKC)).ToUpperInvariant();

    public static IReadOnlyList<string>? Checked(IEnumerable<string>? names, int count, string kind)
    {
        if (names is null)
        {
            return null;
        }

        string[] list = [.. names.Select(name => Tidy(name ?? ""))];
        var seen = new HashSet<string>();
        return list.Length != count ? throw new InputException($"There are {list.Length} {kind} names, but {count} are needed.")
            : list.Contains("") ? throw new InputException($"The name of {kind} {Array.IndexOf(list, "") + 1} is empty.")
            : list.FirstOrDefault(name => !seen.Add(Key(name))) is { } twice ? throw new InputException($"The {kind} name {Quote(twice)} appears twice.")
            : list.AsReadOnly();
    }

    /// <summary>The index of a name, or else of a number from 1; -1 if it is neither.</summary>
    public static int Find(string text, IReadOnlyList<string>? names, int count)
    {
        string key = Key(text);
        for (int i = 0; names is not null && i < count; i++)
        {
            if (Key(names[i]) == key)
            {
                return i;
            }
        }

        return int.TryParse(key, NumberStyles.None, CultureInfo.InvariantCulture, out int number) && number <= count ? number - 1 : -1;
    }

    /// <summary>The name, or else the number from 1.</summary>
    public static string Of(IReadOnlyList<string>? names, int index) => names?[index] ?? (index + 1).ToString(CultureInfo.InvariantCulture);

    public static string Describe(string kind, IReadOnlyList<string>? names, int index) =>
        $"{kind} {(names is null ? Of(names, index) : Quote(names[index]))}";

    public static string Quote(string text) => $"\"{Printable(text.Length > LongestQuote ? text[..LongestQuote] + "..." : text)}\"";

    /// <summary>Spells out the characters that a terminal would obey rather than show.</summary>
    public static string Printable(string text) => string.Concat(text.Select(c =>
        char.IsControl(c) || c is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069') ? $"\\u{(int)c:X4}" : c.ToString()));
}
