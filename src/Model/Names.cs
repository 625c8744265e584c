using System.Globalization;
using System.Text;

namespace QapBnB.Model;

/// <summary>How names are compared and shown. <see cref="NameIndex"/> looks them up.</summary>
internal static class Names
{
    /// <summary>The name of the space bar: the one name that is all white space.</summary>
    public const string Space = " ";

    /// <summary>Longer text in a message is more likely a misread file than a name.</summary>
    private const int LongestQuote = 60;

    /// <summary>More names than this make a message harder to read, not clearer.</summary>
    private const int LongestList = 8;

    /// <summary>Text without stray or invisible spaces.</summary>
    public static string Tidy(string text)
    {
        if (!text.AsSpan().ContainsAnyExceptInRange('!', '~'))
        {
            return text;
        }

        string visible = text.Replace("\u200B", "").Replace("\uFEFF", "");
        return string.Join(' ', visible.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
    }

    /// <summary>Text with full-width letters, digits and signs replaced by ASCII's, 0xFEE0 below them.</summary>
    public static string Narrow(string text) =>
        string.Concat(text.Select(c => c is >= '\uFF01' and <= '\uFF5E' ? (char)(c - 0xFEE0) : c));

    /// <summary>A name apart from its spacing, its letter width and the encoding of its accents.</summary>
    public static string Spelling(string name)
    {
        string tidy = TidyName(name);
        return Ascii.IsValid(tidy) ? tidy : Normalization.Canonical(Narrow(tidy));
    }

    /// <summary>A name apart from letter case too. Whole numbers count by value, so 07 and 7.0 are 7.</summary>
    public static string Key(string name)
    {
        string spelling = Spelling(name);
        if (spelling is [>= '0' and <= '9', ..] && WholeNumber(spelling) is { } number)
        {
            return number.ToString(CultureInfo.InvariantCulture);
        }

        return (Ascii.IsValid(spelling) ? spelling : Normalization.Compatible(spelling)).ToUpperInvariant();
    }

    public static IReadOnlyList<string>? Checked(IEnumerable<string>? names, int count, string kind)
    {
        if (names is null)
        {
            return null;
        }

        string[] list = [.. names.Select(name => TidyName(name ?? ""))];
        if (list.Length != count)
        {
            throw new InputException($"There are {list.Length} {kind} names, but {count} are needed.");
        }

        if (Array.IndexOf(list, "") is >= 0 and var empty)
        {
            throw new InputException($"The name of {kind} {empty + 1} is empty.");
        }

        var seen = new HashSet<string>();
        return list.FirstOrDefault(name => !seen.Add(Spelling(name))) is { } twice
            ? throw new InputException($"The {kind} name {Quote(twice)} appears twice.")
            : list.AsReadOnly();
    }

    /// <summary>The name, or else the number from 1.</summary>
    public static string Of(IReadOnlyList<string>? names, int index) =>
        names?[index] ?? (index + 1).ToString(CultureInfo.InvariantCulture);

    public static string Describe(string kind, IReadOnlyList<string>? names, int index) =>
        $"{kind} {Shown(names, index)}";

    /// <summary>As in: facilities "A", "B" and "C". A long list is cut short.</summary>
    public static string List(string kind, string kinds, IReadOnlyList<string>? names, int[] indices)
    {
        List<string> shown = [.. indices.Take(LongestList).Select(index => Shown(names, index))];
        if (indices.Length > LongestList)
        {
            shown[^1] = $"{indices.Length - LongestList + 1} more";
        }

        return shown.Count switch
        {
            0 => $"an empty list of {kinds}",
            1 => $"{kind} {shown[0]}",
            _ => $"{kinds} {string.Join(", ", shown[..^1])} and {shown[^1]}",
        };
    }

    public static string Quote(string text) =>
        $"\"{Printable(text.Length > LongestQuote ? text[..LongestQuote] + "..." : text)}\"";

    /// <summary>Spells out the characters that a terminal would obey rather than show.</summary>
    public static string Printable(string text) =>
        string.Concat(text.Select(c => IsObeyed(c) ? $"\\u{(int)c:X4}" : c.ToString()));

    /// <summary>Control characters, and those that set the direction of writing.</summary>
    private static bool IsObeyed(char c) =>
        char.IsControl(c) || c is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069');

    private static string Shown(IReadOnlyList<string>? names, int index) =>
        names is null ? Of(names, index) : Quote(names[index]);

    private static string TidyName(string name) => name == Space ? name : Tidy(name);

    private static ulong? WholeNumber(string text)
    {
        ReadOnlySpan<char> digits = text.EndsWith(".0", StringComparison.Ordinal) ? text.AsSpan()[..^2] : text;
        return ulong.TryParse(digits, NumberStyles.None, CultureInfo.InvariantCulture, out ulong value) ? value : null;
    }
}
