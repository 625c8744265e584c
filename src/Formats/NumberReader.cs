using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>
/// Reads one file's numbers, with the decimal mark that it shows. The machine's locale plays no part.
/// </summary>
/// <param name="mark">Null if the file does not show it.</param>
/// <param name="pointIsUsual">Whether 1.234 has a decimal point even so. Among semicolons it may not.</param>
internal sealed partial class NumberReader(char? mark, bool pointIsUsual)
{
    private static readonly SearchValues<char> Plain = SearchValues.Create("0123456789-");

    /// <summary>Takes the decimal mark from the first number that can be read only one way.</summary>
    public static NumberReader For(IEnumerable<string> cells, ReadOptions options, bool pointIsUsual)
    {
        IEnumerable<char?> marks = cells.Where(cell => cell.AsSpan().ContainsAny('.', ',')).Select(MarkOf);
        return new NumberReader(options.DecimalMark ?? marks.FirstOrDefault(shown => shown is not null), pointIsUsual);
    }

    /// <summary>A reader for the same file that takes the decimal mark from these cells alone.</summary>
    public NumberReader Among(IEnumerable<string> cells, ReadOptions options) => For(cells, options, pointIsUsual);

    /// <summary>What spreadsheets show for zero, and people write for nothing.</summary>
    public static bool IsDash(string cell) => cell is "-" or "–" or "—" or "−";

    public static bool IsBlank(string cell) => cell == "" || IsDash(cell);

    /// <summary>Whether the cell is meant as a number, even one that cannot be used.</summary>
    public static bool LooksNumeric(string cell)
    {
        if (!cell.AsSpan().ContainsAnyExceptInRange('0', '9'))
        {
            return cell != "";
        }

        string text = Clean(cell);
        return WithPoint().IsMatch(text) || WithComma().IsMatch(text) || NotFinite().IsMatch(text);
    }

    public static bool IsText(string cell) => !IsBlank(cell) && !LooksNumeric(cell);

    /// <summary>Text other than the cross that may stand among numbers.</summary>
    public static bool IsWord(string cell) => IsText(cell) && !Grid.IsCross(cell);

    /// <summary>Returns null, or a sentence on what is wrong with the cell.</summary>
    public string? TryRead(string cell, out decimal value)
    {
        value = 0;
        string text = cell;
        if (cell.AsSpan().ContainsAnyExcept(Plain))
        {
            text = Clean(cell);
            bool point = WithPoint().IsMatch(text);
            bool comma = WithComma().IsMatch(text);
            if (mark is null && point && comma && (text.Contains(',') || (text.Contains('.') && !pointIsUsual)))
            {
                return $"{Names.Quote(cell)} could hold a decimal mark or a thousands separator; "
                    + "say which with ReadOptions.DecimalMark, point or comma.";
            }

            if (mark == ',' ? point && !comma : comma && !point)
            {
                string usual = mark == ',' ? "comma" : "point";
                return $"{Names.Quote(cell)} does not fit the decimal {usual} used elsewhere.";
            }

            if (mark == ',' && comma)
            {
                text = text.Replace(".", "").Replace(',', '.');
            }
            else if (point)
            {
                text = text.Replace(",", "");
            }
        }

        return Decimals.TryParse(text, out value) is { } fault ? $"{Names.Quote(cell)} {fault}." : null;
    }

    /// <summary>A number with a decimal point, as this file would write it.</summary>
    public string Spell(string number) => mark == ',' ? number.Replace('.', ',') : number;

    /// <summary>The decimal mark of a number that can be read only one way.</summary>
    private static char? MarkOf(string cell) =>
        (WithPoint().IsMatch(Clean(cell)), WithComma().IsMatch(Clean(cell))) switch
        {
            (true, false) => '.',
            (false, true) => ',',
            _ => null,
        };

    /// <summary>Spaces and apostrophes between groups of three digits can only be thousands separators.</summary>
    private static string Clean(string cell)
    {
        string text = Ascii.IsValid(cell) ? cell : Names.Narrow(cell).Replace('\u2212', '-');
        return SpacedGroups().IsMatch(text)
            ? string.Concat(text.Where(c => !char.IsWhiteSpace(c) && c is not ('\'' or '’')))
            : text;
    }

    [GeneratedRegex(@"^[+-]?(([0-9]+|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?$")]
    private static partial Regex WithPoint();

    [GeneratedRegex(@"^[+-]?(([0-9]+|[1-9][0-9]{0,2}(\.[0-9]{3})+)(,[0-9]+)?|,[0-9]+)([eE][+-]?[0-9]+)?$")]
    private static partial Regex WithComma();

    [GeneratedRegex(@"^[+-]?[1-9][0-9]{0,2}([\s'’][0-9]{3})+([.,][0-9]+)?$")]
    private static partial Regex SpacedGroups();

    [GeneratedRegex(@"^[+-]?(nan|inf|infinity|∞)$", RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex NotFinite();
}
