using System.Text.Json;
using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

public class JsonProgressTests
{
    [Theory]
    [InlineData("solve", JsonValueKind.Number)]
    [InlineData("heuristic", JsonValueKind.Null)]
    public void Progress_as_json_ends_at_the_results_objective(string command, JsonValueKind bound)
    {
        Outcome run = Tool(command, "data/workshop.xlsx", "--json", "--quiet", "--progress", "json", "--threads", "1");
        JsonElement[] lines = [.. run.Errors.Trim().Split('\n').Select(line => JsonElement.Parse(line))];
        string[] keys = ["objective", "bound", "gap", "nodes", "seconds", "seconds_left"];
        Assert.All(lines, line => Assert.Equal(keys, line.EnumerateObject().Select(field => field.Name)));
        Assert.Equal(run["objective"], lines[^1].GetProperty("objective").GetDecimal());
        Assert.Equal(bound, lines[^1].GetProperty("bound").ValueKind);
    }
}
