using static QapBnB.Tests.Reading;
using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

/// <summary>The flags that describe a problem.</summary>
[Trait("Path", "Installed")]
public class InputCommandTests
{
    [Theory]
    [InlineData("solve", "triangle-flow.csv", "triangle-distance.csv", "", 978)]
    [InlineData("solve", "four-flow.csv", "four-zero-triangle.csv", "--missing-distances mirror", 445)]
    [InlineData("heuristic", "links-flow.csv", "links.csv", "--missing-distances paths", 195)]
    [InlineData("solve", "graph-a.csv", "graph-b.csv", "--missing-distances zero --maximize", 8)]
    [InlineData(
        "solve", "two-flow.csv", "corridors.csv",
        "--missing-distances paths --locations G-N1,u-n* --locations U-S8 --fix A=G-N1", 550)]
    [InlineData("bound", "two-flow.csv", "floors.csv", "--metric manhattan --floor-height 0.1", 20)]
    [InlineData("solve", "edges.json", "sites.csv", "--metric manhattan --encoding windows-1250", 978)]
    public void Tables_give_the_right_objective(
        string command, string flow, string distance, string flags, int objective)
    {
        Outcome run = Run(command, flow, distance, flags);
        Assert.Equal((0, objective), (run.Code, run["objective"]));
    }

    [Theory]
    [InlineData("four-zero-triangle.csv", "", "--missing-distances mirror.*--missing-distances zero")]
    [InlineData("links.csv", "", "--missing-distances paths")]
    [InlineData("sites.csv", "", "--metric manhattan")]
    [InlineData("floors.csv", "--metric manhattan", "\"floor\".*--floor-height")]
    [InlineData("floors.csv", "--metric manhattan --floor-height tall", "--floor-height is \"tall\"")]
    [InlineData("four-distance.csv", "--locations P,Z", "--locations.*no location \"Z\"")]
    [InlineData("four-distance.csv", "--locations P,Q --fix A=R", "--fix \"A=R\": \"R\" is a junction")]
    public void A_refusal_names_the_flag(string distance, string flags, string message)
    {
        Outcome run = Run("solve", "two-flow.csv", distance, flags);
        Assert.Equal(2, run.Code);
        Assert.Matches(message, run.Errors);
    }

    [Fact]
    public void Evaluate_reads_two_columns_of_names() => Assert.Equal(50, Tool(
        "evaluate", "--flow", Case("two-flow.csv"), "--distance", Case("floors.csv"), "--metric", "manhattan",
        "--floor-height", "3", "--solution", Case("department-room.csv"), "--json")["objective"]);

    [Fact]
    public void An_old_workbook_names_its_error_cell() =>
        Assert.Contains("#N/A", Tool("solve", Case("error-cell.xls")).Errors);

    private static Outcome Run(string command, string flow, string distance, string flags) => Tool(
    [
        command, "--flow", Case(flow), "--distance", Case(distance), "--json",
        .. flags.Split(' ', StringSplitOptions.RemoveEmptyEntries),
    ]);
}
