using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

/// <summary>Rules and comparisons through the command line.</summary>
[Trait("Path", "Installed")]
public sealed class RuleCommandTests : IDisposable
{
    /// <summary>Four rooms in a row. A layout costs 5 d(Saw, Mill) + 3 d(Mill, Paint).</summary>
    private const string Row = """
        {
          "facilities": ["Saw", "Mill", "Paint"], "locations": ["G1", "G2", "U1", "U2"],
          "flow": [[0, 5, 0], [0, 0, 3], [0, 0, 0]], "coordinates": [[0, 0], [1, 0], [2, 0], [3, 0]],
          "metric": "manhattan"
        }
        """;

    private readonly Scratch scratch = new();

    /// <summary>It costs 5 * 3 + 3 * 2.</summary>
    private string Today => scratch.Write("today.csv", "Saw,G1\nMill,U2\nPaint,G2\n");

    public void Dispose() => scratch.Dispose();

    [Fact]
    public void Solve_keeps_the_rules_and_compares_with_today()
    {
        Outcome run = Run(
            "solve", "--allow", "Saw,M*=G*", "--apart", "Saw,Paint=3", "--near", "Mill,Paint=2", "--forbid", "3=U1",
            "--current", Today, "--max-moves", "2", "--move-cost", "0.5", "--verify", "--json");
        Assert.Equal((0, "optimal", 12, 21, 9), (run.Code, run.Status, run["objective"], run["current_objective"],
            run["saving"]));
        Assert.Equal(
            """[{"facility":"Mill","from":"U2","to":"G2"},{"facility":"Paint","from":"G2","to":"U2"}]""",
            run.Json.GetProperty("moves").GetRawText());
        Assert.Equal(2, run.Json.GetProperty("current_breaks").GetArrayLength());
        Assert.Equal(["11", "1"], Fields(run, "parts", "cost"));
        Assert.True(run.Json.GetProperty("verified").GetBoolean());
        Assert.DoesNotContain("\n S ", run.Errors);
    }

    [Fact]
    public void Alternatives_are_proven_and_shown_by_their_differences()
    {
        string proof = scratch["proof"];
        Outcome solved = Run("solve", "--fix", "Saw=G1", "--alternatives", "3", "--proof", proof, "--json");
        Assert.Equal(["8", "11", "13"], Fields(solved, "alternatives", "objective"));
        string report = Run("verify", "--fix", "Saw=G1", "--proof", proof).Output.ReplaceLineEndings("\n");
        Assert.Matches(@"Alternatives \(proven.*\n +1\. 8 .*\n +2\. 11 \(\+3.*\n +Paint +U1 +-> U2\n +3\. 13", report);
    }

    [Fact]
    public void A_step_that_the_checker_rejects_is_a_failed_check()
    {
        var rejection = new VerificationException(new InvalidDataException("A bound is too high."));
        Assert.Equal((rejection.Message, 1), Cli.Faults.Describe(rejection));
    }

    [Fact]
    public void Infeasibility_names_the_rules_that_clash()
    {
        Outcome run = Run("solve", "--allow", "Saw,Mill=G*", "--apart", "Saw,Mill=2", "--forbid", "Paint=U1");
        Assert.Equal(0, run.Code);
        Assert.Matches("(?s)Status +infeasible.*Reason .*\"G\\*\".*at least 2 apart", run.Output);
        Assert.DoesNotContain("Paint", run.Output);
    }

    [Fact]
    public void A_run_that_stops_without_an_assignment_says_so()
    {
        // 25 facilities with a gap between each two need 49 places in a row, which takes a search to see.
        IEnumerable<string> chain = Enumerable.Range(1, 24).Select(facility => $"{facility},{facility + 1},1\n");
        IEnumerable<string> row = Enumerable.Range(1, 48).Select(place => $"{place},0\n");
        Outcome run = Tool(
            "solve", "--flow", scratch.Write("flow.csv", "from,to,amount\n" + string.Concat(chain)),
            "--distance", scratch.Write("row.csv", "x,y\n" + string.Concat(row)), "--metric", "manhattan",
            "--rules", scratch.Write("rules.csv", "rule,facility,other,value\napart,*,*,2\n"),
            "--time-limit", "0", "--output", scratch["layout.csv"]);
        Assert.Matches("(?s)Status +time_limit.*Reason .*before it found any assignment", run.Output);
        Assert.DoesNotContain("Objective", run.Output);
        Assert.False(File.Exists(scratch["layout.csv"]));
    }

    [Fact]
    public void Evaluate_names_every_broken_rule_and_the_part_of_each_table()
    {
        string wishes = scratch.Write("wishes.csv", "from,to,rating\nCanteen,Welding,X\nOffices,Canteen,A\n");
        Outcome run = Tool(
            "evaluate", "--flow", "data/plant/trips.csv", "--flow", wishes, "--weights", "1,0.5", "--ratings", "X=-1",
            "--distance", "data/plant/corridors.csv", "--rules", "data/plant/rules.csv",
            "--solution", "data/plant/current.csv", "--positions", "data/plant/positions.csv", "--json");
        Assert.Equal((1, 2), (run.Code, run.Json.GetProperty("broken_rules").GetArrayLength()));

        // Offices and Canteen are 12 apart, and Canteen and Welding 102.
        Assert.Equal(["91554", $"{((16 * 12) - 102) / 2}"], Fields(run, "parts", "cost"));
        Assert.Contains(run.Notes, note => note.Contains("A=16,E=8,I=4,O=2,U=0. --ratings gives others."));
    }

    [Theory]
    [InlineData("--allow", "Saw=K*", "--allow \"Saw=K*\": no location matches \"K*\".")]
    [InlineData("--max-moves", "1", "--max-moves needs today's layout; give --current FILE.")]
    [InlineData("--ratings", "A=1,5", "with a point for decimals")]
    public void A_bad_rule_names_its_flag(string flag, string value, string message)
    {
        Outcome run = Run("heuristic", flag, value);
        Assert.Equal(2, run.Code);
        Assert.Contains(message, run.Errors);
    }

    [Fact]
    public void A_reading_that_exceeded_the_memory_limit_is_refused()
    {
        string padded = scratch.Write("padded.json", """{"flow": [[1]],""" + new string(' ', 50 << 20) + """
            "distance": [[1]]}
            """);
        Outcome run = Tool("solve", padded, "--memory-limit", "130MB");
        Assert.Equal(2, run.Code);
        Assert.Matches(@"Reading the problem took \d+ MB. Raise --memory-limit", run.Errors);
    }

    private static IEnumerable<string> Fields(Outcome run, string list, string key) =>
        run.Json.GetProperty(list).EnumerateArray().Select(item => item.GetProperty(key).ToString());

    private static Outcome Run(string command, params string[] flags) => ToolWith(Row, null, [command, "-", .. flags]);
}
