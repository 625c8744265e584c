using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>What a column of a table of rules holds.</summary>
internal enum RuleColumn
{
    Rule,
    Facility,
    Location,
    Other,
    Value,
    Note,

    /// <summary>It numbers the rules.</summary>
    Id,
    Unknown,
}

/// <summary>One row of a table of rules. Its faults name the cell.</summary>
/// <param name="grid">The table.</param>
/// <param name="row">The cells.</param>
/// <param name="filled">The index of each kind of column in which the row holds something.</param>
/// <param name="word">The rule's name, in small letters.</param>
internal sealed class RuleRow(Grid grid, GridRow row, Dictionary<RuleColumn, int> filled, string word)
{
    public string Word => word;

    public int Number => row.Number;

    public bool Has(RuleColumn column) => filled.ContainsKey(column);

    public string Text(RuleColumn column) => row.Name(filled[column]);

    /// <summary>The note to the right of a filled cell; empty if there is none.</summary>
    public string NoteAfter(RuleColumn column) =>
        filled.ContainsValue(filled[column] + 1) || NumberReader.IsDash(row[filled[column] + 1])
            ? ""
            : row[filled[column] + 1];

    public InputException Fault(RuleColumn column, string cause) =>
        grid.Fault(row, filled.GetValueOrDefault(column, filled[RuleColumn.Rule]), cause);

    /// <summary>Reads a cell, and blames it for whatever is refused.</summary>
    public T Read<T>(RuleColumn column, Func<string, T> read) =>
        ProblemParts.Attributed(grid.Place(row.Number, filled[column]), () => read(Text(column)));

    public decimal Value() =>
        grid.Number(row, filled[RuleColumn.Value]) ?? throw Fault(RuleColumn.Value, "a number is expected.");

    /// <summary>The value as one of an enum's names.</summary>
    public T Choice<T>()
        where T : struct, Enum
    {
        string[] words = Array.ConvertAll(Enum.GetNames<T>(), name => name.ToLowerInvariant());
        return words.Contains(Text(RuleColumn.Value), StringComparer.OrdinalIgnoreCase)
            ? Enum.Parse<T>(Text(RuleColumn.Value), ignoreCase: true)
            : throw Fault(RuleColumn.Value, $"it must be {string.Join(" or ", words.Select(Names.Quote))}.");
    }

    /// <summary>Refuses the row unless it fills the columns that its rule needs, and none that it ignores.</summary>
    public void Expect(RuleColumn[] needed, RuleColumn[] optional)
    {
        static string Called(RuleColumn column) =>
            column == RuleColumn.Other ? "other facility" : column.ToString().ToLowerInvariant();
        foreach (RuleColumn column in filled.Keys.Except([RuleColumn.Rule, .. needed, .. optional]))
        {
            string place = column == RuleColumn.Location && needed.Contains(RuleColumn.Facility)
                ? "The second facility belongs in a column headed Other facility."
                : "Leave the cell empty.";
            throw Fault(column, $"the rule \"{word}\" takes no {Called(column)}. {place}");
        }

        foreach (RuleColumn column in needed.Where(column => !Has(column)))
        {
            throw Fault(column, $"the rule \"{word}\" needs a {Called(column)}, and this row has none.");
        }
    }
}
