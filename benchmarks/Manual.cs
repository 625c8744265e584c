using System.Numerics;
using System.Runtime.Intrinsics;
using System.Text.RegularExpressions;

namespace QapBnB.Benchmarks;

/// <summary>
/// Measures the manual's pages again. A table belongs to the indented command directly above it, and takes from that
/// command's last table the columns that its own heading names.
/// </summary>
internal sealed class Manual()
    : Benchmark("manual", "Rewrite each table in the docs that has its command above it. INSTANCE is a page.")
{
    private const string StampStart = "Measured at commit ";

    private readonly List<string> failed = [];

    protected override bool Run()
    {
        string stamp = Stamp();
        foreach (string page in Instances.Length > 0 ? Instances : AllPages())
        {
            // A page is written only when all its tables are done, so that its stamp holds for each of them.
            File.WriteAllLines(page, Remeasured(File.ReadAllLines(page), stamp));
        }

        failed.ForEach(command => Console.Error.WriteLine($"Its table is written, but a check failed: {command}"));
        return failed.Count == 0;
    }

    private static string[] AllPages() => [.. Directory.GetFiles("docs", "*.md", SearchOption.AllDirectories).Order()];

    private List<string> Remeasured(string[] lines, string stamp)
    {
        List<string> result = [];
        for (int index = 0; index < lines.Length; index++)
        {
            if (result is [.., var command, ""] && IsCommand(command) && IsRow(lines[index]))
            {
                result.AddRange(Columns(LastTableOf(command.Trim()), Cells(lines[index])));
                index += lines.Skip(index + 1).TakeWhile(IsRow).Count();
            }
            else
            {
                result.Add(lines[index].StartsWith(StampStart, StringComparison.Ordinal) ? stamp : lines[index]);
            }
        }

        return result;
    }

    private static bool IsCommand(string line) => Regex.IsMatch(line, "^    (python3 )?benchmarks/");

    private static bool IsRow(string line) => line.StartsWith('|');

    private static string[] Cells(string row) => row.Split('|', StringSplitOptions.TrimEntries)[1..^1];

    /// <summary>The headings must be in the table's order, since one may occur twice.</summary>
    private static IEnumerable<string> Columns(string[][] table, string[] headings)
    {
        List<int> columns = [];
        foreach (string heading in headings)
        {
            int column = Array.IndexOf(table[0], heading, columns.LastOrDefault(-1) + 1);
            columns.Add(column >= 0 ? column : throw new InvalidOperationException($"No column is \"{heading}\"."));
        }

        string Line(string[] row) => RowText(columns.Select(column => row[column]));
        return [Line(table[0]), RuleText(columns.Count), .. table.Skip(2).Select(Line)];
    }

    private string[][] LastTableOf(string command)
    {
        Console.WriteLine($"{command}\n");
        Measured run = Measured.Run(["env", "QAPBNB_INSTALLED=1", "bash", "-c", command], mayFailCheck: true);
        Console.WriteLine(run.Output);
        if (run.ExitCode != 0)
        {
            failed.Add(command);
        }

        IEnumerable<string> backwards = run.Output.Split('\n').Reverse().SkipWhile(line => !IsRow(line));
        return backwards.TakeWhile(IsRow).Reverse().Select(Cells).ToArray() is [_, _, _, ..] table
            ? table
            : throw new InvalidOperationException($"{command} printed no table.");
    }

    private static string Stamp()
    {
        string commit = Measured.Run(["git", "rev-parse", "--short=7", "HEAD"]).Output.Trim();
        string[][] facts =
            [.. File.ReadLines("/proc/cpuinfo").Select(line => line.Split(':', 2, StringSplitOptions.TrimEntries))];
        string Fact(string name) => facts.FirstOrDefault(fact => fact[0] == name)?[1] ?? "unknown";
        int bits = Vector512.IsHardwareAccelerated ? 512 : 8 * Vector<byte>.Count;
        return $"{StampStart}{commit}, on {Environment.ProcessorCount} cores of an {Fact("model name")} "
            + $"(family {Fact("cpu family")}, {bits}-bit vectors).";
    }
}
