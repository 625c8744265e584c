using System.Text.Json;
using System.Text.RegularExpressions;
using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

[Trait("Path", "Installed")]
public sealed class CommandTests : IDisposable
{
    private const string Small = "4\n0 5 0 1\n2 0 7 0\n0 1 0 3\n4 0 0 0\n0 1 4 6\n3 0 2 5\n7 1 0 2\n2 8 3 0\n";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Solve_reads_standard_input_and_prints_one_JSON_object()
    {
        Outcome run = ToolWith(Small, new() { ["LC_ALL"] = "de_DE.UTF-8" }, "solve", "-", "--json");
        Assert.Equal((0, "optimal", 42, 42, 0), (run.Code, run.Status, run["objective"], run["bound"], run["gap"]));
        string[] fields =
            ["status", "objective", "bound", "gap", "assignment", "nodes", "iterations", "seconds", "notes"];
        Assert.Equal(fields, run.Json.EnumerateObject().Select(field => field.Name));
        Assert.Equal([2, 3, 4, 1], run.Assignment);
        Assert.Contains("Src", run.Errors);
    }

    [Fact]
    public void The_report_says_which_way_the_assignment_reads()
    {
        Outcome run = ToolWith(Small, null, "solve", "-", "--quiet", "--maximize");
        string report = run.Output.ReplaceLineEndings("\n");
        Assert.Matches(@"Objective +133\n(.|\n)*Assignment +1 4 2 3\n.*facility 1 is at location 1", report);
        Assert.Equal("", run.Errors);
    }

    [Theory]
    [InlineData("best.sln")]
    [InlineData("best.csv")]
    [InlineData("best.json")]
    public void Every_output_reads_back_as_a_solution(string name)
    {
        string[] constraints = ["--fix", "saw=bay b", "--forbid", "2=5"];
        Outcome solved = Tool(["solve", "data/workshop.xlsx", .. constraints, "--output", scratch[name], "--json"]);
        Assert.Equal("Bay B", solved.Json.GetProperty("placements")[0].GetProperty("location").GetString());
        Assert.NotEqual(5, solved.Assignment[1]);
        Outcome evaluated = Tool("evaluate", "data/workshop.xlsx", "--solution", scratch[name], "--json");
        Assert.Equal((0, solved["objective"]), (evaluated.Code, evaluated["objective"]));
        Assert.Equal([scratch[name]], Directory.GetFiles(scratch.Folder));
    }

    [Fact]
    public void Names_stay_text_in_a_spreadsheet_and_on_a_terminal()
    {
        string problem = scratch.Write("p.json", """
            {
              "facilities": ["=1+1", "\u001b[2J"], "locations": ["@x", "-a;=b"],
              "flow": [[0, 1], [2, 0]], "distance": [[0, 2], [1, 0]]
            }
            """);
        Outcome run = Tool("solve", problem, "--fix", "=1+1=@x", "--output", scratch["out.csv"]);
        Assert.DoesNotContain('\u001b', run.Output + run.Errors);
        Assert.Equal(["facility,location", "'=1+1,'@x", "\u001b[2J,\"'-a;=b\""], File.ReadAllLines(scratch["out.csv"]));
        Assert.Equal(4, Tool("evaluate", problem, "--solution", scratch["out.csv"], "--json")["objective"]);
    }

    [Theory]
    [InlineData("4 42\n2 3 4 1", 0, 42, "direct")]
    [InlineData("4 42\n4 1 2 3", 0, 42, "inverse")]
    [InlineData("4 43\n2,3,4,1", 1, 42, "neither")]
    public void Evaluate_says_how_a_stated_cost_fits(string solution, int code, int cost, string fits)
    {
        Outcome run = ToolWith(Small, null, "evaluate", "-", "--solution", scratch.Write("s.sln", solution), "--json");
        Assert.Equal((code, cost, fits), (run.Code, run["objective"], run.Json.GetProperty("stated_fits").GetString()));
    }

