using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using QapBnB.Reporting;
using QapBnB.Storage;

namespace QapBnB;

/// <summary>A log as one page that needs no network.</summary>
public static partial class HtmlReport
{
    /// <summary>A browser copes with this many. Of a larger tree the page has the shallowest nodes.</summary>
    private const int MostNodes = 250_000;

    /// <summary>Writes the page. The log's contents enter only as JSON, and are only ever shown as text.</summary>
    public static void Write(SearchLog log, Stream stream)
    {
        string[] halves = Resource("report.html").Split("/*[data]*/");
        stream.Write(Filled(halves[0]));

        // The default encoder escapes <, > and &, so no name can end the script element.
        JsonSerializer.Serialize(stream, Data(log), PageJson.Options);
        stream.Write(Filled(halves[1]));
    }

    /// <summary>A part of the page, with the files that its slots name.</summary>
    private static byte[] Filled(string part) =>
        Encoding.UTF8.GetBytes(Slot().Replace(part, slot => Resource(slot.Groups[1].Value)));

    private static object Data(SearchLog log)
    {
        IEnumerable<LogNode> nodes = log.Nodes.Count <= MostNodes
            ? log.Nodes
            : LogSummary.FirstBy(log, node => node.Depth, MostNodes);
        LogProblem problem = log.Header.Problem;
        return new
        {
            Name = Path.GetFileName(log.Name),
            log.Header.Program,
            HasNodeTimeLimit = log.Header.Options.NodeTimeLimit is not null,
            log.Result,
            Facilities = Enumerable.Range(1, problem.Facilities).Select(number => log.Facility(number)),
            Locations = Enumerable.Range(1, problem.Locations).Select(log.Location),
            Pictures = Pictures(log),
            Incumbents = log.Incumbents.Select(found => new object[] { found.Seconds, found.Objective }),
            Bounds = log.Progress.Select(progress => new object[] { progress.Seconds, progress.Bound }),
            Tables = LogSummary.Tables(log),
            log.NodeTimeLimitHits,
            NodeStory.Reasons,
            NodesLeftOut = Math.Max(0, log.Nodes.Count - MostNodes),
            Nodes = nodes.Select(node => new object?[]
            {
                node.Id, node.Parent, node.Depth, node.Facility, node.Location,
                node.BoundBefore, node.BoundAfter, node.Best,
                node.Iterations, node.Warm ? 1 : 0, node.GilmoreLawlerNodes, node.Stop, node.Outcome, node.Children,
                node.Discards, node.Worker, node.Start, node.Seconds,
                node.Group is { } group
                    ? new { Label = Decisions.Brief(log, group, "→"), Sentence = Decisions.Sentence(log, group) }
                    : null,
            }),
        };
    }

    /// <summary>For a wide screen and for a narrow one; none if the header has no positions or distances.</summary>
    private static string[] Pictures(SearchLog log)
    {
        if (Scene.Of(log.Header.Problem) is not { } scene)
        {
            return [];
        }

        LogResult result = log.Result;
        int[] assignment = Array.ConvertAll(result.Assignment ?? [], location => location - 1);
        var verdict = Verdict.Of(result.Status, result.Objective, result.Bound, assignment, reason: null);
        double[] widths = [PictureSheet.Wide, PictureSheet.Narrow];
        return Array.ConvertAll(widths, width => $"{new PictureSheet(scene, verdict, width).Draw()}");
    }

    private static string Resource(string name)
    {
        using var reader = new StreamReader(typeof(HtmlReport).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }

    [GeneratedRegex(@"/\*\[([\w.]+)\]\*/")]
    private static partial Regex Slot();

    private static class PageJson
    {
        public static JsonSerializerOptions Options { get; } =
            new() { PropertyNamingPolicy = JsonNamingPolicy.CamelCase };
    }
}
