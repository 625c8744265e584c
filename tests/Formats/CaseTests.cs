using static QapBnB.Tests.Reading;

namespace QapBnB.Tests;

/// <summary>The files in Fixtures/input. Each stands for a kind of file that is easy to misread.</summary>
public class CaseTests
{
    [Theory]
    [InlineData("triangle-flow.csv", "triangle-distance.csv", null, 978)]
    [InlineData("four-flow.csv", "four-distance.csv", null, 445)]
    [InlineData("four-flow.csv", "four-once.csv", null, 445)]
    [InlineData("four-flow.csv", "four-one-blank.csv", null, 445)]
    [InlineData("four-flow.csv", "four-zero-triangle.csv", MissingDistances.Mirror, 445)]
    [InlineData("four-flow.csv", "four-zero-triangle.csv", MissingDistances.Zero, 0)]
    [InlineData("four-flow.csv", "four-dash.csv", MissingDistances.Paths, 445)]
    [InlineData("links-flow.csv", "links-chart.csv", MissingDistances.Paths, 195)]
    [InlineData("links-flow.csv", "links.csv", MissingDistances.Paths, 195)]
    [InlineData("unweighted.csv", "sites.csv", null, 44)]
    [InlineData("edges.json", "sites.csv", null, 978)]
    [InlineData("letter-pairs.csv", "sites.csv", null, 978)]
    [InlineData("letter-case.csv", "three-keys.csv", null, 10)]
    [InlineData("space-key.csv", "three-keys.csv", null, 10)]
    [InlineData("source-and-target.csv", "three-keys.csv", null, 17)]
    [InlineData("summe.csv", "four-distance.csv", null, 248)]
    [InlineData("line-breaks-flow.csv", "line-breaks-distance.csv", null, 1004)]
    public void Tables_give_the_right_optimum(string flow, string distance, MissingDistances? rule, int optimum) =>
        Assert.Equal(optimum, Optimum(Read(flow, distance, new() { MissingDistances = rule })));

    [Theory]
    [InlineData("four-flow.csv", "four-zero-triangle.csv", "one way only.*MissingDistances.Mirror")]
    [InlineData(
        "four-flow.csv", "four-dash.csv", "between \"P\" and \"S\".*MissingDistances.Paths.*MissingDistances.Zero")]
    [InlineData("links-flow.csv", "links-chart.csv", "links-chart.csv: .*MissingDistances.Paths")]
    [InlineData("links-flow.csv", "links.csv", "links.csv: .*MissingDistances.Paths")]
    [InlineData("four-flow.csv", "corridors.csv", "MissingDistances.Paths")]
    [InlineData("graph-a.csv", "graph-b.csv", "MissingDistances.Zero")]
    [InlineData("false-total.csv", "four-distance.csv", "row 2, column 5: .* it is 1 and the sum is 65")]
    [InlineData("two-flow.csv", "floors.csv", "the column \"floor\".*ReadOptions.FloorHeight")]
    public void Doubtful_tables_are_refused(string flow, string distance, string message) =>
        Assert.Matches(message, Refusal(() => Read(flow, distance, new())));

    [Theory]
    [InlineData("edges-problem.json", 978)]
    [InlineData("clean.xlsx", 114)]
    [InlineData("stray-format.xlsx", 114)]
    public void Problem_files_give_the_right_optimum(string name, int optimum) =>
        Assert.Equal(optimum, Optimum(ProblemFile.Read(Case(name))));

    [Theory]
    [InlineData("uncalculated.xlsx", "\"Distance\", cell B2.*never calculated.*save it first")]
    [InlineData("error-cell.xls", "cell [A-Z][0-9].*#N/A")]
    [InlineData("merged.xlsx", "C2:E2 are merged")]
    [InlineData("single-row.txt", "unequal length. That is not a form that this solver takes")]
    public void Doubtful_problem_files_are_refused(string name, string message) =>
        Assert.Matches(message, Refusal(() => ProblemFile.Read(Case(name))));

    [Fact]
    public void A_dash_among_linear_costs_is_refused() => Assert.Matches(
        "row 2, column 2: .*write 0, or x to forbid the pair",
        Refusal(
            () => ProblemFile.ReadTables(Case("four-flow.csv"), Case("four-distance.csv"), Case("linear-dash.csv"))));

    [Fact]
    public void Junctions_take_no_facilities()
    {
        Problem problem = Read("two-flow.csv", "corridors.csv", Paths with { Locations = "*-N*,*-S*" });
        Assert.Equal(32, problem.LocationCount);

        // From the door to the corridor, six bays along it, up the stairs, one bay back, and in.
        Assert.Equal(
            5 + 60 + 35 + 10 + 5, problem.GetDistance()[problem.LocationIndex("G-N8"), problem.LocationIndex("U-S1")]);
        Assert.Equal(100, Optimum(problem));
    }

    [Fact]
    public void Graphs_match_with_zeros_for_absent_edges() => Assert.Equal(
        8, Optimum(Read("graph-a.csv", "graph-b.csv", new() { MissingDistances = MissingDistances.Zero }).Maximize()));

    [Fact]
    public void Floors_count_with_their_height() =>
        Assert.Equal(50, Optimum(Read("two-flow.csv", "floors.csv", new() { FloorHeight = 1 })));

    [Theory]
    [InlineData("letter-case.csv", "a|A|b")]
    [InlineData("space-key.csv", "a| |b")]
    [InlineData("summe.csv", "A|B|C")]
    public void The_facilities_are_those_meant(string flow, string names) =>
        Assert.Equal(names, string.Join('|', Read(flow, "three-keys.csv", new()).FacilityNames));

    [Fact]
    public void A_solution_may_have_any_headings()
    {
        Problem problem = Read("two-flow.csv", "floors.csv", new() { FloorHeight = 1 });
        Assert.Equal([0, 1], SolutionFile.Read(Case("department-room.csv"), problem).Assignment);
    }

    private static Problem Read(string flow, string distance, ReadOptions options)
    {
        Metric? metric = distance is "sites.csv" or "floors.csv" ? Metric.Manhattan : null;
        return ProblemFile.ReadTables(Case(flow), Case(distance), null, options with { Metric = metric });
    }
}