    [Theory]
    [InlineData("solve missing.dat", "missing.dat: the file cannot be read: it does not exist")]
    [InlineData("solve data", "it is a folder")]
    [InlineData("solve", "Give either one PROBLEM file")]
    [InlineData("solve data/hospital.json --time-limit soon", "--time-limit is \"soon\"")]
    [InlineData("solve data/hospital.json --threads 0", "from 1 to 1024")]
    [InlineData("solve data/hospital.json --nonsense", "--nonsense")]
    [InlineData("solve data/hospital.json --fix Morgue=1", "there is no facility \"Morgue\"")]
    [InlineData("solve data/hospital.json --output nowhere/best.csv", "its folder does not exist")]
    [InlineData("solve data/hospital.json --output data/hospital.json", "will not be overwritten")]
    [InlineData("bound data/hospital.json --polytope gangster", "needs --method reference")]
    [InlineData("solve data/hospital.json --log --json", "--log is missing its value")]
    [InlineData("solve data/hospital.json --restart", "--restart needs --checkpoint")]
    [InlineData("solve data/hospital.json --memory-limit 1KB", "Raise --memory-limit")]
    [InlineData("inspect data/hospital.json", "not a QapBnB log")]
    public void Bad_usage_gets_one_message_and_exit_code_2(string arguments, string message)
    {
        Outcome run = Tool(arguments.Split(' '));
        Assert.Equal((2, ""), (run.Code, run.Output));
        Assert.Contains(message, Assert.Single(run.Errors.TrimEnd().Split('\n')));
    }

    [Theory]
    [InlineData("solve")]
    [InlineData("bound")]
    [InlineData("heuristic")]
    [InlineData("estimate")]
    public void Infeasibility_is_a_result(string command)
    {
        Outcome run = ToolWith(Small, null, command, "-", "--fix", "1=1", "--fix", "2=1", "--json");
        Assert.Equal((0, "infeasible"), (run.Code, run.Status));
        Assert.Equal(JsonValueKind.Null, run.Json.GetProperty("assignment").ValueKind);
    }

    [Theory]
    [InlineData("bound")]
    [InlineData("bound --method reference --polytope gangster --max-iterations 300")]
    [InlineData("bound --cuts --tolerance 1e-7")]
    [InlineData("heuristic --method rank-one")]
    [InlineData("heuristic")]
    [InlineData("solve --method reference --memory-limit 1GB --gap 0% --node-time-limit 2m --seed -3")]
    public void Each_method_runs_from_the_command_line(string arguments) =>
        Assert.Equal(42, ToolWith(Small, null, [.. arguments.Split(' '), "-", "--json"])["objective"]);

    [Theory]
    [InlineData("tabu")]
    [InlineData("rank-one")]
    public void A_heuristic_ends_at_its_time_limit_with_an_assignment_and_its_cost(string method)
    {
        Outcome run = ToolWith(Small, null, "heuristic", "-", "--method", method, "--time-limit", "200ms", "--json");
        int[] at = run.Assignment;
        Assert.Equal([1, 2, 3, 4], at.Order());

        string[] digits = Small.Split([' ', '\n'], StringSplitOptions.RemoveEmptyEntries);
        int[] entries = [.. digits.Skip(1).Select(digit => digit[0] - '0')];
        int Flow(int i, int k) => entries[(4 * i) + k];
        int Distance(int i, int k) => entries[16 + (4 * (at[i] - 1)) + at[k] - 1];
        int cost = Enumerable.Range(0, 4).Sum(i => Enumerable.Range(0, 4).Sum(k => Flow(i, k) * Distance(i, k)));
        Assert.Equal(cost, run["objective"]);
    }

    [SkippableTheory]
    [InlineData("TERM", 143)]
    [InlineData("INT", 130)]
    [InlineData("HUP", 129)]
    public void A_signal_prints_the_result_so_far_and_saves_the_search(string signal, int code)
    {
        string problem = scratch.Write("hard.dat", Generator.Dat(Generator.Make("symmetric", 24, 1)));

        // A job started in the background inherits an ignored SIGINT, which env puts right.
        Places.SkipUnless(OperatingSystem.IsLinux(), "The test needs GNU env.");
        string[] arguments = ["solve", problem, "--json", "--checkpoint", scratch["c"], "--proof", scratch["p"]];
        using var solve = new Running("env", ["--default-signal=INT,HUP", .. TestedTool, .. arguments]);
        solve.AwaitError(" T ");
        solve.Signal(signal);
        Outcome run = solve.Finish();
        Assert.Equal((code, "interrupted", 24), (run.Code, run.Status, run.Assignment.Length));
        Assert.Equal(run["bound"], Tool("verify", problem, "--proof", scratch["p"], "--json")["bound"]);
        Outcome resumed = Tool(
            "solve", problem, "--resume", scratch["c"], "--proof", scratch["p"], "--time-limit", "0", "--json");
        Assert.Equal(run["bound"], resumed["bound"]);
    }

