using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.RegularExpressions;
using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

/// <summary>One logged solve, with a name that a page or a terminal could mistake for markup.</summary>
public sealed class LoggedSolve : IDisposable
{
    internal const string Name = "<b>Lab</b> & \"Ward\" [red]</script>";

    public LoggedSolve()
    {
        // Random data leave the relaxation a wide gap, so the search must branch.
        Matrices data = Generator.Make("symmetric", 15, 1).Data;
        string problem = JsonSerializer.Serialize(new
        {
            facilities = Enumerable.Range(0, 15).Select(i => i == 4 ? Name : $"Ward {i}"),
            flow = data.Flow.Cast<decimal>().Chunk(15),
            distance = data.Distance.Cast<decimal>().Chunk(15),
        });
        string path = Scratch.Write("problem.json", problem);
        Result = Tool("solve", path, "--json", "--log", Log, "--log-level", "verbose");
    }

    internal Scratch Scratch { get; } = new();

    internal Outcome Result { get; }

    internal string Log => Scratch["log.jsonl"];

    public void Dispose() => Scratch.Dispose();
}

public class LogTests(LoggedSolve solve) : IClassFixture<LoggedSolve>
{
    [Fact]
    public void The_log_holds_a_header_every_node_and_incumbent_and_the_result()
    {
        IEnumerable<JsonElement> lines = File.ReadLines(solve.Log).Select(line => JsonElement.Parse(line));
        string[] types = [.. lines.Select(line => line.GetProperty("type").GetString())];
        Assert.Equal(("header", "result"), (types[0], types[^1]));
        Assert.Equal(solve.Result["nodes"], types.Count(type => type == "node"));
        SearchLog log = SearchLog.Read(solve.Log);
        Assert.Equal(("start", solve.Result["objective"]), (log.Incumbents[0].Source, log.Incumbents[^1].Objective));
        Assert.All(log.Nodes.Where(node => node.Iterations > 0), node => Assert.NotEmpty(node.Checks));
    }

    [Fact]
    public void Inspect_rebuilds_the_runs_final_fields()
    {
        Outcome inspected = Tool("inspect", solve.Log, "--json");
        foreach (JsonProperty field in solve.Result.Json.EnumerateObject())
        {
            Assert.Equal(field.Value.GetRawText(), inspected.Json.GetProperty(field.Name).GetRawText());
        }
    }

    [Fact]
    public void Inspect_summarises_tells_a_nodes_story_and_compares()
    {
        string summary = Tool("inspect", solve.Log).Output;
        string[] parts =
        [
            LoggedSolve.Name, "Incumbents", "By depth", "Outcomes by reason", "Time by phase", "Worker use",
            "Slowest nodes", "Node time limit hits",
        ];
        Assert.All(parts, part => Assert.Contains(part, summary));
        Assert.DoesNotContain('\u001b', summary);
        LogNode leaf = SearchLog.Read(solve.Log).Nodes.Last(node => node.Outcome == "pruned");
        string story = Tool("inspect", solve.Log, "--node", $"{leaf.Id}").Output;
        Assert.Matches($"(?s)Node {leaf.Id} .*reached the best cost.*Path from the root.*root +branched", story);
        string comparison = Tool("inspect", solve.Log, Places.Fixture("v1-stopped.jsonl")).Output;
        Assert.Matches("Status +optimal +node_limit", comparison);
        Assert.Equal(2, Tool("inspect", solve.Log, "--node", "999999").Code);
    }

    [Fact]
    public void Inspect_tells_what_a_group_decides()
    {
        LogNode group = SearchLog.Read(solve.Log).Nodes.First(node => node.Group is not null);
        string story = Tool("inspect", solve.Log, "--node", $"{group.Id}").Output;
        Assert.Matches($@"(?s)Node {group.Id} \(.*any\s+of\s+\d+.*It is a group.*must\s+(take|hold)\s+one", story);
        JsonElement line = Tool("inspect", solve.Log, "--node", $"{group.Id}", "--json").Json.GetProperty("node");
        Assert.Equal(group.Group.Confines, line.GetProperty("group").GetProperty("confines").GetString());
    }

    [Fact]
    public void A_log_cut_off_anywhere_after_its_header_still_reads()
    {
        byte[] bytes = File.ReadAllBytes(solve.Log);
        for (int length = Array.IndexOf(bytes, (byte)'\n'); length < bytes.Length - 2; length += 97)
        {
            SearchLog log = SearchLog.Read(new MemoryStream(bytes, 0, length), "log");
            Assert.Equal("unfinished", log.Result.Status);
            Assert.False(log.Result.Bound > solve.Result["bound"]);
            Assert.Equal(6, LogSummary.Tables(log).Count);
        }
    }

