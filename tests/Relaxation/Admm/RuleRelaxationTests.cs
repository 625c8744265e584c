using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

/// <summary>Conflicts and the move limit inside the iteration.</summary>
public class RuleRelaxationTests
{
    private const int Size = 8;

    [Theory]
    [InlineData("grid", false)]
    [InlineData("grid", true)]
    [InlineData("rectangular", false)]
    [InlineData("rectangular", true)]
    public void The_rules_raise_the_bound_past_the_optimum_without_them(string kind, bool limitsMoves)
    {
        Problem plain = Generator.Make(kind, Size, 1);
        Problem ruled = limitsMoves
            ? plain.WithCurrent(Enumerable.Range(0, plain.FacilityCount)).WithMaxMoves(2)
            : plain.Apart(0, 1, 4).Apart(2, 3, 4).Near(0, 4, 1);
        using var team = new Team(1, default);
        Subproblem root = Subproblem.Root(ruled.Instance);
        EstimatedIterate iterate = Relaxing.Fast(team, root).Iterate(root, null, 150);
        long optimum = new Enumeration(ruled).Costs.First();
        Assert.InRange(iterate.Bound, new Enumeration(plain).Costs.First() + 1, optimum + 0.01);
        Assert.InRange(iterate.Certify(ExactBound.FineBits).Value, iterate.Bound - 0.01, optimum);
        Assert.All(iterate.FixingCosts(), cost => Assert.InRange(cost, 0, ruled.Instance.Magnitude));
    }

    [Fact]
    public void The_marginals_keep_the_move_limit_and_a_child_inherits_its_multiplier()
    {
        const int Rooms = 12, Moves = 5;
        Problem problem = Generator.Make("grid", Rooms, 1).WithCurrent(Enumerable.Range(0, Rooms)).WithMaxMoves(Moves);
        using var team = new Team(1, default);
        Subproblem root = Subproblem.Root(problem.Instance);
        FastRelaxer relaxer = Relaxing.Fast(team, root);
        EstimatedIterate iterate = relaxer.Iterate(root, null, 150);
        PairList pairs = iterate.Pairs;
        double moved = iterate.Marginals().Where((_, a) => pairs.Facility[a] != pairs.Location[a]).Sum();
        Assert.Equal(Moves, moved, 0.1);

        WarmState saved = iterate.Save().Sent();
        relaxer.Load(new Subproblem(problem.Instance, [new Pair(0, 0)], PairSet.Empty(Rooms)), saved);
        var inherited = (WarmState)relaxer.Iterate(1).Save();
        double multiplier = saved.MoveMultiplier * saved.Penalty;
        Assert.True(multiplier > 0);
        Assert.Equal(multiplier, inherited.MoveMultiplier * inherited.Penalty, 0.3 * multiplier);
    }
}
