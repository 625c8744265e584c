using static QapBnB.Tests.Reading;

namespace QapBnB.Tests;

public sealed class SolutionFileTests : IDisposable
{
    private static readonly Problem Unnamed = Tables("0,1,2\n3,0,4\n5,7,0\n");
    private static readonly Problem Named = Unnamed.WithNames(["Saw", "Mill", "Paint shop"], ["P", "Q", "R"]);

    private readonly Scratch scratch = new();

    public void Dispose() => scratch.Dispose();

    [Theory]
    [InlineData("2 3 1")]
    [InlineData("Our layout\n1,2,0\n# done\n")]
    [InlineData("[2, 3, 1]")]
    [InlineData("location,cost,facility\nP,1,Paint shop\nQ,2,saw\nR,3,Mill\n")]
    [InlineData("Saw,Q\nMill,R\nPaint shop,P\n")]
    [InlineData("Plan B\n\nRaum;Abteilung\nP;Paint shop\nQ;Saw\nR;Mill\n")]
    [InlineData("Machine,Spot\n1,2\n2,3\n3,1\n")]
    [InlineData("Room,Department\n1,3\n2,1\n3,2\n")]
    [InlineData("Saw\t2\nMill\t3\nPaint shop\t1\n")]
    public void A_solution_reads_the_same_in_every_form(string text) => Assert.Equal([1, 2, 0], Read(text).Assignment);

    [Theory]
    [InlineData("3 33\n2 3 1\n", StatedCost.Fits, 1)]
    [InlineData("3 33\n3 1 2\n", StatedCost.FitsInverse, 1)]
    [InlineData("""{"objective": 34, "assignment": [3, 1, 2]}""", StatedCost.FitsNeither, 2)]
    [InlineData("3\n3 1 2\n", StatedCost.Absent, 2)]
    public void A_stated_cost_is_checked(string text, StatedCost agreement, int first) =>
        Assert.Equal((agreement, first), (Read(text).Agreement, Read(text).Assignment[0]));

    [Theory]
    [InlineData("Machine,Spot\nSaw,Q\nMill,R\n", "no row with a location for facility \"Paint shop\"")]
    [InlineData("Saw,Q\nMill,Z\nPaint shop,P\n", "row 2, column 2: there is no location \"Z\"")]
    [InlineData("Saw,Q\nMill,Q\nPaint shop,P\n", "location \"Q\" already holds")]
    [InlineData("1 2", "there are 2 numbers")]
    public void A_bad_solution_is_refused(string text, string message) =>
        Assert.Contains(message, Refusal(() => Read(text)));

    [Fact]
    public void What_is_written_reads_back()
    {
        Problem problem = Unnamed.WithNames([" ", "a", "A"], ["=1", "Café;", "-"]);
        using var table = new MemoryStream();
        SolutionFile.WriteTable(table, problem, [1, 2, 0]);
        Assert.Equal([1, 2, 0], SolutionFile.Read(scratch.Write("s.csv", table.ToArray()), problem).Assignment);
        using var list = new MemoryStream();
        SolutionFile.WriteList(list, [1, 2, 0], 33.0m);
        Assert.Equal("3 33\n2 3 1\n"u8.ToArray(), list.ToArray());
    }

    private GivenSolution Read(string text) => SolutionFile.Read(scratch.Write("solution", text), Named);
}
