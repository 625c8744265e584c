using QapBnB.Formats;
using Spectre.Console;

namespace QapBnB.Cli;

internal static class TablePrinter
{
    /// <summary>Prints the tables that have rows, on standard output.</summary>
    public static void Print(IEnumerable<TextTable> tables)
    {
        IAnsiConsole console = Terminal.On(Console.Out, Console.IsOutputRedirected);
        foreach (TextTable table in tables.Where(table => table.Rows.Count > 0))
        {
            console.WriteLine();
            console.Write(new Text(table.Title + Environment.NewLine, new Style(decoration: Decoration.Bold)));
            console.Write(Render(table));
        }
    }

    private static Table Render(TextTable source)
    {
        var table = new Table { Border = TableBorder.None };
        foreach ((int column, string heading) in source.Headings.Index())
        {
            bool hasDigits = source.Rows.Any(row => row[column].Any(char.IsAsciiDigit));
            bool isNumeric = hasDigits && heading is not ("Decides" or "Log" or "Problem");
            table.AddColumn(new TableColumn(new Text(Show.Printable(heading), new Style(decoration: Decoration.Dim)))
            {
                Alignment = isNumeric ? Justify.Right : Justify.Left,
                Padding = new Padding(0, 0, 2, 0),
            });
        }

        foreach (IReadOnlyList<string> row in source.Rows)
        {
            table.AddRow(row.Select(cell => new Text(Show.Printable(cell))));
        }

        return table;
    }
}
