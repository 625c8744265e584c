using System.Text;
using static QapBnB.Tests.Reading;

namespace QapBnB.Tests;

/// <summary>Whole problems in QAPLIB's form and in JSON.</summary>
public class ProblemFileTests
{
    private const string Links = """[["P", "j", 1], ["j", "Q", 2], ["j", "R", 4]]""";

    [Theory]
    [InlineData("3\n{0}")]
    [InlineData("3 99\r\n{0}")]
    [InlineData("3\r99\r{0}")]
    [InlineData("3\n{0}99\n")]
    [InlineData("\uFEFFA title, 2\n# a comment\n3 -5 99 # another\n\n{0}\n3 1 2\n99\n\u001a")]
    public void A_stated_optimum_is_passed_over_wherever_it_stands(string form)
    {
        Problem problem = Whole(form.Replace("{0}", "0 1 2\n3 0 4\n5 6 0\n\n0 7 8\n9 0 1\n2 3 0\n"));
        Assert.Equal("0 1 2 / 3 0 4 / 5 6 0", Text(problem.GetFlow()));
        Assert.Equal("0 7 8 / 9 0 1 / 2 3 0", Text(problem.GetDistance()));
        Assert.Null(problem.GetLinear());
    }

    [Theory]
    [InlineData("1\n5\n3\n", 15)]
    [InlineData("1 5 3 7", 22)]
    [InlineData("2 0 1 2 0 0 3 4 0", 10)]
    [InlineData("2\n0 1 2\n0 0 3 4\n0 9 0 0\n9\n", 10)]
    public void Tiny_and_freely_wrapped_files_read(string text, long optimum) =>
        Assert.Equal(optimum, Optimum(Whole(text)));

    [Theory]
    [InlineData("2\n0 1\n0 0\n0 3\n0 0\n")]
    [InlineData("""{"flow": [[0, 1], [0, 0]], "distance": [[0, 3], [0, 0]]}""")]
    public void Matrices_are_taken_as_written_unless_a_rule_is_given(string text)
    {
        Assert.Equal(0, Optimum(Whole(text)));
        Assert.Equal(3, Optimum(Whole(text, new() { MissingDistances = MissingDistances.Mirror })));
    }

    [Theory]
    [InlineData("3 99\n0 1 2\n3 0\n5 6 0\n0 7 8\n9 0 1\n2 3 0\n", "line 3, column 3: the row has 2 numbers")]
    [InlineData("3\n0 1 2\n3 0 4\n5 6 0\n0 7 8\n9 0 1\n", "the file ends before row 3, column 1 of matrix 2")]
    [InlineData("2\n0 1\n1 x\n0 1\n1 0\n", "line 3, column 2: \"x\" is not a number")]
    [InlineData("2000000000\n1 2 3\n", "from 1 to 1024")]
    [InlineData("2\n0 4000000000\n1 0\n0 4000000000\n1 0\n", "problem: The numbers are too large")]
    [InlineData("""{"flow": [[0]], "distance": [[0]], "maximise": true}""", "the key \"maximise\" is unknown")]
    [InlineData("""{"flow": [[0, 1], [1]], "distance": [[0]]}""", "flow[1]: row 2 has 1 numbers")]
    [InlineData("\n```json\n{\"flow\": [[0]]}\n```\n", "line 2: the JSON stands in a Markdown fence")]
    [InlineData("""{"flow": [[null]], "distance": [[0]]}""", "flow[0][0]")]
    [InlineData("{\"flow\": [[0]],\n\"distance\": [[0", "line 2")]
    [InlineData(
        """{"facilities": ["a"], "flow": [{"from": "a", "to": "b"}]}""", "flow[0].to: the label \"b\" names no")]
    [InlineData(
        """{"flow": [{"from": 1, "to": 2, "amount": 3}, {"from": 2, "to": 1}]}""", "flow[1].amount: the amount is")]
    [InlineData("""{"flow": [{"from": 1, "to": 2, "data": {"weight": 3}}]}""", "flow[0].data")]
    [InlineData("""{"flow": [[0]], "distance": [[0]], "missing_distances": "guess"}""", "\"mirror\" or \"paths\"")]
    [InlineData("""{"flow": [[0]], "distance": [[0]], "floor_height": 3}""", "needs \"coordinates\"")]
    [InlineData(
        """{"flow": [[0]], "distance": [["P", "Q", 1]], "locations": ["P", "Q", "R"]}""", "between \"P\" and \"R\"")]
    [InlineData(
        """{"flow": [[0]], "coordinates": [{"id": "P", "x": 0, "y": 0}], "metric": "manhattan", "locations": [1, 2]}""",
        "\"P\" names no location")]
    [InlineData("""[{"from": 1, "to": 2}]""", "one list is not a whole problem")]
    public void A_bad_problem_file_is_refused_with_the_place_and_the_cause(string text, string message) =>
        Assert.Contains(message, Refusal(() => Whole(text)));

