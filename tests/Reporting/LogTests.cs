using System.Text;
using System.Text.Json;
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
        Assert.Equal(("first", solve.Result["objective"]), (log.Incumbents[0].Source, log.Incumbents[^1].Objective));
        Assert.All(log.Nodes.Where(node => node.Iterations > 0), node => Assert.NotEmpty(node.Checks));
    }

    [Fact]
    public void Each_node_reads_back_as_it_was_written()
    {
        IEnumerable<string> written = File.ReadLines(solve.Log).Where(line => line.Contains("\"type\":\"node\""));
        Assert.Equal(written, SearchLog.Read(solve.Log).Nodes.Select(node => node.ToJson().GetRawText()));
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
        Assert.Matches(@"log\.jsonl +\w+ +optimal .*\n.*v1-stopped\.jsonl +76d2f1bc +node_limit", comparison);
        JsonElement logs = Tool("inspect", solve.Log, solve.Log, "--json").Json.GetProperty("logs");
        Assert.Equal([solve.Log, solve.Log], logs.EnumerateArray().Select(log => log.GetProperty("file").GetString()));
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

    [SkippableTheory]
    [InlineData("--max-moves=3", "Optimal layout")]
    [InlineData("--max-moves=1", "No layout keeps the rules")]
    public void The_page_of_a_plant_has_its_picture_and_nothing_is_cut_off_on_a_phone(string rule, string title)
    {
        string log = solve.Scratch["plant" + rule];
        Tool("solve", "data/plant.xlsx", rule, "--threads", "1", "--log", log);
        string[] seen = InBrowser(log, 390, """
            const isCut = element => element.getBoundingClientRect().right > innerWidth
              || (element.matches("section, .scroll, td") && element.scrollWidth > element.clientWidth);
            const cut = [...document.querySelectorAll("body *")].filter(isCut).map(element => element.outerHTML);
            return [String(innerWidth), byId("layout").textContent, document.querySelector("main").innerText, ...cut];
            """);
        Assert.Equal("390", seen[0]);
        Assert.All([title, "Upper floor", "91,554"], text => Assert.Contains(text, seen[1]));
        Assert.DoesNotMatch("null|NaN|undefined", seen[2]);
        Assert.Empty(seen[3..]);
    }

    [Fact]
    public void A_log_without_an_assignment_has_the_reason_and_no_best_cost()
    {
        // An odd ring of facilities, each far from the next, does not fit two clusters of locations.
        const int Size = 5;
        int[,] apart = Matrices.Build(Size, Size, (j, l) => j == l ? 0 : (j + l) % 2 == 1 ? 10 : 1);
        Problem problem = Enumerable.Range(0, Size)
            .Aggregate(Problem.Create(apart, apart), (ring, i) => ring.Apart(i, (i + 1) % Size, 10));

        // Only a proof makes such a run build a tree.
        var options = new SolveOptions { Log = solve.Scratch["ring"], Proof = solve.Scratch["proof"], Threads = 1 };
        SolveResult result = Solver.Solve(problem, options);
        SearchLog log = SearchLog.Read(options.Log);
        Assert.Equal(("infeasible", null, result.Reason), (log.Result.Status, log.Result.Objective, log.Result.Reason));
        Assert.NotEmpty(log.Nodes);
        Assert.All(log.Nodes, node => Assert.Null(node.Best));
        Assert.Contains("no cost to beat", string.Concat(new NodeStory(log, 1).Sentences()));
        using var page = new MemoryStream();
        HtmlReport.Write(log, page);
        Assert.Contains("No layout keeps the rules", Encoding.UTF8.GetString(page.ToArray()));
    }

    /// <summary>Opens a log's page, and returns what a script does there.</summary>
    private static string[] InBrowser(string log, int width, string script)
    {
        using var scratch = new Scratch();
        Assert.Equal(0, Tool("inspect", log, "--html", scratch["page.html"]).Code);
        return Browser.Run(scratch["page.html"], width, script);
    }
}
