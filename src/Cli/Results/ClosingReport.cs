using QapBnB.Formats;

namespace QapBnB.Cli;

/// <summary>A result as lines for people.</summary>
internal static class ClosingReport
{
    /// <summary>What an 80 x 24 terminal shows above a prompt of two lines.</summary>
    private const int ScreenRows = 22;

    private const int ScreenColumns = 80;

    /// <summary>Lists that would push the status off the screen go above it.</summary>
    public static string Of(ResultSheet sheet)
    {
        int width = sheet.Lines.Select(line => line.Key).Append("assignment").Max(key => key.Length) + 2;
        string[] summary = [.. sheet.Lines.Select(line => Label(line.Key, width) + Show.Printable(line.Text))];
        string[] assignment = sheet.Placements.Count > 0 ? ByName(sheet.Placements) : ByNumber(sheet.Assignment, width);
        string[] sections = [.. sheet.Sections.SelectMany(section => Titled(section.Title, section.Lines))];
        string[] lines = [.. summary, .. assignment, .. sections];
        if (lines.Sum(line => 1 + (Math.Max(0, line.Length - 1) / ScreenColumns)) > ScreenRows)
        {
            lines = [.. assignment.Concat(sections).SkipWhile(line => line == ""), "", .. summary];
        }

        return string.Concat(lines.Select(line => line + Environment.NewLine));
    }

    private static string[] Titled(string title, IEnumerable<string> lines) =>
        ["", title, .. lines.Select(line => "  " + Show.Printable(line))];

    private static string Label(string key, int width) =>
        (char.ToUpperInvariant(key[0]) + key[1..].Replace("_cpu_", "_CPU_").Replace('_', ' ')).PadRight(width);

    private static string[] ByName(IReadOnlyList<Placement> placements)
    {
        int column = placements.Max(pair => Show.Printable(pair.Facility).Length);
        return
        [
            "Assignment (facility -> location)",
            .. placements.Select(pair =>
                $"  {Show.Printable(pair.Facility).PadRight(column)} -> {Show.Printable(pair.Location)}"),
        ];
    }

    private static string[] ByNumber(IReadOnlyList<int> assignment, int width) => assignment.Count == 0 ? [] :
    [
        Label("assignment", width) + string.Join(' ', assignment.Select(location => location + 1)),
        new string(' ', width)
            + $"(the location of each facility in turn, from 1: facility 1 is at location {assignment[0] + 1})",
    ];
}
