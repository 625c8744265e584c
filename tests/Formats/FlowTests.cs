using static QapBnB.Tests.Reading;

namespace QapBnB.Tests;

/// <summary>Closeness ratings, and several tables of flows.</summary>
public sealed class FlowTests : IDisposable
{
    private const string Chart = "REL,Saw,Mill,Paint\nSaw,,A,X\nMill,,,E\nPaint,,,\n";
    private const string Trips = ",Saw,Mill,Paint\nSaw,0,1,2\nMill,3,0,4\nPaint,5,6,0\n";

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData(Chart)]
    [InlineData(",Paint,Mill,Saw,Area\nSaw,x,a,X,40\nMill,e,X,u,30\nPaint,X,-,0,20\n")]
    [InlineData("Paint,Mill,Saw,\nX,A,,Saw\nE,,,Mill\n,,,Paint\n")]
    [InlineData("Dept;A;E;I\nA;-;A;X\nE;;-;E\nI;;;-\n")]
    [InlineData("from,to,reason,rating\nSaw,Mill,1,A\nSaw,Paint,2,X\nMill,Paint,1,E\n")]
    [InlineData("Saw,Mill,A\nSaw,Paint,X\nMill,Paint,E\n")]
    [InlineData("""[["X", "A", "X"], ["", "-", "E"], ["U", null, 0]]""")]
    [InlineData("""[["Saw", "Mill", "A"], ["Saw", "Paint", "X"], ["Mill", "Paint", "E"]]""")]
    public void Closeness_letters_have_default_values_and_a_note_says_so(string text)
    {
        var notes = new List<string>();
        Assert.Equal("0 16 -16 / 0 0 8 / 0 0 0", Text(Tables(text, options: new() { Note = notes.Add }).GetFlow()));
        Assert.Contains(notes, note => note.Contains("A=16,E=8,I=4,O=2,U=0,X=-16"));
    }

    [Fact]
    public void Given_ratings_replace_only_their_own_letters()
    {
        var options = new ReadOptions { Ratings = new Dictionary<char, decimal> { ['X'] = -0.5m } };
        Assert.Equal("0 16 -0.5 / 0 0 8 / 0 0 0", Text(Tables(Chart, options: options).GetFlow()));
    }

    [Fact]
    public void A_chart_of_thirty_departments_is_read()
    {
        using FileStream chart = File.OpenRead(Case("closeness.csv"));
        using FileStream corridors = File.OpenRead(Places.Data("plant/corridors.csv"));
        decimal[,] flow = ProblemFile.ReadTablesFrom(chart, corridors, null, Paths).GetFlow();
        Assert.Equal((30, 4, 16, -16), (flow.GetLength(0), flow[0, 6], flow[2, 9], flow[2, 11]));
    }

    [Theory]
    [InlineData("REL,Saw,Mill,Paint\nSaw,,A,3\nMill,,,E\nPaint,,,\n", "row 2, column 4: \"3\" stands among")]
    [InlineData("REL,Saw,Mill,Paint\nSaw,,X,\nMill,,,X\nPaint,,,\n", "row 2, column 3: \"X\" looks like")]
    [InlineData("REL,Saw,Mill,Paint\nSaw,x,A,U\nMill,x,x,E\nPaint,x,x,x\n", "one half of the chart is all crosses")]
    [InlineData("-,A,E\nA,-,U\nE,U,-\n", "could be labels or closeness ratings")]
    [InlineData("U,A,E\nI,U,O\nX,A,U\n", "closeness ratings")]
    [InlineData("from,to,rating\nSaw,Mill,A\nSaw,Mill,E\n", "row 3, column 1: this pair is rated twice")]
    [InlineData("from,to,grade,code\nSaw,Mill,A,1\nSaw,Paint,E,3\n", "which column holds the amounts")]
    public void Doubtful_ratings_are_refused(string text, string message) =>
        Assert.Contains(message, Refusal(() => Tables(text)));

    [Theory]
    [InlineData(Trips, ",Paint,saw\nPaint,0,1\nsaw,2,0\n", "0 1 22 / 3 0 4 / 15 6 0")]
    [InlineData(Trips, Chart, "0 161 -158 / 3 0 84 / 5 6 0")]
    [InlineData("from,to,amount\nMill,Paint,1\n", "from,to,amount\nSaw,Mill,2\n", "0 1 0 / 0 0 0 / 20 0 0")]
    [InlineData("from,to,amount\n2,3,1\n", "from,to,amount\n1,3,2\n", "0 0 20 / 0 0 1 / 0 0 0")]
    [InlineData("from,to,amount\n3,1,7\n", InARow, "0 10 20 / 10 0 10 / 27 10 0")]
    public void Tables_are_matched_by_label_and_weighted(string first, string second, string sum) =>
        Assert.Equal(sum, Text(Read([1, 10], first, second).GetFlow()));

    [Theory]
    [InlineData(Trips, "from,to,amount\nSaw,Pant,1\n", "row 2, column 2: \"Pant\" is not among the labels")]
    [InlineData("from,to,amount\nBay 1,Saw,1\n", "from,to,amount\nBay1,Saw,1\n", "\"Bay1\" may or may not be")]
    [InlineData("from,to,amount\na,b,1\n", "from,to,amount\nA,b,1\n", "\"A\" may or may not be")]
    [InlineData(Trips, InARow, "the table has no labels")]
    [InlineData(InARow, OneFlow, "the table has 2 rows")]
    public void Tables_that_do_not_match_are_refused(string first, string second, string message) =>
        Assert.Contains(message, Refusal(() => Read(null, first, second)));

    [Fact]
    public void Each_table_needs_one_weight() =>
        Assert.Contains("the numbers are 3, and the tables 2", Refusal(() => Read([0, 5, 1], Trips, Trips)));

    [Theory]
    [InlineData("""{"trips": [[0, 3], [0, 0]], "wishes": [[0, "A"], [0, 0]]}""", """{"wishes": 20, "trips": 1}""")]
    [InlineData("""[[{"from": 1, "to": 2, "amount": 3}], [[0, "A"], [0, 0]]]""", "[1, 20]")]
    public void JSON_takes_several_tables_with_weights_and_ratings(string flow, string weights)
    {
        Problem problem = Whole(
            $$"""{"flow": {{flow}}, "weights": {{weights}}, "ratings": {"A": 5}, "distance": [[0, 2], [2, 0]]}""");
        Assert.Equal([6, 200], problem.PartsOf([0, 1]).Select(part => part.Cost));
        Assert.Equal(flow[0] == '{' ? "trips" : "flow 1", problem.FlowTables[0].Name);
    }

    [Fact]
    public void Weights_never_go_by_the_order_of_keys() => Assert.Contains(
        "weights: the tables of flows have names",
        Refusal(() => Whole("""{"flow": {"a": [[1]], "b": [[2]]}, "weights": [1, 2], "distance": [[1]]}""")));

    private Problem Read(decimal[] weights, params string[] tables) => ProblemFile.ReadWeightedTables(
        [.. tables.Select((text, index) => scratch.Write($"flow{index}.csv", text))],
        scratch.Write("distance.csv", InARow),
        options: new ReadOptions { Weights = weights });
}
