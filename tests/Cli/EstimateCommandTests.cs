using System.Text.Json;
using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

[Trait("Path", "Installed")]
public sealed class EstimateCommandTests
{
    private static readonly string Hard = Generator.Dat(Generator.Make("symmetric", 26, 1));

    [Fact]
    public void A_small_problem_is_solved_and_its_figures_are_exact()
    {
        Problem problem = Generator.Make("symmetric", 6, 1);
        Outcome run = ToolWith(Generator.Dat(problem), null, "estimate", "-", "--json", "--seed", "3");
        string[] fields =
        [
            "status", "objective", "bound", "gap", "assignment", "estimated_nodes", "estimated_cpu_seconds",
            "estimated_cpu_range", "nodes", "seconds", "notes",
        ];
        Assert.Equal(fields, run.Json.EnumerateObject().Select(field => field.Name));
        Assert.Equal((0, "optimal", new Enumeration(problem).Optimum), (run.Code, run.Status, run["bound"]));
        Assert.Equal(run["nodes"], run["estimated_nodes"]);
        Assert.Equal(
            [run["estimated_cpu_seconds"], run["estimated_cpu_seconds"]],
            run.Json.GetProperty("estimated_cpu_range").EnumerateArray().Select(end => end.GetDecimal()));
    }

    [Fact]
    public void Without_leaves_the_range_has_no_upper_end()
    {
        Outcome run = ToolWith(Hard, null, "estimate", "-", "--time-limit", "0", "--json");
        Assert.Equal((0, "time_limit"), (run.Code, run.Status));
        Assert.Equal(JsonValueKind.Null, run.Json.GetProperty("estimated_cpu_range")[1].ValueKind);

        string report = ToolWith(Hard, null, "estimate", "-", "--time-limit", "0").Output;
        Assert.Matches(@"Estimated CPU range +0 s to unknown\s(.|\n)*too few leaves", report);
    }

    [SkippableFact]
    public void A_signal_prints_the_result_so_far()
    {
        Places.SkipUnless(OperatingSystem.IsLinux(), "The test needs a Linux shell.");
        string[] arguments = ["estimate", "-", "--time-limit", "1h", "--threads", "1", "--json"];
        using var estimate = new Running(TestedTool[0], [.. TestedTool[1..], .. arguments], Hard);
        estimate.AwaitError("Sampled");
        estimate.Signal("TERM");
        Outcome run = estimate.Finish();
        Assert.Equal((143, "interrupted", 26), (run.Code, run.Status, run.Assignment.Length));
        Assert.InRange(run["bound"], 0, run["objective"]);
    }
}
