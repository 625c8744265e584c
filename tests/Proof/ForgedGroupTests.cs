namespace QapBnB.Tests;

public class ForgedGroupTests
{
    /// <summary>Two columns of three cells: the corners form one orbit, and cells 2 and 3 another.</summary>
    private static readonly Instance Grid = Generator.Make("grid", 6, 1).Instance;

    private static readonly int[][] Mirrors = [[1, 0, 3, 2, 5, 4], [4, 5, 2, 3, 0, 1]];

    private static readonly Lazy<Recording> Grouped =
        new(() => new Recording(Generator.Make("symmetric", 6, 3), Recording.Grouping()));

    /// <summary>
    /// With one corner as the only member, the group could mirror each assignment that it does not want to bound into
    /// a corner that it has lost, and no node would cover either.
    /// </summary>
    [Fact]
    public void A_member_does_not_cover_its_orbit()
    {
        Assert.Null(ReasonForSplit(new ChildGroup([0, 1, 4, 5], [])));
        Assert.Contains("do not cover", ReasonForSplit(new ChildGroup([0], [])));
        Assert.Contains("do not cover", ReasonForSplit(new ChildGroup([0, 1, 4], [])));
        Assert.Contains("do not cover", ReasonForSplit(null));
    }

    [Fact]
    public void Only_a_symmetry_of_the_lines_own_side_confines_another_line()
    {
        Assert.Contains("symmetry is false", ReasonForSplit(new ChildGroup([0, 1, 4, 5], Mirrors)));
        Assert.Contains("not a permutation", ReasonForSplit(new ChildGroup([0, 1, 4, 5], [[1, 1, 2, 3, 4, 5]])));
    }

    [Fact]
    public void An_empty_group_is_rejected() =>
        Assert.Contains("group is empty", ReasonForSplit(new ChildGroup([], [])));

    [Fact]
    public void A_groups_bound_is_the_least_of_its_members()
    {
        // With no flows, the leaders are the linear costs, and zeros are duals.
        decimal[,] linear = { { 9, 2, 5 }, { 0, 0, 0 }, { 0, 0, 0 } };
        Instance instance = Problem.Create(new decimal[3, 3], new decimal[3, 3], linear).Instance;
        var split = new Split(new Line(false, 0), [0], []) { Group = new ChildGroup([1, 2], []) };
        NodeRecord[] root = [new([], true, new Evidence([new BoundStep(null, new long[6], [])], null, split))];
        Assert.Null(Forger.Verify(instance, root, new Claim([], 0, 2)).Reason);
        Assert.Contains("proven only to 2", Forger.Verify(instance, root, new Claim([], 0, 3)).Reason);
    }

    [Fact]
    public void A_group_that_is_left_open_is_rejected()
    {
        Assert.Null(Reason(_ => true, evidence => evidence));
        HashSet<long> skipped = [];
        bool IsOutsideGroups(Node node) =>
            (node.Confinement is null && !skipped.Contains(node.Parent)) || !skipped.Add(node.Id);
        Assert.Contains("not reached", Reason(IsOutsideGroups, evidence => evidence));
    }

    [Fact]
    public void A_dropped_member_is_rejected()
    {
        Assert.Contains("do not cover", Reason(_ => true, DropMember));

        static Evidence DropMember(Evidence evidence) =>
            evidence.Split is { Group: { Members.Length: > 1 } group } split
                ? evidence with { Split = split with { Group = group with { Members = group.Members[1..] } } }
                : evidence;
    }

    private static string ReasonForSplit(ChildGroup group)
    {
        var split = new Split(new Line(false, 0), [2], Mirrors) { Group = group };
        var root = new NodeRecord([], true, new Evidence([], null, split));
        return Forger.Verify(Grid, [root], new Claim([], 0, -Grid.Magnitude)).Reason;
    }

    private static string Reason(Func<Node, bool> isKept, Func<Evidence, Evidence> change)
    {
        Recording run = Grouped.Value;
        Solution best = run.Solutions[^1];
        IEnumerable<NodeRecord> records = run.Nodes
            .Where(visit => isKept(visit.Node))
            .Select(visit => new NodeRecord(visit.Node.Fixed, true, change(visit.Report.Evidence)));
        return Forger.Verify(run.Problem.Instance, records, new Claim(best.Assignment, best.Cost, best.Cost)).Reason;
    }
}
