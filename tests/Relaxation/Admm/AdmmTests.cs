using QapBnB.Numerics;
using QapBnB.Relaxation;
using QapBnB.Relaxation.Reference;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
public class AdmmTests
{
    [Theory]
    [InlineData("symmetric", 9, 1)]
    [InlineData("negative", 11, 2)]
    [InlineData("restricted", 10, 1)]
    [InlineData("grid", 12, 3)]
    [InlineData("cube", 8, 1)]
    [InlineData("swapped", 12, 2)]
    [InlineData("grid", 34, 2)]
    [InlineData("twins", 11, 1)]
    [InlineData("twin rooms", 10, 2)]
    [InlineData("floors", 12, 1)]
    [InlineData("rectangular", 12, 1)]
    [InlineData("penalties", 10, 1)]
    public void The_float_bound_is_the_exact_one_but_for_rounding(string kind, int size, int threads)
    {
        using var team = new Team(threads, default) { Width = threads };
        Subproblem root = Relaxing.Root(kind, size);
        FastRelaxer relaxer = Relaxing.Fast(team, root);
        relaxer.Load(root, deadline: size > 30 ? 0 : long.MaxValue);
        for (int t = 0; t < (size > 30 ? 2 : 20); t++)
        {
            relaxer.Iterate(1).AssertExactBoundMatches(root.Instance);
        }
    }

    [Theory]
    [InlineData("symmetric", 12)]
    [InlineData("grid", 16)]
    [InlineData("floors", 12)]
    public void Products_in_16_bits_raise_the_bound_as_those_in_floats_do(string kind, int size)
    {
        using var team = new Team(1, default);
        Subproblem root = Relaxing.Root(kind, size);
        Regions regions = Relaxing.RegionsOf(root);
        var pairs = new PairList(root, regions);
        var cost = new LiftedCost(root, new Centring(root.Instance));
        RelaxationTuning tuning = RelaxationTuning.Default;
        double penalty = cost.Scale(tuning.Fast.RestartPenalty);
        double Bound(bool coarse)
        {
            var admm = new Admm<float>(team, tuning, coarse);
            admm.Load(new AdmmSetup(root, pairs, cost, regions, penalty, pairs.RankFor(tuning.Fast.ColdRank)), null);
            for (int t = 0; t < 150; t++)
            {
                admm.Iterate();
            }

            return admm.Estimate().Bound;
        }

        Assert.Equal(Bound(coarse: false), Bound(coarse: true), 2e-3 * cost.Scale(1));
    }

    [Theory]
    [InlineData("grid", 20)]
    [InlineData("restricted", 10)]
    [InlineData("swapped", 16)]
    [InlineData("floors", 18)]
    [InlineData("twins", 14)]
    [InlineData("symmetric", 3)]
    public void Iterates_and_witnesses_have_the_same_bits_on_any_number_of_threads(string kind, int size)
    {
        Subproblem root = Relaxing.Root(kind, size);
        double[] Numbers(int threads)
        {
            using var team = new Team(threads, default) { Width = threads };
            return NumbersOf(Relaxing.Fast(team, root).Iterate(root, null, 30));
        }

        double[] alone = Numbers(1);
        Assert.All(alone, value => Assert.True(double.IsFinite(value)));
        Assert.All([2, 3, 7], threads => Assert.Equal(alone, Numbers(threads)));
    }

    [Theory]
    [InlineData("grid")]
    [InlineData("twins")]
    public void Reading_and_saving_an_iterate_change_neither_it_nor_the_iterations_to_come(string kind)
    {
        using var team = new Team(1, default);
        Subproblem root = Relaxing.Root(kind, 10);
        FastRelaxer read = Relaxing.Fast(team, root), untouched = Relaxing.Fast(team, root);
        untouched.Iterate(root, null, 10);
        EstimatedIterate iterate = read.Iterate(root, null, 10);
        double[] before = NumbersOf(iterate);
        iterate.Save();
        Assert.Equal(before, NumbersOf(iterate));
        Assert.Equal(NumbersOf(untouched.Iterate(5)), NumbersOf(read.Iterate(5)));
    }

    [Theory]
    [InlineData(BoundMethod.Fast)]
    [InlineData(BoundMethod.Reference)]
    public void An_iterate_cannot_be_read_once_its_relaxer_has_gone_on(BoundMethod method)
    {
        using var team = new Team(1, default);
        Subproblem root = Relaxing.Root("symmetric", 5);
        Relaxer relaxer = method == BoundMethod.Fast
            ? Relaxing.Fast(team, root)
            : new ReferenceRelaxer(team, RelaxationTuning.Default);
        EstimatedIterate old = relaxer.Iterate(root, null, 3);
        relaxer.Iterate();
        Action[] reads =
        [
            () => old.Certify(ExactBound.CoarseBits),
            () => old.Marginals(),
            () => old.Primal(0, 0),
            () => old.RoundingWeights(),
            () => old.Save(),
        ];
        Assert.All(reads, read => Assert.Throws<InvalidOperationException>(read));
    }

    [Theory]
    [InlineData("grid")]
    [InlineData("twins")]
    public void An_iteration_allocates_nothing_and_an_estimate_only_its_result(string kind)
    {
        using var team = new Team(1, default);
        Subproblem root = Relaxing.Root(kind, 12);
        FastRelaxer relaxer = Relaxing.Fast(team, root);

        // The pools of cuts keep the room that an earlier node needed.
        relaxer.Iterate(root, null, 20);
        relaxer.Iterate(root, null, 10);
        for (int t = 0; t < 10; t++)
        {
            Assert.Equal(0, Allocated(relaxer.Iterate));
            Assert.InRange(Allocated(() => relaxer.Estimate()), 0, 128);
        }
    }

    private static long Allocated(Action action)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        action();
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    private static double[] NumbersOf(EstimatedIterate iterate)
    {
        DualBound[] bounds = [iterate.Certify(ExactBound.CoarseBits), iterate.Certify(ExactBound.FineBits)];
        return
        [
            iterate.Bound,
            .. iterate.Marginals(),
            .. iterate.FixingCosts(),
            .. iterate.RoundingWeights(),
            .. bounds.Select(bound => bound.Value),
            .. bounds.SelectMany(bound => bound.Step.Witness.Factor.Concat(bound.Step.Witness.LineMultipliers)),
        ];
    }
}
