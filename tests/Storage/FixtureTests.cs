using static QapBnB.Tests.Running;

namespace QapBnB.Tests;

/// <summary>Files written by earlier releases must open whole in this one. The fixtures are never rewritten.</summary>
[Trait("Path", "Installed")]
public class FixtureTests
{
    private const decimal Optimum = 1408;

    private static readonly string Problem = Places.Fixture("problem.dat");

    /// <summary>14 facilities on a grid of 16, padded with zeros.</summary>
    private static readonly string Spare = Places.Fixture("spare.dat");
    private static readonly decimal[] LeastOfSpare = [1128, 1130, 1132];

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

    [Fact]
    public void A_version_2_proof_verifies_with_its_alternatives() =>
        Assert.Equal(LeastOfSpare, ProvenCosts(Spare, Places.Fixture("v2.proof")));

    [Fact]
    public void A_version_2_proof_is_read_with_its_twins_its_odd_cuts_and_its_group()
    {
        using FileStream stream = File.OpenRead(Places.Fixture("v2.proof"));
        NodeRecord[] nodes = [.. new ProofFile(stream).Records(ProblemFile.Read(Spare).Instance).OfType<NodeRecord>()];
        BoundStep[] steps = [.. nodes.SelectMany(node => node.Evidence.Steps)];
        Assert.Contains(steps, step => step.Witness is { Twins: not null, Cuts.OddCuts.Count: > 0 });
        Assert.Contains(nodes, node => node.Evidence.Split is { Group: not null });
    }

    [Fact]
    public void A_version_2_proof_under_rules_verifies()
    {
        string[] rules = ["--current", Places.Fixture("today.sln"), "--max-moves", "4", "--apart", "1,2=3"];
        Assert.Equal([1726, 1740, 1744], ProvenCosts(Problem, Places.Fixture("v2-rules.proof"), rules));
    }

    [Fact]
    public void A_version_2_checkpoint_resumes_with_its_checker_its_proof_and_its_log()
    {
        using var scratch = new Scratch();
        File.Copy(Places.Fixture("v2-stopped.proof"), scratch["proof"]);
        File.Copy(Places.Fixture("v2-stopped.jsonl"), scratch["log"]);
        File.Copy(Places.Fixture("v2.checkpoint"), scratch["saved"]);
        string[] files = ["--resume", scratch["saved"], "--proof", scratch["proof"], "--log", scratch["log"]];
        Outcome run = Tool(["solve", Spare, .. files, "--alternatives", "3", "--verify", "--json"]);
        Assert.Equal(("optimal", true), (run.Status, run.Json.GetProperty("verified").GetBoolean()));
        Assert.Equal(LeastOfSpare, ProvenCosts(Spare, scratch["proof"]));
        Assert.Contains(SearchLog.Read(scratch["log"]).Nodes, node => node is { Depth: 2, Group: not null });
    }

    [Fact]
    public void A_version_2_log_opens()
    {
        Outcome run = Tool("inspect", Places.Fixture("v2-stopped.jsonl"), "--json");
        Assert.Equal(("node_limit", LeastOfSpare[0], 2), (run.Status, run["objective"], run["nodes"]));
    }

    private static IEnumerable<decimal> ProvenCosts(string problem, string proof, params string[] rules)
    {
        Outcome run = Tool(["verify", problem, "--proof", proof, .. rules, "--json"]);
        Assert.Equal((0, "optimal"), (run.Code, run.Json.GetProperty("proves").GetString()));
        return run.Json.GetProperty("alternatives").EnumerateArray()
            .Select(alternative => alternative.GetProperty("objective").GetDecimal());
    }
}
