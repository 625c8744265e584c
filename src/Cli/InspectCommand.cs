using System.CommandLine;
using System.Text.Json;
using QapBnB.Formats;
using QapBnB.Model;
using QapBnB.Reporting;
using QapBnB.Storage;
using Spectre.Console;
using Table = Spectre.Console.Table;

namespace QapBnB.Cli;

internal sealed class InspectCommand : Command
{
    private readonly Argument<string[]> paths = new("LOG") { Description = "A log that solve --log wrote, or is still writing. Several are compared.", Arity = ArgumentArity.OneOrMore };
    private readonly Flag<long> node = Flags.Whole("--node", 0, long.MaxValue, "Tell this node's story, with its path from the root. The root is 1.");
    private readonly Option<string> html = Flags.File("--html", "Also write a report as one page that needs no network.");
    private readonly Option<bool> json = Flags.Switch("--json", "Print the run's final fields as one JSON object.");

    public InspectCommand()
        : base("inspect", "Summarise a search log: where the time went, and what became of the nodes.")
    {
        node.HelpName = "ID";
        Add(paths);
        Add(node);
        Add(html);
        Add(json);
        SetAction(parsed => Run(parsed.GetValue(paths)!, node.In(parsed), parsed.GetValue(html), parsed.GetValue(json)));
    }

    private static int Run(string[] paths, long? node, string? html, bool json)
    {
        if (paths.Length > 1 && (node is not null || html is not null))
        {
            throw new InputException("--node and --html take one log at a time.");
        }

        if (html is not null)
        {
            ResultFile.CheckTarget(html, paths);
        }

        SearchLog[] logs = Array.ConvertAll(paths, SearchLog.Read);
        NodeStory? story = node is { } id ? new NodeStory(logs[0], id) : null;
        if (html is not null)
        {
            AtomicFile.Write(html, stream => HtmlReport.Write(logs[0], stream));
        }

        if (json)
        {
            (logs.Length > 1 ? new ResultSheet().Add("logs", logs.Select(Sheet).ToArray()) : WithStory(Sheet(logs[0]), story)).Print(json: true);
        }
        else if (logs.Length > 1)
        {
            Print([LogSummary.Comparison(logs)]);
        }
        else if (story is not null)
        {
            Console.WriteLine(string.Join(Environment.NewLine, story.Sentences().Select(Names.Printable)));
            Print(story.Tables());
        }
        else
        {
            Sheet(logs[0]).Print(json: false);
            Print(LogSummary.Tables(logs[0]));
        }

        return ExitCode.Result;
    }

    private static ResultSheet Sheet(SearchLog log)
    {
        (LogResult result, LogProblem problem) = (log.Result, log.Header.Problem);
        return new ResultSheet()
            .Add("status", result.Status, result.Status == "unfinished" ? "unfinished (the search is still running, or was killed)" : null)
            .Add("objective", result.Objective)
            .Add("bound", result.Bound)
            .AddGap(result.Gap)
            .AddAssignment(problem.FacilityNames, problem.LocationNames, Array.ConvertAll(result.Assignment ?? [], location => location - 1))
            .Add("nodes", result.Nodes)
            .Add("iterations", result.Iterations)
            .AddSeconds(result.Seconds)
            .Add("node_time_limit_hits", LogSummary.NodeTimeLimitHits(log));
    }

    private static ResultSheet WithStory(ResultSheet sheet, NodeStory? story)
    {
        JsonElement[]? path = story?.Path.Select(step => JsonSerializer.SerializeToElement(step, LogJson.Default.LogNode)).ToArray();
        return sheet.AddIfAny("node", path?[^1]).AddIfAny("path", path);
    }

    private static void Print(IEnumerable<TextTable> tables)
    {
        IAnsiConsole console = Terminal.On(Console.Out, Console.IsOutputRedirected);
        foreach (TextTable source in tables.Where(table => table.Rows.Count > 0))
        {
            var table = new Table { Border = TableBorder.None };
            foreach ((int column, string heading) in source.Headings.Index())
            {
                bool numeric = source.Rows.Any(row => row[column].Any(char.IsAsciiDigit)) && heading != "Fixes" && heading.Length > 0;
                table.AddColumn(new TableColumn(new Text(Names.Printable(heading), new Style(decoration: Decoration.Dim)))
                {
                    Alignment = numeric ? Justify.Right : Justify.Left,
                    Padding = new Padding(0, 0, 2, 0),
                });
            }

            foreach (string[] row in source.Rows)
            {
                table.AddRow(row.Select(cell => new Text(Names.Printable(cell))));
            }

            console.WriteLine();
            console.Write(new Text(source.Title + Environment.NewLine, new Style(decoration: Decoration.Bold)));
            console.Write(table);
        }
    }
}
