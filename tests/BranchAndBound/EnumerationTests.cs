using CsCheck;
using QapBnB.Numerics;
using QapBnB.Relaxation;
using static QapBnB.Tests.Audit;

namespace QapBnB.Tests;

/// <summary>
/// Every source of pruning against full enumeration, with nothing else to hide a fault. Every proof is verified too.
/// </summary>
[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public class EnumerationTests
{
    public static TheoryData<string> Kinds => [.. Generator.Kinds];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void No_bound_or_discard_cuts_off_a_better_assignment(string kind)
    {
        // Every size is tried, and the costliest only once.
        foreach ((int size, int count) in new[] { (1, 1), (2, 1), (3, 1), (4, 1), (5, 1), (6, 2), (7, 2), (8, 1) })
        {
            Generator.Cases(kind, size, size).Holds(count, test => CheckEverySetting(test.Make()));
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void No_group_loses_a_better_assignment(string kind)
    {
        int groups = 0;
        Gen.Select(Generator.Cases(kind, 5, 6), Gen.Double[0.3, 1], Gen.Bool).Holds(6, test =>
        {
            Problem problem = test.Item1.Make();
            var oracle = new Enumeration(problem);
            SearchSettings settings = Recording.Grouping(test.Item2);
            if (test.Item3)
            {
                int[] start = oracle.RunnerUp?[..problem.FacilityCount];
                settings = settings with { Options = settings.Options with { Start = start } };
            }

            groups += Check(problem, oracle, settings).Nodes.Count(visit => visit.Node.Confinement is not null);

            // The Gilmore-Lawler search has twins of its own, and here it runs below groups.
            var small = new BudgetTuning { LargestSearched = 4, LargestAlwaysSearched = 4 };
            Tuning searching = settings.Tuning with { Budget = small };
            Check(problem, oracle, settings with { GilmoreLawler = true, Tuning = searching });
        });
        Assert.NotEqual(0, groups);
    }

    [Theory]
    [InlineData("negative")]
    [InlineData("restricted")]
    [InlineData("rectangular")]
    public void The_reference_method_bounds_nodes_soundly(string kind)
    {
        Problem problem = Generator.Make(kind, 5, 2);
        var options = new SolveOptions { Threads = 1, Method = BoundMethod.Reference };
        Recording run = Check(problem, new Enumeration(problem), Recording.Unaided with { Options = options });
        Assert.Contains(run.Nodes, visit => visit.Report.StartedWarm);
    }

    [Theory]
    [InlineData("grid")]
    [InlineData("cube")]
    public void Cuts_on_either_side_enter_the_exact_bound(string kind)
    {
        Problem problem = Generator.Make(kind, 8, 4);
        Recording run = Check(problem, new Enumeration(problem), Recording.Unaided);
        Assert.Contains(
            run.Nodes.SelectMany(visit => visit.Report.Evidence.Steps).Select(step => step.Witness?.Cuts),
            cuts => cuts is { Inequalities.Count: > 0 } && cuts.OfLocations == (kind == "grid"));
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Any_witness_at_all_gives_a_true_bound(string kind)
    {
        using var team = new Team(1, default);
        Gen<WitnessCase> witnesses = Gen.Select(
            Gen.Bool, Gen.Bool, Gen.Int[0, 3], Gen.Int[0, 99], Gen.Int[-2, 8], Gen.Int[0, 2], Gen.Int[0, 19],
            (merged, ofLocations, form, weight, exponent, shift, noise) =>
                new WitnessCase(merged, ofLocations, form, weight, exponent, shift, noise));
        Gen.Select(Generator.Cases(kind, 5, 5), witnesses).Holds(20, test =>
        {
            (ProblemCase made, WitnessCase drawn) = test;
            Problem problem = made.Make();
            Subproblem root = Subproblem.Root(problem.Instance);
            var pairs = new PairList(root, twins: drawn.MergesTwins ? Twins.Find(root) : null);
            var random = new Random(made.Seed);
            int[] entries = [.. Enumerable.Range(-drawn.Noise, (2 * drawn.Noise) + 1)];
            int[] Noise(int perPair) => random.GetItems(entries, perPair * pairs.Count);
            var cuts = new CutSet(
                drawn.OfLocations, Forger.Regions(5, 6), [(new Triangle(0, 0, 1, 3, drawn.CutForm), drawn.CutWeight)]);
            int exponent = Math.Min(drawn.Exponent, 44 - (int)long.Log2(problem.Instance.Magnitude));
            var witness = new Witness(exponent, 8, Noise(8), drawn.Shift, Noise(root.Size + pairs.Twins.Classes), cuts)
            {
                Twins = new TwinClasses(pairs.Twins.OfLocations, pairs.Twins.Head),
            };
            DualBound bound = new ExactBound(team).Evaluate(root, witness);
            Assert.True(bound.Value <= new Enumeration(problem).Costs.First());
        });
    }

    private static void CheckEverySetting(Problem problem)
    {
        var oracle = new Enumeration(problem);
        Assert.All(oracle.Costs.Distinct().Take(100), cost => Assert.Equal(0, cost % problem.Instance.CostStep));

        // Starting just above the optimum lets the bounds and reduced costs discard as much as they ever can.
        var nearlyOptimal = new SolveOptions { Threads = 1, Start = oracle.RunnerUp?[..problem.FacilityCount] };
        SearchSettings gilmoreLawler = Recording.Unaided with { GilmoreLawler = true };
        Check(problem, oracle, Recording.Unaided);
        Check(problem, oracle, Recording.Unaided with { Options = nearlyOptimal });
        Check(problem, oracle, gilmoreLawler with { Relaxation = false });
        Check(problem, oracle, gilmoreLawler with { Options = nearlyOptimal with { NodeTimeLimit = TimeSpan.Zero } });
        Check(problem, oracle, gilmoreLawler with { Options = nearlyOptimal });
        Check(problem, oracle, new SearchSettings(new SolveOptions { Threads = 3 }));
    }

    private sealed record WitnessCase(
        bool MergesTwins, bool OfLocations, int CutForm, int CutWeight, int Exponent, int Shift, int Noise);
}
