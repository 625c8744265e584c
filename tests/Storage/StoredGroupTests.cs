using QapBnB.Cluster;

namespace QapBnB.Tests;

/// <summary>Groups in checkpoints, logs and the cluster's messages.</summary>
public class StoredGroupTests
{
    /// <summary>It has spare locations, and a fixed pair that is no branching.</summary>
    private static readonly Problem Problem = Generator.Make("rectangular", 8, 6);

    private static readonly Lazy<Recording> Grouped = new(() => new Recording(Problem, Recording.Grouping()));

    [Fact]
    public void A_search_saved_again_and_again_ends_with_a_whole_proof_and_log()
    {
        using var scratch = new Scratch();
        var options = new SolveOptions
        {
            Threads = 1,
            NodeLimit = 1,
            Checkpoint = scratch["saved"],
            Proof = scratch["proof"],
            Log = scratch["log"],
        };
        SearchSettings settings = Recording.Grouping() with { Options = options };
        while (RunOn(settings).Status == SolveStatus.NodeLimit)
        {
            Assert.Equal(Conclusion.Bound, Verifier.Verify(Problem, scratch["proof"]).Proves);
            settings = settings with { Options = options with { NodeLimit = 2 * settings.Options.NodeLimit } };
        }

        VerifyResult verified = Verifier.Verify(Problem, scratch["proof"]);
        Assert.Equal((Conclusion.Optimal, new Enumeration(Problem).Optimum), (verified.Proves, verified.Bound));
        var nodes = SearchLog.Read(scratch["log"]).Nodes.ToDictionary(node => node.Id);
        Assert.Contains(nodes.Values, node => node.Group is not null && !node.Warm && node.Iterations > 0);
        Assert.All(nodes.Values.Where(node => node.Parent is not null), node =>
        {
            Assert.Equal(nodes[node.Parent.Value].Depth + 1, node.Depth);
            Assert.Equal(node.Group is null, node.Location is not null);
        });
    }

    [Theory]
    [InlineData(false, new[] { 1 }, new[] { 2, 4 }, "2 -> any of 2", "facility 2 must take one of 3, 5")]
    [InlineData(false, new[] { 1, 2, 3 }, new[] { 2, 4, 5 }, "2 and 2 more -> any of 3", "2, 3, 4 must each")]
    [InlineData(true, new[] { 2 }, new[] { 1, 4, 5 }, "any of 2 -> 3", "location 3 must hold one of 2, (empty).")]
    [InlineData(true, new[] { 2, 3 }, new[] { 0, 1 }, "any of 2 -> 3, 4", "locations 3, 4 must each hold one of 1, 2")]
    public void The_log_says_what_a_group_decides(
        bool ofLocations, int[] lines, int[] members, string brief, string rule)
    {
        using var stream = new MemoryStream();
        Problem problem = Problem.Create(new decimal[4, 4], new decimal[6, 6]);
        var writer = new LogWriter(stream, problem, verbose: false);
        var group = new Node(2, 1, [], PairSet.Empty(6), 0, 1) { Confinement = new(ofLocations, lines, members) };
        writer.Begin(Recording.OneThread, 0, null);
        writer.NodeDone(group, new NodeReport([], NodeOutcome.Pruned, default, 0));
        string[] story = [.. new NodeStory(SearchLog.Read(new MemoryStream(stream.ToArray()), "log"), 2).Sentences()];
        Assert.StartsWith($"Node 2 ({brief})", story[0]);
        Assert.Contains(rule, story[1]);
    }

    [Fact]
    public void A_group_travels_whole()
    {
        NodeReport[] arrived = Wire.ReadReports(Wire.Write(Reports()), Problem.Instance);
        Assert.Equivalent(Reports().Select(Travelling), arrived.Select(Travelling), strict: true);
    }

    private static NodeReport[] Reports() =>
        [.. Grouped.Value.Nodes.Select(visit => visit.Report).Where(report => report.Group is not null).Take(3)];

    private static object Travelling(NodeReport report) => new { report.Group, report.Evidence.Split };

    private static SolveResult RunOn(SearchSettings settings)
    {
        using var files = new SearchFiles(Problem, settings, _ => { });
        return new SolveRun(Problem, settings with { KeepsEvidence = true }).Run([files], default, files.Resumed);
    }
}
