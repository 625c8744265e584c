using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

/// <summary>Files written by earlier releases must open whole in this one. The fixtures are never rewritten.</summary>
[Trait("Path", "Installed")]
public class FixtureTests
{
    private const decimal Optimum = 1408;

    private static readonly string Problem = Places.Fixture("problem.dat");

    [Fact]
    public void A_version_1_proof_verifies()
    {
        Outcome run = Tool("verify", Problem, "--proof", Places.Fixture("v1.proof"), "--json");
        Assert.Equal((0, "optimal", Optimum), (run.Code, run.Json.GetProperty("proves").GetString(), run["bound"]));
    }

    [Fact]
    public void A_version_1_checkpoint_resumes_with_its_proof_and_its_log()
    {
        using var scratch = new Scratch();
        File.Copy(Places.Fixture("v1-stopped.proof"), scratch["proof"]);
        File.Copy(Places.Fixture("v1-stopped.jsonl"), scratch["log"]);
        File.Copy(Places.Fixture("v1.checkpoint"), scratch["saved"]);
        string[] files = ["--resume", scratch["saved"], "--proof", scratch["proof"], "--log", scratch["log"]];
        Outcome run = Tool(["solve", Problem, .. files, "--json"]);
        Assert.Equal(("optimal", Optimum), (run.Status, run["objective"]));
        Assert.Equal(Optimum, Tool("verify", Problem, "--proof", scratch["proof"], "--json")["bound"]);
        Assert.Equal(run["nodes"], Tool("inspect", scratch["log"], "--json")["nodes"]);
        var nodes = SearchLog.Read(scratch["log"]).Nodes.ToDictionary(node => node.Id);
        Assert.All(nodes.Values, node => Assert.Equal(node.Parent is { } id ? nodes[id].Depth + 1 : 0, node.Depth));
    }

    [Fact]
    public void A_version_1_log_opens()
    {
        Outcome run = Tool("inspect", Places.Fixture("v1-stopped.jsonl"), "--json");
        Assert.Equal(("node_limit", Optimum, 2), (run.Status, run["objective"], run["nodes"]));
    }
}
