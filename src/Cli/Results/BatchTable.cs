using System.Globalization;
using QapBnB.Formats;

namespace QapBnB.Cli;

/// <summary>The results of a batch, as lines for people, as CSV and as JSON.</summary>
/// <param name="files">All that will be solved, so that the columns fit from the first line.</param>
internal sealed class BatchTable(IReadOnlyList<string> files)
{
    private static readonly string[] Keys = ["file", "n", "status", "objective", "bound", "gap", "nodes", "seconds"];

    private readonly List<ResultSheet> rows = [];
    private readonly int nameWidth = files.Append("File").Max(file => Show.Printable(file).Length);

    public string Heading => Aligned("File", "n", "Status", "Objective", "Bound", "Gap", "Nodes", "Seconds");

    public ResultSheet Sheet => new ResultSheet().Add("results", rows.ToArray());

    /// <summary>The row of a file without a result. It has every column, as the others do.</summary>
    public static ResultSheet Failure(string file, string reason)
    {
        var row = new ResultSheet();
        foreach (string key in Keys)
        {
            row.Add(key, key switch { "file" => file, "status" => "error", _ => null });
        }

        return row.Add("reason", reason);
    }

    /// <summary>Adds a row, and returns its line.</summary>
    public string Add(ResultSheet row)
    {
        rows.Add(row);
        string Text(string key, string? format = null) =>
            row[key] is IFormattable number ? number.ToString(format, CultureInfo.InvariantCulture) : "-";
        return Aligned(
            Show.Printable((string)row["file"]!),
            Text("n"),
            (string)row["status"]!,
            Text("objective"),
            Text("bound"),
            Show.Percent((double?)row["gap"]),
            Text("nodes"),
            Text("seconds", "0.00"));
    }

    public void WriteCsv(Stream stream) =>
        Spreadsheet.Write(stream, [Keys, .. rows.Select(row => Array.ConvertAll(Keys, key => row[key]))]);

    private string Aligned(params string[] cells) =>
        $"{cells[0].PadRight(nameWidth)} {cells[1],4}  {cells[2],-12} {cells[3],11} {cells[4],11} "
        + $"{cells[5],7} {cells[6],8} {cells[7],8}";
}