    [Fact]
    public void A_damaged_log_is_read_or_refused_and_a_later_version_is_refused()
    {
        byte[] original = File.ReadAllBytes(Places.Fixture("v1-stopped.jsonl"));
        int read = 0;
        int refused = 0;
        Mutations.Of(original).Holds(500, bytes =>
        {
            try
            {
                using var page = new MemoryStream();
                HtmlReport.Write(SearchLog.Read(new MemoryStream(bytes), "log"), page);
                Assert.Contains("\"facilities\":[\"1\"", Encoding.UTF8.GetString(page.ToArray()));
                read++;
            }
            catch (InputException error)
            {
                Assert.Matches(@"^log(, line \d+)?: \w", error.Message);
                refused++;
            }
        });
        Assert.True(read >= 20 && refused >= 20, $"{read} were read and {refused} refused.");
        byte[] notText = [.. original, .. "{\"type\":\"pro"u8, 0xFF, .. "gress\"}\n"u8];
        Assert.Contains("log, line 19: the line is damaged", Refusal(notText));
        string later = Encoding.UTF8.GetString(original).Replace("\"version\":1", "\"version\":3");
        Assert.Contains("format version 3", Refusal(Encoding.UTF8.GetBytes(later)));

        static string Refusal(byte[] log) =>
            Assert.Throws<InputException>(() => SearchLog.Read(new MemoryStream(log), "log")).Message;
    }

    [Fact]
    public void Nodes_that_hit_the_time_limit_are_counted()
    {
        string log = solve.Scratch["limited"];
        Tool("solve", "data/hospital.json", "--node-time-limit", "0", "--node-limit", "7", "--log", log);
        Assert.Equal(7, Tool("inspect", log, "--json")["node_time_limit_hits"]);
    }

    [SkippableFact]
    public void The_page_renders_shows_names_as_typed_and_answers_a_click()
    {
        IReadOnlyList<LogNode> nodes = SearchLog.Read(solve.Log).Nodes;
        long child = nodes.First(node => node.Depth == 1).Id;
        long group = nodes.First(node => node.Group is not null).Id;
        string[] seen = InBrowser(solve.Log, 1200, $$"""
            document.querySelector('.node[data-id="{{child}}"]').click();
            const drawn = document.querySelectorAll("#layout b, #chart canvas").length;
            const details = byId("details").textContent;
            choose(nodes.get({{group}}));
            return [details, byId("layout").textContent, String(drawn), byId("details").textContent];
            """);
        Assert.StartsWith($"Node {child} (", seen[0]);
        Assert.Contains(LoggedSolve.Name, seen[1]);
        Assert.Equal("1", seen[2]);
        Assert.Matches($@"^Node {group} \(.*any of \d+.*It is a group", seen[3]);
    }

    [SkippableFact]
    public void The_page_copes_with_100000_nodes_on_a_narrow_screen()
    {
        string[] lines = File.ReadAllLines(Places.Fixture("v1-stopped.jsonl"));
        LogNode pattern = SearchLog.Read(Places.Fixture("v1-stopped.jsonl")).Nodes[^1];
        string NodeLine(int id)
        {
            LogNode node = pattern with { Id = id, Parent = id == 1 ? null : (id + 8) / 10, Start = id / 100.0 };
            return JsonSerializer.Serialize(node, LogJson.Default.LogNode);
        }

        File.WriteAllLines(solve.Scratch["large"], Enumerable.Range(1, 100_000).Select(NodeLine).Prepend(lines[0]));
        string[] seen = InBrowser(solve.Scratch["large"], 500, """
            choose(nodes.get(99999));
            const isShort = document.querySelectorAll("#tree li").length < 200;
            const fits = document.documentElement.scrollWidth <= innerWidth;
            return [byId("details").textContent, String(isShort), String(fits)];
            """);
        Assert.StartsWith("Node 99999 (", seen[0]);
        Assert.Equal(["true", "true"], seen[1..]);
    }

    /// <summary>
    /// Opens a log's page in headless Chromium, runs a script at its end, and returns what the script does.
    /// </summary>
    private static string[] InBrowser(string log, int width, string script)
    {
        string chromium = Places.Program("chromium");
        using var scratch = new Scratch();
        Assert.Equal(0, Tool("inspect", log, "--html", scratch["page.html"]).Code);
        string output = $"make('output', {{}}, JSON.stringify((() => {{ {script} }})()))";
        File.AppendAllText(scratch["page.html"], $"<script>document.body.append({output});</script>");
        using var browser = new Running(chromium, [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            "--enable-logging=stderr", $"--user-data-dir={scratch["profile"]}", $"--window-size={width},900",
            "--dump-dom", new Uri(scratch["page.html"]).AbsoluteUri]);
        Outcome page = browser.Finish();
        Assert.DoesNotContain("CONSOLE", page.Errors);
        string returned = Regex.Match(page.Output, "<output>(.*)</output>").Groups[1].Value;
        return JsonSerializer.Deserialize<string[]>(WebUtility.HtmlDecode(returned));
    }
}
