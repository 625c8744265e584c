using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public class TriangleTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(11)]
    [InlineData(20)]
    public void Sweeps_project_the_products_on_the_inequalities(int m)
    {
        var random = new Random(m);
        var region = new OneRegion(m);
        foreach ((int i, int k) in Twos(m))
        {
            region.Set(i, k, product: k < 3 ? -0.9f : (2 * random.NextSingle()) - 1, 0.5f + random.NextSingle());
        }

        region.Sweep(500);

        // Feasible, tight wherever a multiplier is positive, and moved by those multipliers alone: the projection.
        Inequality[] active = region.Triangles.Active();
        Assert.NotEmpty(active);
        Assert.All(All(m), triangle => Assert.True(region.LeftSide(triangle) > -1.001));
        Assert.All(active, cut => Assert.Equal(-1, region.LeftSide(cut.Triangle), 1e-3));
        var heir = new OneRegion(m);
        Array.ForEach(active, cut => heir.Triangles.Inherit(cut, heir.Changes));
        Assert.Equal(active, heir.Triangles.Active());
        Assert.Equal(region.Triangles.Total, heir.Triangles.Total, 1e-3);
        Assert.Equal(region.Changes.Row(0).ToArray(), heir.Changes.Row(0).ToArray(), (x, y) => Math.Abs(x - y) < 1e-3);
    }

    /// <summary>
    /// Only the triples of three owners in a row are violated. After a step of 1/6 by every other one, those between
    /// two of them need 1/18, and one at the end 1/9.
    /// </summary>
    [Theory]
    [InlineData(19)]
    [InlineData(128)]
    public void Triples_that_share_a_product_never_step_at_once(int m)
    {
        var region = new OneRegion(m);
        foreach ((int i, int k) in Twos(m))
        {
            region.Set(i, k, product: k - i <= 2 ? -0.5f : 0, response: 1);
        }

        region.Sweep(1);
        Inequality[] active = region.Triangles.Active();
        Assert.Equal(
            Enumerable.Range(0, m - 2).Select(i => new Triangle(0, i, i + 1, i + 2, 0)),
            active.Select(cut => cut.Triangle));
        Assert.All(active, cut =>
        {
            double inSecondTurn = cut.Triangle.K == m - 1 ? 1.0 / 9 : 1.0 / 18;
            Assert.Equal(cut.Triangle.I % 2 == 0 ? 1.0 / 6 : inSecondTurn, cut.Multiplier, 1e-5);
        });
    }

    private static IEnumerable<(int J, int K)> Twos(int m) =>
        Enumerable.Range(0, m).SelectMany(k => Enumerable.Range(0, k).Select(j => (j, k)));

    private static IEnumerable<Triangle> All(int m) => Twos(m).SelectMany(
        two => Enumerable.Range(0, 4 * two.J).Select(t => new Triangle(0, t / 4, two.J, two.K, t % 4)));

    private sealed class OneRegion
    {
        private readonly OwnerPairs layout;
        private readonly float[] products;
        private readonly float[] responses;

        public OneRegion(int m)
        {
            layout = new OwnerPairs(m);
            products = new float[layout.Length];
            responses = new float[layout.Length];
            Changes = new Dense<float>(1, layout.Length);
            Triangles.Reset(1, new TwinOwners(Twins.None(m), new CutTuning()));
        }

        public Triangles Triangles { get; } = new();

        public Dense<float> Changes { get; }

        public void Set(int i, int k, float product, float response)
        {
            products[layout[i, k]] = product;
            responses[layout[i, k]] = response;
        }

        public void Sweep(int times)
        {
            for (int sweep = 0; sweep < times; sweep++)
            {
                Triangles.Sweep(0, products, responses, Changes.Row(0));
            }
        }

        public double LeftSide(Triangle t)
        {
            double Moved(int at) => products[at] + (responses[at] * Changes[0, at]);
            (int a, int b, int c) = Triangle.Signs(t.Kind);
            return (a * Moved(layout[t.I, t.J])) + (b * Moved(layout[t.I, t.K])) + (c * Moved(layout[t.J, t.K]));
        }
    }
}
