using QapBnB.Model;
using QapBnB.Numerics;
using QapBnB.Relaxation;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
public class TriangleTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(11)]
    [InlineData(20)]
    public void Sweeps_project_the_products_on_the_inequalities(int m)
    {
        (var layout, var random) = (new OwnerPairs(m), new Random(m));
        (Triangles triangles, Dense<float> products, Dense<float> responses) = (Start(layout), new(1, layout.Length), new(1, layout.Length));
        foreach ((int i, int k) in Twos(m))
        {
            (products[0, layout[i, k]], responses[0, layout[i, k]]) = (k < 3 ? -0.9f : (2 * random.NextSingle()) - 1, 0.5f + random.NextSingle());
        }

        Sweep(triangles, responses, products, 500);
        double Sum(Triangle t)
        {
            double Moved(int i, int k) => products[0, layout[i, k]] + (responses[0, layout[i, k]] * triangles.Changes[0, layout[i, k]]);
            (int a, int b, int c) = Triangle.Signs(t.Kind);
            return (a * Moved(t.I, t.J)) + (b * Moved(t.I, t.K)) + (c * Moved(t.J, t.K));
        }

        // Feasible, tight wherever a multiplier is positive, and moved by those multipliers alone: that is the projection.
        Inequality[] active = triangles.Active();
        Assert.NotEmpty(active);
        Assert.All(All(m), triangle => Assert.True(Sum(triangle) > -1.001));
        Assert.All(active, cut => Assert.Equal(-1, Sum(cut.Triangle), 1e-3));
        Triangles heir = Start(layout);
        Array.ForEach(active, cut => heir.Inherit(cut.Triangle, cut.Multiplier));
        Assert.Equal(active, heir.Active());
        Assert.Equal(triangles.Total, heir.Total, 1e-3);
        Assert.All(Enumerable.Range(0, layout.Length), t => Assert.Equal(triangles.Changes[0, t], heir.Changes[0, t], 1e-3));
    }

    [Theory]
    [InlineData(19)]
    [InlineData(64)]
    public void Triples_that_share_a_product_never_step_at_once(int m)
    {
        // Only the triples of three owners in a row are violated. After a step of 1/6 by every other one, the rest need 1/18 or 1/9.
        var layout = new OwnerPairs(m);
        (Triangles triangles, Dense<float> products, Dense<float> responses) = (Start(layout), new(1, layout.Length), new(1, layout.Length));
        foreach ((int i, int k) in Twos(m))
        {
            (products[0, layout[i, k]], responses[0, layout[i, k]]) = (k - i <= 2 ? -0.5f : 0, 1);
        }

        Sweep(triangles, responses, products, 1);
        Inequality[] active = triangles.Active();
        Assert.Equal(Enumerable.Range(0, m - 2).Select(i => new Triangle(0, i, i + 1, i + 2, 0)), active.Select(cut => cut.Triangle));
        Assert.All(active, cut => Assert.Equal(cut.Triangle.I % 2 == 0 ? 1.0 / 6 : cut.Triangle.K == m - 1 ? 1.0 / 9 : 1.0 / 18, cut.Multiplier, 1e-5));
    }

    private static unsafe void Sweep(Triangles triangles, Dense<float> responses, Dense<float> products, int times)
    {
        for (int sweep = 0; sweep < times; sweep++)
        {
            triangles.Sweep(0, responses.Pointer(0), products.Pointer(0));
        }

        GC.KeepAlive((responses, products));
    }

    private static Triangles Start(OwnerPairs layout)
    {
        (var owners, var triangles) = (new TwinOwners(), new Triangles());
        owners.Load(Twins.None(layout.Owners), layout);
        triangles.Reset(1, layout, owners);
        return triangles;
    }

    private static IEnumerable<(int, int)> Twos(int m) => Enumerable.Range(0, m).SelectMany(k => Enumerable.Range(0, k).Select(i => (i, k)));

    private static IEnumerable<Triangle> All(int m) =>
        Twos(m).SelectMany(two => Enumerable.Range(0, 4 * two.Item1).Select(t => new Triangle(0, t / 4, two.Item1, two.Item2, t % 4)));
}