    [SkippableFact]
    public void An_ignored_hangup_stays_ignored()
    {
        string problem = scratch.Write("hard.dat", Generator.Dat(Generator.Make("symmetric", 24, 1)));
        using Running solve = Shell("trap '' HUP; exec \"$@\"", "solve", problem, "--json", "--threads", "1");
        solve.AwaitError(" T ");
        solve.Signal("HUP");
        solve.Signal("TERM");
        Assert.Equal(143, solve.Finish().Code);
    }

    [Fact]
    public void An_optimum_of_coarsely_rounded_data_is_not_called_optimal()
    {
        string problem = Places.Fixture("rounded.dat");
        Outcome solved = Tool("solve", problem, "--proof", scratch["proof"], "--json");
        Outcome verified = Tool("verify", problem, "--proof", scratch["proof"], "--json");
        Assert.Equal((0, "precision_limit"), (solved.Code, solved.Status));
        Assert.Equal((0, "precision_limit"), (verified.Code, verified.Proves));
        Assert.Equal("precision_limit", Tool("bound", problem, "--json").Status);
        Assert.InRange(1.6m, solved["bound"], solved["objective"]);
    }

    [Fact]
    public void Every_note_is_in_the_JSON_result_and_in_its_file()
    {
        string flow = scratch.Write("flow.csv", ",A,B,Total\nA,0,3,3\nB,1,0,1\n");
        string distance = scratch.Write("distance.csv", ",P,Q\nP,0,2\nQ,2,0\n");
        Outcome run = Tool(
            "solve", "--flow", flow, "--distance", distance, "--memory-limit", "10", "--json", "--quiet",
            "--output", scratch["result.json"]);
        Assert.True(run.Notes.Length >= 2);
        Assert.Equal(run.Errors.TrimEnd().Split('\n'), run.Notes.Select(note => $"note: {note}"));
        Assert.Equal(run.Output, File.ReadAllText(scratch["result.json"]));
    }

    [Fact]
    public void The_status_and_the_objective_stay_on_a_screen_of_24_rows()
    {
        string problem = scratch.Write("p.json", JsonSerializer.Serialize(new
        {
            facilities = Enumerable.Range(0, 30).Select(i => $"Ward {i}"),
            flow = Enumerable.Repeat(new int[30], 30),
            distance = Enumerable.Repeat(new int[30], 30),
        }));
        string[] lines = Tool("solve", problem).Output.Split('\n');
        Assert.Equal(30, lines.Count(line => line.Contains("Ward")));
        Assert.Matches(@"Status +optimal\s+Objective +0", string.Join('\n', lines[^22..]));
    }

    [Theory]
    [InlineData("solve", "Limits:")]
    [InlineData("bound", "The relaxation:")]
    [InlineData("verify", "The problem:")]
    [InlineData("inspect", "Output:")]
    public void Help_groups_the_options_and_shows_examples(string command, string group)
    {
        Outcome run = Tool(command, "--help");
        Assert.Equal(0, run.Code);
        Assert.Matches($@"(?s)\n{group}\s+--.*Examples:\s+qapbnb {command} ", run.Output);
        Assert.All(run.Output.Split('\n'), line => Assert.InRange(line.Length, 0, 80));
    }

    [Fact]
    public void An_accent_matches_however_it_is_encoded()
    {
        string problem = """{"facilities": ["Cafe\u0301"], "flow": [[1]], "distance": [[0, 1], [1, 0]]}""";
        Assert.Equal([2], ToolWith(problem, null, "solve", "-", "--fix", "café=2", "--json").Assignment);
    }

    [Theory]
    [InlineData("data/circuit-board.dat --node-limit 4")]
    [InlineData("--flow data/hospital/trips.csv --distance data/hospital/rooms.csv --metric manhattan --node-limit 4")]
    public void One_thread_writes_the_same_result_and_proof_in_every_run_and_build(string problem)
    {
        string[] solve = ["solve", .. problem.Split(' '), "--threads", "1", "--json", "--proof"];
        using var built = new Running(BuiltTool[0], [.. BuiltTool[1..], .. solve, scratch["built"]]);
        Outcome tested = Tool([.. solve, scratch["tested"]]);
        string Timeless(Outcome run) => Regex.Replace(run.Output, "\"seconds\":[0-9.]+", "");
        Assert.True(tested["iterations"] > 0);
        Assert.Equal(Timeless(built.Finish()), Timeless(tested));
        Assert.Equal(File.ReadAllBytes(scratch["built"]), File.ReadAllBytes(scratch["tested"]));
    }

    [Fact]
    public void The_readmes_example_is_proven() =>
        Assert.Equal(85278, Tool("solve", "data/hospital.json", "--json")["bound"]);
}
