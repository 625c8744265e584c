using System.Buffers;
using System.Text;
using System.Text.RegularExpressions;
using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Reads one file's numbers, with the decimal mark that the file itself shows. The machine's locale plays no part.</summary>
internal sealed partial class NumberReader(char? mark, bool pointIsUsual)
{
    private static readonly SearchValues<char> Plain = SearchValues.Create("0123456789-");

    /// <summary>Takes the decimal mark from the first number that can be read only one way.</summary>
    public static NumberReader For(IEnumerable<string> cells, ReadOptions options, bool pointIsUsual)
    {
        char? shown = options.DecimalMark ?? cells.Where(cell => cell.AsSpan().ContainsAny('.', ',')).Select(Clean).Select(cell =>
            (WithPoint().IsMatch(cell), WithComma().IsMatch(cell)) switch
            {
                (true, false) => '.',
                (false, true) => ',',
                _ => (char?)null,
            }).FirstOrDefault(found => found is not null);
        return new NumberReader(shown, pointIsUsual);
    }

    /// <summary>An empty cell, or the dash that spreadsheets show for zero.</summary>
    public static bool IsBlank(string cell) => cell is "" or "-" or "–" or "—";

    /// <summary>Whether the cell is meant as a number, even one that cannot be used.</summary>
    public static bool LooksNumeric(string cell) =>
        cell.Length > 0 && (!cell.AsSpan().ContainsAnyExceptInRange('0', '9')
            || (Clean(cell) is var text && (WithPoint().IsMatch(text) || WithComma().IsMatch(text) || NotFinite().IsMatch(text))));

    public static bool IsText(string cell) => !IsBlank(cell) && !LooksNumeric(cell);

    /// <summary>Returns null, or a sentence on what is wrong with the cell.</summary>
    public string? TryRead(string cell, out decimal value)
    {
        value = 0;
        string text = cell;
        if (cell.AsSpan().ContainsAnyExcept(Plain))
        {
            text = Clean(cell);
            bool point = WithPoint().IsMatch(text), comma = WithComma().IsMatch(text), hasComma = text.Contains(',');
            if (mark is null && point && comma && (hasComma || (text.Contains('.') && !pointIsUsual)))
            {
                return $"{Names.Quote(cell)} could hold a decimal mark or a thousands separator; give --decimal-mark point or comma.";
            }

            if (mark == ',' ? point && !comma : comma && !point)
            {
                return $"{Names.Quote(cell)} does not fit the decimal {(mark == ',' ? "comma" : "point")} used elsewhere.";
            }

            text = mark == ',' && comma ? text.Replace(".", "").Replace(',', '.') : point ? text.Replace(",", "") : text;
        }

        return Decimals.TryParse(text, out value) is { } fault ? $"{Names.Quote(cell)} {fault}." : null;
    }

    /// <summary>A number with a decimal point, as this file would write it.</summary>
    public string Spell(string number) => mark == ',' ? number.Replace('.', ',') : number;

    /// <summary>Spaces and apostrophes between groups of three digits can only be thousands separators.</summary>
    private static string Clean(string cell)
    {
        // Full-width digits and signs lie at a fixed distance from ASCII's.
        string text = Ascii.IsValid(cell) ? cell : string.Concat(cell.Select(c => c == '\u2212' ? '-' : c is >= '\uFF01' and <= '\uFF5E' ? (char)(c - 0xFEE0) : c));
        return SpacedGroups().IsMatch(text) ? string.Concat(text.Where(c => !char.IsWhiteSpace(c) && c is not ('\'' or '’'))) : text;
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
