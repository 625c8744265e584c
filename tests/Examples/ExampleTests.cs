namespace QapBnB.Tests;

public class ExampleTests
{
    [Theory]
    [InlineData("matrices", @"^Optimal 42: Saw -> B, Lathe -> A, Mill -> C\s+.* cost 76\.")]
    [InlineData("spreadsheet", @"(?s)facility,location\s.*Emergency,S1")]
    [InlineData("replanning", @"(?s)^Today costs 560, .*Optimal 320: Saw: E -> B, Paint: B -> E\s+Then 350")]
    [InlineData("progress", "^Optimal 85278")]
    [InlineData("proof", @"^The proof shows: Optimal \d+.*\s+.*: False")]
    [InlineData("checkpoint", @"(?s)^TimeLimit\s+Optimal\s.*By depth")]
    [InlineData("relaxation", @"(?s)<= optimum <=.*marginal 1\.00, from Y 1\.00")]
    public void An_example_prints_its_result(string name, string pattern)
    {
        string program = Path.Combine(AppContext.BaseDirectory, "QapBnB.Examples.dll");
        using var example = new Running("dotnet", [program, name]);
        Outcome run = example.Finish();
        Assert.Equal(0, run.Code);
        Assert.Matches(pattern, run.Output);
    }
}
