using System.CommandLine;
using System.Text.Json;
using QapBnB.Formats;

namespace QapBnB.Cli;

internal sealed class InspectCommand : ToolCommand
{
    private readonly Argument<string[]> paths = new("LOG")
    {
        Description = "A log that solve --log wrote, or is still writing. Several are compared.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Flag<long> node =
        Flags.Whole("--node", 0, long.MaxValue, "Tell this node's story, with its path from the root. The root is 1.");

    private readonly Option<string> html =
        Flags.File("--html", "Also write a report as one page that needs no network.");

    public InspectCommand()
        : base(
            "inspect",
            "Summarise a search log: where the time went, and what became of the nodes.",
            "run.jsonl --html run.html",
            "run.jsonl --node 7",
            "run.jsonl other.jsonl")
    {
        node.HelpName = "ID";
        Add(paths);
        AddGroup("Output", node, html, Json, Quiet);
    }

    protected override int Run()
    {
        string[] names = Parsed.GetValue(paths)!;
        if (names.Length == 1)
        {
            Inspect(names[0]);
        }
        else
        {
            Compare(names);
        }

        return ExitCode.Result;
    }

    private static ResultSheet Sheet(SearchLog log)
    {
        LogResult result = log.Result;
        bool isUnfinished = result.Status == "unfinished";
        string? status = isUnfinished ? "unfinished (the search is still running, or was killed)" : null;
        int[] assignment = Array.ConvertAll(result.Assignment ?? [], location => location - 1);
        return new ResultSheet()
            .Add("status", result.Status, status)
            .AddObjective(result.Objective)
            .Add("bound", result.Bound)
            .AddGap(result.Gap)
            .AddAssignment(assignment, log.FacilityNames, log.LocationNames)
            .Add("nodes", result.Nodes)
            .Add("iterations", result.Iterations)
            .AddSeconds(result.Seconds)
            .AddIfAny("reason", result.Reason)
            .Add("node_time_limit_hits", log.NodeTimeLimitHits);
    }

    private void Inspect(string path)
    {
        SearchLog log = SearchLog.Read(path);
        NodeStory? story = Get(node) is { } id ? new NodeStory(log, id) : null;
        if (Get(html) is { } page)
        {
            OutputFile.RefuseIfAmong(page, [path]);
            using var file = OutputFile.Reserve(page);
            file.Replace(stream => HtmlReport.Write(log, stream));
        }

        if (Get(Json))
        {
            JsonElement[]? steps = story?.Path.Select(step => step.ToJson()).ToArray();
            Print(Sheet(log).AddIfAny("node", steps?[^1]).AddIfAny("path", steps));
        }
        else if (story is not null)
        {
            Console.WriteLine(string.Join(Environment.NewLine, story.Sentences().Select(Show.Printable)));
            TablePrinter.Print(story.Tables());
        }
        else
        {
            Print(Sheet(log));
            TablePrinter.Print(LogSummary.Tables(log));
        }
    }

    private void Compare(string[] names)
    {
        if (Get(node) is not null || Get(html) is not null)
        {
            throw new UsageException("--node and --html take one log at a time.");
        }

        SearchLog[] logs = Array.ConvertAll(names, SearchLog.Read);
        if (Get(Json))
        {
            ResultSheet[] sheets = [.. logs.Zip(names, (log, name) => Sheet(log).Add("file", name))];
            Print(new ResultSheet().Add("logs", sheets));
        }
        else
        {
            TablePrinter.Print(LogSummary.Comparison(logs));
        }
    }
}
