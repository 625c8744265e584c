using System.Globalization;
using System.Text.RegularExpressions;

namespace QapBnB.Formats;

/// <summary>A rectangle of a sheet, with its edges included. Rows count from 1, and columns from 0.</summary>
internal sealed partial record CellArea(int Top, int Left, int Bottom, int Right)
{
    public int Width => Right - Left + 1;

    /// <summary>Splits Sheet!B4:J12, in which either part may be missing.</summary>
    public static (string Sheet, CellArea? Area) Split(string selector)
    {
        Match match = Selector().Match(selector);
        if (!match.Success)
        {
            return (selector.Trim('\''), null);
        }

        (int top, int left) = Position(match.Groups["first"].Value.Replace("$", ""));
        (int bottom, int right) = Position(match.Groups["last"].Value.Replace("$", ""));
        return (match.Groups["sheet"].Value.Trim('\''), new CellArea(top, left, bottom, right));
    }

    /// <summary>The row and the column of a cell such as B4.</summary>
    public static (int Row, int Column) Position(string cell)
    {
        int letters = cell.AsSpan().IndexOfAnyInRange('0', '9');
        int column =
            cell[..letters].Aggregate(0, (sum, letter) => (26 * sum) + char.ToUpperInvariant(letter) - 'A' + 1);
        return (int.Parse(cell.AsSpan(letters), CultureInfo.InvariantCulture), column - 1);
    }

    public static string CellName(int row, int column) => $"{Letters(column)}{row}";

    public bool Contains(int row, int column) => row >= Top && row <= Bottom && column >= Left && column <= Right;

    public override string ToString() => $"{CellName(Top, Left)}:{CellName(Bottom, Right)}";

    private static string Letters(int column) =>
        (column < 26 ? "" : Letters((column / 26) - 1)) + (char)('A' + (column % 26));

    [GeneratedRegex(
        @"^((?<sheet>.*)!)?(?<first>\$?[A-Za-z]{1,3}\$?[0-9]{1,7}):(?<last>\$?[A-Za-z]{1,3}\$?[0-9]{1,7})$")]
    private static partial Regex Selector();
}
