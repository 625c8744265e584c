using CsCheck;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public sealed class OddInequalityTests : IDisposable
{
    private static readonly Tuning TrianglesOnly = new() { Relaxation = new() { Cuts = new() { LargestSize = 3 } } };

    private readonly Team team = new(1, default);

    internal static OddInequality On(int[] signedMembers) => signedMembers.Aggregate(
        new OddInequality(0, 0, 0), (cut, member) => cut.With(Math.Abs(member) - 1, Math.Sign(member)));

    public void Dispose() => team.Dispose();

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

    /// <summary>So a saved multiplier also fits a child, whose signs have other centres.</summary>
    [Theory]
    [InlineData("grid", false)]
    [InlineData("grid", true)]
    [InlineData("floors", false)]
    [InlineData("rectangular", false)]
    public void The_shift_from_plain_to_centred_signs_adds_nothing_to_any_assignment(string kind, bool hasTwins)
    {
        Problem problem = Generator.Make(kind, 12, 1);
        Subproblem root = Subproblem.Root((hasTwins ? WithTwins(problem) : problem).Instance);
        FastRelaxer relaxer = Relaxing.Fast(team, root);
        relaxer.Iterate(root, null, 1);
        var admm = new Admm<float>(team, new RelaxationTuning());
        admm.Load(relaxer.Loaded, null);
        for (int iteration = 0; iteration < 60; iteration++)
        {
            admm.Iterate();
        }

        CentringShift shift = admm.Cuts.Shift();
        PairList pairs = admm.Setup.Pairs;
        Assert.True(shift.Largest > 1e-3);
        Pair[] listed = [.. pairs.Facility.Zip(pairs.Location, (i, j) => new Pair(i, j))];
        var random = new Random(1);
        int[] locations = [.. Enumerable.Range(0, root.Size)];
        for (int trial = 0; trial < 20; trial++)
        {
            random.Shuffle(locations);
            int[] held = [.. locations.Select((j, i) => Array.IndexOf(listed, pairs.Twins.Merge(new Pair(i, j))))];
            double total = held.Sum(a => shift.Linear[a] + held.Sum(b => 2 * shift[a, pairs.Owner[b]]));
            Assert.Equal(0, total, 0.01 * shift.Largest);
        }
    }

    /// <summary>Locations 0 and 1 are inside. Facility 0 is surely there, and the others are anywhere.</summary>
    [Fact]
    public void A_cuts_square_weighs_on_the_members_whose_side_is_in_doubt()
    {
        var pairs = new PairList(Relaxing.Root("symmetric", 4));
        var regions = new NodeRegions(true, [[true, true, false, false]], [0], [0, 1, 2, 3]);
        double[] marginals = [0.5, 0.5, 0, 0, .. Enumerable.Repeat(0.25, 12)];
        double[] diagonal = CutSquares.Diagonal([On([1, -2, 3]) with { Multiplier = 6 }], regions, pairs, marginals);
        Assert.Equal([0, 0, 0, 0, 3, 3, 3, 3, 3, 3, 3, 3, 0, 0, 0, 0], diagonal);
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
}
