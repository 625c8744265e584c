namespace QapBnB.Formats;

/// <summary>Keeps one copy of each cell's text, since a large table repeats its numbers and names many times.</summary>
internal sealed class SharedTexts
{
    /// <summary>Where all cells differ, a larger set would only add to their size.</summary>
    private const int MostTexts = 1 << 15;

    private readonly HashSet<string> known = [];

    /// <summary>Replaces each cell by an equal text that came earlier, if there is one.</summary>
    public void ShareAll(string[] cells)
    {
        for (int column = 0; column < cells.Length; column++)
        {
            if (known.TryGetValue(cells[column], out string? earlier))
            {
                cells[column] = earlier;
            }
            else if (known.Count < MostTexts)
            {
                known.Add(cells[column]);
            }
        }
    }
}