    [Fact]
    public void Json_holds_a_whole_problem()
    {
        SolveResult result = Solver.Solve(Whole("""
            {"facilities": ["a", "idle", "b"], "locations": ["P", "Q", "R", "S"],
             "flow": [{"from": "b", "to": "A", "amount": 2}],
             "coordinates": [[0], [1], [3], [7]], "metric": "manhattan",
             "linear": [{"facility": "idle", "location": "R", "amount": 0.5}],
             "fix": [{"facility": "a", "location": 2}], "forbid": [{"facility": "b", "location": "S"}],
             "maximize": true}
            """));
        Assert.Equal(4, result.Objective);
        Assert.Equal((1, 2), (result.Assignment[0], result.Assignment[2]));
    }

    [Theory]
    [InlineData($""" "locations": ["R", "P"], "missing_distances": "paths", "distance": {Links} """, "R P")]
    [InlineData(""" "locations": ["r*"], "distance": [["r1", "r2", 5], ["r1", "j", 1]] """, "r1 r2")]
    [InlineData(""" "locations": ["R", "P"], "distance": [{"from": 1, "to": 2, "amount": 5}] """, "R P")]
    [InlineData("""
        "locations": [1, 3], "missing_distances": "paths", "distance": [[0, 1, 0], [1, 0, 4], [0, 4, 0]]
        """, "1 3")]
    [InlineData("""
        "locations": ["R", "P"], "coordinates": [[0, 0, 0], [1, 0, 2]], "metric": "manhattan", "floor_height": 2
        """, "R P")]
    [InlineData("""
        "locations": ["R", "P"], "metric": "euclidean",
        "coordinates": [{"name": "P", "x": 0, "y": 0}, {"name": "Q", "x": 1, "y": 0}, {"name": "R", "x": 3, "y": 4}]
        """, "R P")]
    public void Json_lists_the_points_that_take_facilities(string members, string names)
    {
        Problem problem = Whole($$"""{"flow": [[0, 1], [0, 0]], {{members}} }""");
        Assert.Equal((names, "0 5 / 5 0"), (string.Join(' ', problem.LocationNames), Text(problem.GetDistance())));
    }

    [Fact]
    public void Declared_names_keep_their_case()
    {
        Problem problem =
            Whole("""{"facilities": ["Co", "CO"], "flow": [["CO", "Co", 2]], "distance": [[0, 1], [1, 0]]}""");
        Assert.Equal("0 0 / 2 0", Text(problem.GetFlow()));
    }

    [Fact]
    public void Json_and_Qaplib_files_may_be_UTF_16()
    {
        string[] texts = ["1\r\n5\r\n3\r\n", """{"name": "Café", "flow": [[5]], "distance": [[3]]}"""];
        Assert.All(texts, text => Assert.Equal(
            15, ProblemFile.ReadFrom(new MemoryStream(Encoding.Unicode.GetBytes('\uFEFF' + text))).Evaluate([0])));
    }

    [Theory]
    [InlineData("{\"flow\": [[", "0,", "size 1024")]
    [InlineData("{\"flow\": [", "0,", "size 1024")]
    [InlineData("3 ", "0 ", "more numbers than the size allows")]
    [InlineData("", "11", "is not a number")]
    public void An_oversized_file_is_refused_before_it_is_parsed(string start, string repeated, string message)
    {
        using MemoryStream stream = Open(start + string.Concat(Enumerable.Repeat(repeated, 4_000_000)));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Contains(message, Refusal(() => ProblemFile.ReadFrom(stream)));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 3 * stream.Length);
    }
}
