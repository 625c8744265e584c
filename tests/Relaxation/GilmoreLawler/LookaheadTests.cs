using CsCheck;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public class LookaheadTests
{
    [Theory]
    [InlineData("asymmetric")]
    [InlineData("negative")]
    [InlineData("maximize")]
    [InlineData("linear")]
    public void It_can_pass_the_reduced_cost_but_never_the_childs_own_bound(string kind)
    {
        int stronger = 0;
        Gen.Select(Gen.Int[2, 7], Gen.Int[9, 20], Gen.Int[0, 999]).Holds(10, test =>
        {
            (int facilities, int locations, int seed) = test;
            Instance instance = new SearchCase(kind, facilities, locations, (3 * seed) + 1).Make().Instance;
            var costs = new SearchCosts(Subproblem.Root(instance), [.. Enumerable.Range(0, facilities)]);
            var matrices = new SearchMatrices<int>();
            matrices.Load(costs.Flow, facilities, facilities, costs.Distance, locations);
            GilmoreLawlerLevel<int> parent = new(), child = new();
            parent.Load(costs);
            long bound = parent.Bound(int.MaxValue);

            int i = seed % facilities;
            var lookahead = new Lookahead<int>(matrices);
            lookahead.Reshape(facilities, locations);
            lookahead.Prepare(parent, i, bound);
            for (int j = 0; j < locations; j++)
            {
                child.Descend(parent, i, j, matrices);
                Assert.InRange(lookahead.Bound(j), long.MinValue, child.Bound(int.MaxValue));
                int reduced = parent.Solver.Costs[i, j] - parent.Solver.RowDuals[i] - parent.Solver.ColumnDuals[j];
                stronger += lookahead.Bound(j) > bound + reduced ? 1 : 0;
            }
        });
        Assert.NotEqual(0, stronger);
    }
}
