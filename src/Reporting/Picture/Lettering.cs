using System.Globalization;
using System.Text;
using QapBnB.Model;

namespace QapBnB.Reporting;

/// <summary>Text that is broken into lines, at a font size in pixels.</summary>
internal sealed record TextBlock(IReadOnlyList<string> Lines, double Size)
{
    public double LineHeight => Math.Ceiling(1.18 * Size);

    public double Height => Lines.Count * LineHeight;
}

/// <summary>
/// Measures and wraps text. The viewer chooses the font, so the widths are rounded up from those of DejaVu Sans, which
/// is the widest of the usual ones.
/// </summary>
internal static class Lettering
{
    /// <summary>Chinese, Japanese and Korean start here; a line may break between any two such characters.</summary>
    private const char FirstIdeograph = '\u2E80';

    /// <summary>A user's text as drawn: without characters that XML forbids, or that turn the writing.</summary>
    public static string Shown(string text) => text == Names.Space
        ? "space"
        : string.Concat(Names.Printable(text).EnumerateRunes().Select(
            rune => rune.Value is 0xFFFE or 0xFFFF ? Rune.ReplacementChar : rune));

    /// <summary>In units of the font size.</summary>
    public static double Width(string text) => text.EnumerateRunes().Sum(Width);

    /// <summary>The width of the longest part that is never broken unless it must be.</summary>
    public static double WordWidth(string text) => Words(text).Select(word => Width(word.TrimEnd())).Append(0).Max();

    /// <summary>The least width in which the text takes two lines at most.</summary>
    public static double TwoLineWidth(string text)
    {
        List<string> words = Words(text);
        return Enumerable.Range(0, words.Count + 1).Min(
            cut => Math.Max(Width(string.Concat(words[..cut]).TrimEnd()), Width(string.Concat(words[cut..]))));
    }

    /// <summary>
    /// The largest size, from <paramref name="size"/> down to <paramref name="leastSize"/>, at which whole words fit
    /// in the lines. Failing that, it breaks words, and at last leaves out the middle.
    /// </summary>
    public static TextBlock Fit(string text, double width, int mostLines, double size, double leastSize)
    {
        for (; size > leastSize; size--)
        {
            TextBlock block = Wrap(text, width, size);
            if (WordWidth(text) * size <= width && block.Lines.Count <= mostLines)
            {
                return block;
            }
        }

        TextBlock small = Wrap(text, width, leastSize);
        if (small.Lines.Count <= mostLines)
        {
            return small;
        }

        // Long names tend to differ at their ends.
        List<string> letters = Letters(text);
        string end = "";
        for (int at = letters.Count - 1; at >= 0 && Width("…" + letters[at] + end) * leastSize <= width; at--)
        {
            end = letters[at] + end;
        }

        return small with { Lines = [.. small.Lines.Take(mostLines - 1), "…" + end] };
    }

    /// <summary>As many lines as it takes.</summary>
    public static TextBlock Wrap(string text, double width, double size)
    {
        bool Fits(string line) => Width(line.TrimEnd()) * size <= width;
        List<string> lines = [""];
        foreach (string part in Words(text).SelectMany(word => Fits(word) ? [word] : Letters(word)))
        {
            if (lines[^1] == "" || Fits(lines[^1] + part))
            {
                lines[^1] += part;
            }
            else
            {
                lines.Add(part);
            }
        }

        return new TextBlock(lines.ConvertAll(line => line.TrimEnd()), size);
    }

    /// <summary>The characters as a reader counts them: an accent stays with its letter.</summary>
    public static List<string> Letters(string text)
    {
        var letters = new List<string>();
        for (TextElementEnumerator each = StringInfo.GetTextElementEnumerator(text); each.MoveNext();)
        {
            letters.Add(each.GetTextElement());
        }

        return letters;
    }

    /// <summary>The parts after which a line may break, each with its trailing space.</summary>
    private static List<string> Words(string text)
    {
        var words = new List<string>();
        bool mayBreak = true;
        foreach (string letter in Letters(text))
        {
            if (words.Count == 0 || (letter != " " && (mayBreak || letter[0] >= FirstIdeograph)))
            {
                words.Add("");
            }

            words[^1] += letter;
            mayBreak = letter[0] is ' ' or '-' or '/' or '_' or >= FirstIdeograph;
        }

        return words;
    }

    private static double Width(Rune rune) => rune.Value switch
    {
        'i' or 'j' or 'l' or '\'' => 0.28,
        ' ' or 'I' or 'J' or '.' or ',' or ':' or ';' or '|' or '/' or '\\' => 0.34,
        'f' or 'r' or 't' or '(' or ')' or '[' or ']' or '-' or '!' => 0.42,
        'c' or 's' or 'z' => 0.55,
        'm' or 'M' or 'W' or '@' or '%' => 1.02,
        'w' or '#' or '&' or '+' or '<' or '=' or '>' or '^' or '~' => 0.84,
        'D' or 'G' or 'H' or 'N' or 'O' or 'Q' or 'U' => 0.79,
        >= 'A' and <= 'Z' => 0.73,
        < 0x80 => 0.64,
        _ => WidthBeyondAscii(rune),
    };

    private static double WidthBeyondAscii(Rune rune)
    {
        const string WideLetters = "æœÆŒŴŵжмфшщыюљњЖМФШЩЫЮЉЊωφψΜ";
        const int Armenian = 0x530;
        if (Rune.GetUnicodeCategory(rune) is UnicodeCategory.NonSpacingMark or UnicodeCategory.Format)
        {
            return 0;
        }

        if (rune.Value < Armenian && Rune.IsLetter(rune))
        {
            double usual = Rune.IsUpper(rune) ? 0.84 : 0.7;
            return WideLetters.Contains((char)rune.Value) ? 1.12 : usual;
        }

        // Emoji are wider than they are high.
        return !rune.IsBmp || Rune.IsSymbol(rune) ? 1.4 : 1.05;
    }
}
