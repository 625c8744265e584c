using CsCheck;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public sealed class OddInequalityTests : IDisposable
{
    private static readonly Tuning TrianglesOnly =
        new() { Relaxation = new() { Cuts = new() { Odd = new() { LargestSize = 3 } } } };

    private readonly Team team = new(1, default);

    public void Dispose() => team.Dispose();

    /// <summary>All products at -1/3 meet every triangle, and no pentagon: those need a mean of -1/5.</summary>
    [Theory]
    [InlineData(6)]
    [InlineData(13)]
    [InlineData(128)]
    public void Sweeps_find_violated_inequalities_and_project_on_them(int m)
    {
        var layout = new OwnerPairs(m);
        var odd = new OddCuts(new OddCutTuning());
        long[] complete = [.. Enumerable.Repeat(1L, m * m)];
        odd.Reset(1, new TwinOwners(Twins.None(m), new CutTuning()), complete);
        float[] measured = new float[layout.Length], changes = new float[layout.Length];
        float[] responses = [.. Enumerable.Repeat(2f, layout.Length)];
        foreach ((int i, int k) in Twos(6))
        {
            measured[layout[m - 6 + i, m - 6 + k]] = -1f / 3;
        }

        for (int iteration = 0; iteration < 300; iteration++)
        {
            odd.BeginIteration();
            odd.Sweep(0, measured, responses, changes);
        }

        float[] values = [.. measured.Zip(changes, (value, change) => value + (2 * change))];
        double Product(OddInequality cut, int p, int q) =>
            cut.SignAt(p) * cut.SignAt(q) * values[layout[cut.OwnerAt(p), cut.OwnerAt(q)]];
        double Mean(OddInequality cut, int p) => cut.SignAt(p) * values[layout.MeanOf(cut.OwnerAt(p))];
        double Square(OddInequality cut) =>
            cut.Size + (cut.Offset * cut.Offset)
            + Twos(cut.Size).Sum(two => 2 * Product(cut, two.I, two.K))
            + Enumerable.Range(0, cut.Size).Sum(p => 2 * cut.Offset * Mean(cut, p));
        Assert.NotEmpty(odd.Active());
        Assert.All(odd.Active(), cut => Assert.Equal(1, Square(cut), 0.01));
        Assert.True(Square(On([.. Enumerable.Range(m - 4, 5)])) > 0.9);
    }

    [Fact]
    public void Members_are_kept_in_order_and_flipping_all_signs_keeps_the_key()
    {
        OddInequality cut = On([900, -3, 1024, -1, 70, 2, -129]) with { Offset = 2 };
        Assert.Equal([-1, 2, -3, 70, -129, 900, 1024], cut.SignedMembers());
        OddInequality flipped = On([.. cut.SignedMembers().Select(member => -member)]);
        Assert.Equal(cut.Key, (flipped with { Offset = -2 }).Key);
        Assert.NotEqual(cut.Key, (flipped with { Offset = 2 }).Key);
    }

    [Theory]
    [InlineData("grid", false)]
    [InlineData("swapped", false)]
    [InlineData("grid", true)]
    [InlineData("floors", false)]
    public void The_exact_bound_matches_the_float_one_at_the_root_and_at_a_child(string kind, bool namesTwins)
    {
        Problem problem = Generator.Make(kind, 14, 1);
        Subproblem root = Subproblem.Root((namesTwins ? WithTwins(problem) : problem).Instance);
        FastRelaxer relaxer = Relaxing.Fast(team, root);
        EstimatedIterate parent = relaxer.Iterate(root, null, 90);
        parent.AssertExactBoundMatches(root.Instance);
        Witness witness = parent.Certify(ExactBound.FineBits).Step.Witness;
        CutSet cuts = witness.Cuts;
        TwinClasses twins = witness.Twins?.OfLocations == cuts.OfLocations ? null : witness.Twins;
        Assert.Contains(cuts.OddCuts, cut => cut.Offset != 0);
        bool IsClass(int member) => twins?.Heads.Count(head => head == Math.Abs(member) - 1) > 1;
        Assert.Equal(namesTwins, cuts.OddCuts.Any(cut => cut.Members.Any(IsClass)));

        // Only a placed member makes an offset of 2.
        Pair placed = parent.Pairs.Global.Zip(parent.Marginals())
            .Last(pair => pair.First.Location == 0 && pair.Second > 0.02).First;
        var child = new Subproblem(root.Instance, [.. root.Fixed, placed], PairSet.Empty(14));
        EstimatedIterate inherited = relaxer.Iterate(child, parent.Save().Sent(), 1);
        inherited.AssertExactBoundMatches(root.Instance);
        Assert.True(relaxer.StartedWarm);
        Assert.Contains(
            inherited.Certify(ExactBound.FineBits).Step.Witness.Cuts.OddCuts, cut => Math.Abs(cut.Offset) == 2);
    }

    [Theory]
    [InlineData("grid", false)]
    [InlineData("grid", true)]
    [InlineData("swapped", false)]
    [InlineData("restricted", false)]
    [InlineData("rectangular", false)]
    [InlineData("linear", false)]
    public void No_bound_with_them_passes_the_enumerated_optimum(string kind, bool hasTwins)
    {
        int fired = 0;
        Generator.Cases(kind, 8, 9).Holds(3, test =>
        {
            Problem problem = hasTwins ? WithTwins(test.Make()) : test.Make();
            decimal? optimum = new Enumeration(problem).Optimum;
            var run = new Recording(problem, Recording.Unaided);
            Assert.Equal((optimum, optimum), (run.Result.Objective, run.Result.Bound));
            run.AssertProofHolds();
            fired += run.Nodes.SelectMany(visit => visit.Report.Evidence.Steps)
                .Count(step => step.Witness?.Cuts.OddCuts.Count > 0);
        });
        Assert.True(fired > 0);
    }

    [Fact]
    public void None_is_searched_for_where_the_flows_form_a_ring()
    {
        var ring = new decimal[14, 14];
        for (int i = 0; i < 14; i++)
        {
            ring[i, (i + 1) % 14] = 1 + i;
        }

        Subproblem root = Subproblem.Root(Problem.Create(ring, Generator.Make("grid", 14, 1).GetDistance()).Instance);
        EstimatedIterate iterate = Relaxing.Fast(team, root).Iterate(root, null, 20);
        CutSet cuts = iterate.Certify(ExactBound.FineBits).Step.Witness.Cuts;
        Assert.NotEmpty(cuts.Inequalities);
        Assert.Empty(cuts.OddCuts);
    }

    [SkippableFact]
    public void They_close_more_of_a_grids_root_gap_than_triangles()
    {
        SearchSettings root = new(new SolveOptions { Threads = 1, NodeLimit = 1 });
        decimal? with = new Recording(Places.Qaplib("nug20"), root).Result.Bound;
        decimal? without = new Recording(Places.Qaplib("nug20"), root with { Tuning = TrianglesOnly }).Result.Bound;
        Assert.InRange(with.Value, without.Value + 10, 2570);
    }

    /// <summary>Makes facilities 0 and 1 twins, and likewise 2 and 3.</summary>
    private static Problem WithTwins(Problem problem)
    {
        static int Original(int i) => i < 4 ? i | 1 : i;
        decimal[,] given = problem.GetFlow(), flow = problem.GetFlow();
        for (int cell = 0; cell < flow.Length; cell++)
        {
            (int i, int k) = Math.DivRem(cell, problem.FacilityCount);
            flow[i, k] = given[Original(i), Original(k)];
        }

        return Problem.Create(flow, problem.GetDistance());
    }

    private static OddInequality On(int[] signedMembers) => signedMembers.Aggregate(
        new OddInequality(0, 0, 0), (cut, member) => cut.With(Math.Abs(member) - 1, Math.Sign(member)));

    private static IEnumerable<(int I, int K)> Twos(int count) =>
        Enumerable.Range(0, count).SelectMany(k => Enumerable.Range(0, k).Select(i => (i, k)));
}
