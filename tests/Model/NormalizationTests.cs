using System.Text;
using CsCheck;

namespace QapBnB.Tests;

public class NormalizationTests
{
    /// <summary>
    /// Letters and marks of Latin, Greek, Hebrew, Indic scripts, Hangul and kana, and their variant forms.
    /// </summary>
    private static readonly Gen<char> Characters = Gen.OneOf(
        Gen.Char['A', '\u017F'],
        Gen.Char['\u0300', '\u0345'],
        Gen.Char['\u0390', '\u04FF'],
        Gen.Char['\u05B0', '\u05EA'],
        Gen.Char['\u0915', '\u09DF'],
        Gen.Char['\u1100', '\u11C3'],
        Gen.Char['\uAC00', '\uAC40'],
        Gen.Char['\u1E00', '\u1FFE'],
        Gen.Char['\u3041', '\u30FF'],
        Gen.Char['\uFF01', '\uFFEE']);

    [Theory]
    [InlineData("Cafe\u0301", "Caf\u00E9", "Caf\u00E9")]
    [InlineData("\u00EA\u0323", "\u1EC7", "\u1EC7")]
    [InlineData("\u1112\u1161\u11AB", "\uD55C", "\uD55C")]
    [InlineData("\uFF76\uFF9E", "\uFF76\uFF9E", "\u30AC")]
    [InlineData("O\uFB03ce m\u00B2", "O\uFB03ce m\u00B2", "Office m2")]
    public void Accents_are_composed_and_variants_folded(string text, string canonical, string compatible)
    {
        Assert.Equal(canonical, Normalization.Canonical(text));
        Assert.Equal(compatible, Normalization.Compatible(text));
    }

    [SkippableFact]
    public void Both_forms_agree_with_ICU()
    {
        Places.SkipUnless("e\u0301".Normalize().Length == 1, "The runtime does not use ICU.");
        Gen.String[Characters, 0, 8].Holds(20_000, text =>
        {
            foreach (string form in (string[])[text, text.Normalize(NormalizationForm.FormD)])
            {
                Assert.Equal(text.Normalize(NormalizationForm.FormC), Normalization.Canonical(form));
                Assert.Equal(text.Normalize(NormalizationForm.FormKC), Normalization.Compatible(form));
            }
        });
    }
}
