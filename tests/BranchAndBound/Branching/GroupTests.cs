using CsCheck;
using QapBnB.Proof;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

public class GroupTests
{
    /// <summary>
    /// Nothing is pruned here, so every cost must reach a leaf, not only the optimum. Lines and members are drawn at
    /// random, which lets symmetries move the very lines that groups have confined.
    /// </summary>
    [Theory]
    [InlineData("grid")]
    [InlineData("cube")]
    [InlineData("twins")]
    [InlineData("twin rooms")]
    [InlineData("floors")]
    [InlineData("rectangular")]
    [InlineData("swapped")]
    [InlineData("sparse")]
    public void Groups_and_symmetries_together_lose_no_cost(string kind)
    {
        int groups = 0;
        Generator.Cases(kind, 4, 6).Holds(12, test =>
        {
            Problem problem = test.Make();
            List<(Node Node, NodeReport Report)> tree = WholeTree(problem.Instance, new Random(test.Seed));
            IEnumerable<long> atLeaves = tree
                .Where(visit => visit.Node.Fixed.Length == problem.Instance.Size)
                .Select(visit => new Subproblem(problem.Instance, visit.Node.Fixed, visit.Node.Discarded).Constant);
            Assert.Equal(new Enumeration(problem).Costs.Distinct(), atLeaves.Distinct().Order());

            IEnumerable<NodeRecord> records =
                tree.Select(visit => new NodeRecord(visit.Node.Fixed, true, visit.Report.Evidence));
            Assert.Null(Forger.Verify(problem.Instance, records, new Claim([], 0, -problem.Instance.Magnitude)).Reason);
            groups += tree.Count(visit => visit.Node.Confinement is not null);
        });
        Assert.InRange(groups, 12, int.MaxValue);
    }

    [Theory]
    [InlineData("twins")]
    [InlineData("twin rooms")]
    [InlineData("rectangular")]
    public void Twins_lose_the_same_pairs_and_the_checker_agrees(string kind)
    {
        Instance instance = Generator.Make(kind, 6, 5).Instance;
        Twins twins = Twins.Find(Subproblem.Root(instance));
        List<(Node Node, NodeReport Report)> tree = WholeTree(instance, new Random(1));
        Assert.True(twins.Any);
        Assert.Contains(tree, visit => visit.Node.Confinement?.Lines.Length > 1);
        foreach ((Node node, NodeReport report) in tree.Where(visit => visit.Report.Group is not null))
        {
            Node group = node.Successors(report, () => 0).Last();
            var problem = new Subproblem(instance, group.Fixed, group.Discarded);
            Twins free = twins.Within(problem);
            bool IsOpen(Pair pair) => problem.Open[problem.IndexOf(pair)];
            Assert.All(
                Enumerable.Range(0, problem.Open.Length).Select(problem.PairAt),
                pair => Assert.Equal(IsOpen(pair), IsOpen(free.Merge(pair))));

            var open = new UnprovenNode(node.Fixed, node.Discarded, node.Bound, 0);
            var record = new NodeRecord(node.Fixed, true, report.Evidence);
            UnprovenNode checkers = NodeCheck.Run(instance, open, record, threads: 1).Opened[^1];
            Assert.Equal(problem.Open, new Subproblem(instance, checkers.Path, checkers.Discarded).Open);
        }
    }

    [Theory]
    [InlineData(0.6)]
    [InlineData(5)]
    public void A_group_starts_warm_with_fewer_pairs_and_its_part_of_the_tree(double fraction)
    {
        var run = new Recording(Generator.Make("symmetric", 6, 3), Recording.Grouping(fraction));
        var nodes = run.Nodes.ToDictionary(visit => visit.Node.Id);
        Assert.Contains(run.Nodes, visit => visit.Node.Confinement is not null && visit.Report.StartedWarm);
        foreach ((Node group, _) in run.Nodes.Where(visit => visit.Node.Confinement is not null))
        {
            (Node parent, NodeReport report) = nodes[group.Parent];
            Assert.NotEmpty(report.Children);
            Assert.Empty(report.Children.Select(child => child.Pair).Except(group.Discarded.ToList()));
            Assert.Equal(parent.Depth + 1, group.Depth);
            Assert.Equal(1, report.Group.Weight + report.Children.Sum(child => child.Weight), 9);
            Assert.InRange(report.Group.Weight, 0, fraction);
        }
    }

    [Fact]
    public void No_group_is_made_where_no_relaxation_would_bound_it()
    {
        Problem problem = Generator.Make("symmetric", 6, 3);
        SearchSettings grouping = Recording.Grouping();
        Assert.Empty(Grouped(grouping with { Relaxation = false }));
        Assert.Empty(Grouped(grouping with { Options = grouping.Options with { NodeTimeLimit = TimeSpan.Zero } }));
        Assert.Empty(Grouped(Recording.Grouping(fraction: 0)));
        Assert.Contains(1, Grouped(grouping));
        GroupTuning belowRoot = grouping.Tuning.Groups with { AtRoot = false };
        Assert.DoesNotContain(1, Grouped(grouping with { Tuning = grouping.Tuning with { Groups = belowRoot } }));

        IEnumerable<long> Grouped(SearchSettings settings) => new Recording(problem, settings).Nodes
            .Where(visit => visit.Report.Group is not null)
            .Select(visit => visit.Node.Id);
    }

    /// <summary>Branches down to every leaf, without any bound. Parents come first.</summary>
    private static List<(Node Node, NodeReport Report)> WholeTree(Instance instance, Random random)
    {
        SearchSettings settings = Recording.Unaided with { KeepsEvidence = true };
        var context = new SearchContext(instance, settings, null, null, new Incumbent(instance), new Clock(0), null);
        List<(Node, NodeReport)> tree = [];
        long id = 1;
        for (var open = new Queue<Node>([Node.Root(instance)]); open.TryDequeue(out Node node);)
        {
            var visit = new NodeVisit(node, context, 0);
            if (visit.Problem.Size == 0)
            {
                tree.Add((node, visit.Report()));
                continue;
            }

            BranchAtRandom(visit, random);
            tree.Add((node, visit.Report()));
            node.Successors(visit.Report(), () => ++id).ToList().ForEach(open.Enqueue);
        }

        return tree;
    }

    private static void BranchAtRandom(NodeVisit visit, Random random)
    {
        Subproblem problem = visit.Problem;
        var brancher = new Brancher(problem, new SymmetryTuning(), default);
        var equal = Forecast.FromBound(problem, null, 0, new ForecastTuning());
        Split split = brancher.Split(problem, new Line(random.Next(2) == 0, random.Next(problem.Size)), equal);
        random.Shuffle(split.Children);
        visit.Branch(split, equal, null);
        var tuning = new GroupTuning { WeightFraction = 1.5 * random.NextDouble(), LeastMembers = 1 };
        if (brancher.Group(split, equal, tuning) is { } grouping)
        {
            visit.Join(grouping);
        }
    }
}
