using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>The letters of Muther's closeness charts, from A (absolutely necessary) to X (undesirable).</summary>
internal static class Ratings
{
    public const string Letters = "AEIOUX";

    /// <summary>In the order of <see cref="Letters"/>.</summary>
    private static readonly decimal[] Defaults = [16, 8, 4, 2, 0, -16];

    public static bool IsLetter(string cell) => cell.Length == 1 && Letters.Contains(char.ToUpperInvariant(cell[0]));

    /// <summary>
    /// Whether cells are ratings rather than numbers. Crosses alone could mark anything, unless X was given a value.
    /// </summary>
    public static bool Fill(IEnumerable<string> cells, ReadOptions options)
    {
        int balance = 0;
        bool isShown = options.Ratings is not null;
        foreach (string cell in cells)
        {
            bool isLetter = IsLetter(cell);
            isShown |= isLetter && !Grid.IsCross(cell);
            balance += isLetter ? 1 : IsNothing(cell) ? 0 : -1;
        }

        return isShown && balance > 0;
    }

    /// <summary>A cell among ratings. A number there could be a value or a reason's code, and is refused.</summary>
    public static Entry Read(string cell, ReadOptions options, Func<string, InputException> fault)
    {
        if (!IsLetter(cell))
        {
            return IsNothing(cell)
                ? default
                : throw fault($"{Names.Quote(cell)} stands among closeness ratings; write A, E, I, O, U or X.");
        }

        return new Entry(ValueOf(char.ToUpperInvariant(cell[0]), options));
    }

    public static Entry Read(Grid grid, GridRow row, int column, ReadOptions options) =>
        grid.Defect?.Invoke(row.Number, column) is { } defect
            ? throw new InputException($"{grid.Place(row.Number, column)}: {defect}")
            : Read(row[column], options, cause => grid.Fault(row, column, cause));

    /// <summary>The values are a judgement, and decide the optimum, so the user is told of any default.</summary>
    public static void NoteDefaults(string name, ReadOptions options)
    {
        string[] defaults = [.. Letters
            .Where(letter => options.Ratings?.ContainsKey(letter) != true)
            .Select(letter => $"{letter}={ValueOf(letter, options)}")];
        if (defaults.Length > 0)
        {
            options.Note?.Invoke($"{name}: the closeness ratings have their default values, "
                + $"{string.Join(',', defaults)}. ReadOptions.Ratings gives others.");
        }
    }

    private static bool IsNothing(string cell) => NumberReader.IsBlank(cell) || cell == "0";

    private static decimal ValueOf(char letter, ReadOptions options) =>
        options.Ratings is { } given && given.TryGetValue(letter, out decimal value)
            ? value
            : Defaults[Letters.IndexOf(letter)];
}
