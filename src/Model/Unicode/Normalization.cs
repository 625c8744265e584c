using System.Globalization;
using System.Text;

namespace QapBnB.Model;

/// <summary>
/// Unicode's composed normal forms (UAX #15). <see cref="string.Normalize()"/> needs ICU, and without it returns the
/// text unchanged: one name, saved with two encodings of its accents, would then be two facilities.
/// </summary>
internal static class Normalization
{
    /// <summary>
    /// Hangul syllables are composed by formula: a leading consonant, a vowel, and perhaps a trailing one.
    /// </summary>
    private const int FirstSyllable = 0xAC00, FirstLeading = 0x1100, FirstVowel = 0x1161, NoTrailing = 0x11A7;
    private const int Leadings = 19, Vowels = 21, Trailings = 28;

    private static readonly Dictionary<int, int> CombiningClasses = [];
    private static readonly Dictionary<int, (bool IsCanonical, int[] Parts)> Decompositions = [];
    private static readonly Dictionary<(int First, int Second), int> Compositions = [];

    static Normalization()
    {
        using var table = new StreamReader(typeof(Normalization).Assembly.GetManifestResourceStream("normalization")!);
        while (table.ReadLine() is { } line)
        {
            if (line.Split(' ') is [not "#" and var character, var combiningClass, var kind, .. var rest])
            {
                int code = Hexadecimal(character);
                int[] parts = Array.ConvertAll(rest, Hexadecimal);
                CombiningClasses[code] = Hexadecimal(combiningClass);
                if (parts.Length > 0)
                {
                    Decompositions[code] = (kind != "K", parts);
                }

                if (kind == "C")
                {
                    Compositions[(parts[0], parts[1])] = code;
                }
            }
        }
    }

    /// <summary>Form NFC. A lone surrogate becomes U+FFFD.</summary>
    public static string Canonical(string text) => Normalize(text, compatible: false);

    /// <summary>Form NFKC, which also folds ligatures, superscripts, and letters of other widths.</summary>
    public static string Compatible(string text) => Normalize(text, compatible: true);

    private static string Normalize(string text, bool compatible)
    {
        List<int> decomposed = [];
        foreach (Rune rune in text.EnumerateRunes())
        {
            Decompose(rune.Value, compatible, decomposed);
        }

        return string.Concat(Compose(decomposed).Select(char.ConvertFromUtf32));
    }

    /// <summary>Appends a character's parts, and keeps each run of marks in the order of their classes.</summary>
    private static void Decompose(int code, bool compatible, List<int> target)
    {
        if (Decompositions.TryGetValue(code, out var decomposition) && (compatible || decomposition.IsCanonical))
        {
            Array.ForEach(decomposition.Parts, part => Decompose(part, compatible, target));
            return;
        }

        int at = target.Count;
        while (at > 0 && ClassOf(code) > 0 && ClassOf(target[at - 1]) > ClassOf(code))
        {
            at--;
        }

        target.Insert(at, code);
    }

    /// <summary>
    /// A character joins the last one of class 0, unless one between them has its class or a higher one.
    /// </summary>
    private static List<int> Compose(List<int> decomposed)
    {
        List<int> composed = [];
        int starter = -1;
        foreach (int code in decomposed)
        {
            bool reaches = starter >= 0 && (starter == composed.Count - 1 || ClassOf(composed[^1]) < ClassOf(code));
            if (reaches && Join(composed[starter], code) is { } joined)
            {
                composed[starter] = joined;
                continue;
            }

            starter = ClassOf(code) == 0 ? composed.Count : starter;
            composed.Add(code);
        }

        return composed;
    }

    private static int? Join(int first, int second)
    {
        if (first - FirstLeading is >= 0 and < Leadings && second - FirstVowel is >= 0 and < Vowels)
        {
            return FirstSyllable + ((((first - FirstLeading) * Vowels) + second - FirstVowel) * Trailings);
        }

        int syllable = first - FirstSyllable;
        bool lacksTrailing = syllable is >= 0 and < Leadings * Vowels * Trailings && syllable % Trailings == 0;
        if (lacksTrailing && second - NoTrailing is > 0 and < Trailings)
        {
            return first + second - NoTrailing;
        }

        return Compositions.TryGetValue((first, second), out int code) ? code : null;
    }

    private static int ClassOf(int code) => CombiningClasses.GetValueOrDefault(code);

    private static int Hexadecimal(string digits) =>
        int.Parse(digits, NumberStyles.AllowHexSpecifier, CultureInfo.InvariantCulture);
}
