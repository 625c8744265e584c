using System.Globalization;
using System.Text.RegularExpressions;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>
/// The names that an edge list mentions. A list has no heading to check them against, so a slip of the pen would
/// quietly become a new facility: small differences are ignored, refused or noted.
/// </summary>
/// <param name="declared">The names, if they are known from elsewhere.</param>
internal sealed partial class Mentions(NameIndex? declared)
{
    private readonly Dictionary<string, int> byText = [];
    private readonly Dictionary<string, int> byIdentity = [];
    private readonly Dictionary<string, Label> byJoinedWords = [];

    /// <summary>The first mention of each.</summary>
    public List<Label> Labels { get; } = [];

    public bool AreNumbers => Labels.TrueForAll(label => Number(label) is not null);

    /// <summary>The name's index in <see cref="Labels"/>.</summary>
    public int Enter(Label label)
    {
        if (byText.TryGetValue(label.Text, out int known))
        {
            return known;
        }

        string identity = Identity(label.Text);
        if (byIdentity.TryAdd(identity, Labels.Count))
        {
            RefuseLookalike(label, identity);
            Labels.Add(Labels.Count < Problem.MaxSize
                ? label
                : throw label.Fault($"there are more names than the limit of {Problem.MaxSize}."));
        }

        return byText[label.Text] = byIdentity[identity];
    }

    /// <summary>Numbers in their order, names in the order of first mention.</summary>
    public int[] Order()
    {
        IEnumerable<int> indices = Enumerable.Range(0, Labels.Count);
        return [.. AreNumbers ? indices.OrderBy(index => Number(Labels[index])) : indices];
    }

    /// <summary>Notes on names that were kept apart though alike, or joined though different.</summary>
    public IEnumerable<string> Doubts()
    {
        static string Core(string name) => string.Concat(Names.Key(name).Where(char.IsLetterOrDigit));
        static string Both(IEnumerable<string> names) => string.Join(" and ", names.Take(2).Select(Names.Quote));
        var alike = Labels.Select(label => label.Text).GroupBy(Core);
        if (alike.FirstOrDefault(group => group.Key != "" && group.Count() > 1) is { } apart)
        {
            yield return $"{Both(apart)} differ only in case or punctuation, and were taken as different names.";
        }

        var spellings = byText.Keys.DistinctBy(Names.Spelling).GroupBy(text => byText[text]);
        if (spellings.FirstOrDefault(group => group.Count() > 1) is { } joined)
        {
            yield return $"{Both(joined)} were taken as one name.";
        }
    }

    private static long? Number(Label label) =>
        long.TryParse(Names.Key(label.Text), CultureInfo.InvariantCulture, out long number) ? number : null;

    /// <summary>
    /// What stands between two words. Between digits it tells 1-11 from 11-1, so there it is not one.
    /// </summary>
    [GeneratedRegex(@"(?<=\p{L})[ ._-]+(?=[\p{L}\d])|(?<=\d)[ ._-]+(?=\p{L})")]
    private static partial Regex WordBreak();

    [GeneratedRegex(@"(?<=[\p{L}\d])[.,;:]$")]
    private static partial Regex FinalStop();

    /// <summary>
    /// Letter case does not count, but for single characters, such as the keys a and A, and for declared names that
    /// differ in nothing else. Nor does a stop at the end of a name that is not declared.
    /// </summary>
    private string Identity(string name)
    {
        string spelling = Names.Spelling(name);
        spelling = declared is null ? FinalStop().Replace(spelling, "") : spelling;
        bool keepsCase = new StringInfo(spelling).LengthInTextElements == 1 || declared?.TellsCaseOf(spelling) == true;
        return keepsCase ? spelling : Names.Key(spelling);
    }

    /// <summary>"Bay 1" and "Bay1" are most likely one name, but may be two.</summary>
    private void RefuseLookalike(Label label, string identity)
    {
        string joined = WordBreak().Replace(identity, "");
        if (declared is null && !byJoinedWords.TryAdd(joined, label))
        {
            throw label.Fault($"{Names.Quote(label.Text)} may or may not be {Names.Quote(byJoinedWords[joined].Text)}; "
                + "spell them the same, or clearly apart.");
        }
    }
}
