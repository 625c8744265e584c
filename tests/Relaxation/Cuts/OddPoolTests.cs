using QapBnB.Relaxation;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public class OddPoolTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(4)]
    [InlineData(11)]
    [InlineData(20)]
    public void Sweeps_project_the_products_on_the_triangles(int m)
    {
        var random = new Random(m);
        var region = new OneRegion(m, new CutTuning { LargestSize = 3 }, random);
        foreach ((int i, int k) in Twos(m))
        {
            region.SetProduct(i, k, k < 3 ? -0.9f : (2 * random.NextSingle()) - 1);
        }

        // Feasible, tight wherever a multiplier is positive, and moved by those multipliers alone: the projection.
        OddInequality[] active = region.Project();
        Assert.NotEmpty(active);
        Assert.All(AllTriangles(m), triangle => Assert.True(region.Square(triangle) > 0.98));
        Assert.All(active, cut => Assert.Equal(1, region.Square(cut), 0.002));
        region.AssertMovedBy(active);
    }

    /// <summary>All products at -1/3 meet every triangle, and no pentagon: those need a mean of -1/5.</summary>
    [Theory]
    [InlineData(6)]
    [InlineData(13)]
    [InlineData(128)]
    public void Larger_inequalities_are_found_where_no_triangle_is_violated(int m)
    {
        var region = new OneRegion(m, new CutTuning(), new Random(m));
        foreach ((int i, int k) in Twos(m))
        {
            region.SetProduct(i, k, i >= m - 6 ? -1f / 3 : 0);
        }

        OddInequality[] active = region.Project();
        Assert.Contains(active, cut => cut.Size >= 5);
        Assert.All(active, cut => Assert.Equal(1, region.Square(cut), 0.01));
        Assert.True(region.Square(OddInequalityTests.On([.. Enumerable.Range(m - 4, 5)])) > 0.9);
        region.AssertMovedBy(active);
    }

    private static IEnumerable<(int I, int K)> Twos(int count) =>
        Enumerable.Range(0, count).SelectMany(k => Enumerable.Range(0, k).Select(i => (i, k)));

    private static IEnumerable<OddInequality> AllTriangles(int m) =>
        from two in Twos(m)
        from first in Enumerable.Range(1, two.I)
        from second in new[] { two.I + 1, -two.I - 1 }
        from third in new[] { two.K + 1, -two.K - 1 }
        select OddInequalityTests.On([first, second, third]);

    /// <summary>Has random centres and responses. The plain signs' means start at zero.</summary>
    private sealed class OneRegion
    {
        private readonly TwinOwners owners;
        private readonly OddSeparator separator;
        private readonly float[] centres, responses, values;
        private float[] measured;

        public OneRegion(int m, CutTuning tuning, Random random)
        {
            owners = new TwinOwners(Twins.None(m), tuning);
            separator = new OddSeparator(tuning);
            separator.Load(owners);
            centres = [.. Enumerable.Range(0, m).Select(_ => random.NextSingle() - 0.5f)];
            responses = [.. Enumerable.Range(0, owners.Layout.Length).Select(_ => 0.5f + random.NextSingle())];
            values = new float[owners.Layout.Length];
            for (int i = 0; i < m; i++)
            {
                values[owners.Layout.MeanOf(i)] = -centres[i];
            }
        }

        public void SetProduct(int i, int k, float plain) =>
            values[ClassPairs.ProductOf(i, k)] = plain + (centres[i] * centres[k]);

        public OddInequality[] Project()
        {
            measured = [.. values];
            OddPool pool = NewPool();
            for (int round = 0; round < 60; round++)
            {
                pool.DropIdle(8);
                separator.Separate(0, values, centres, pool);
                for (int sweep = 0; sweep < 20; sweep++)
                {
                    pool.Sweep(values);
                }
            }

            List<OddInequality> active = [];
            pool.AddActiveTo(active);
            return [.. active];
        }

        public void AssertMovedBy(OddInequality[] active)
        {
            OddPool heir = NewPool();
            float[] changes = new float[values.Length];
            Array.ForEach(active, cut => heir.Inherit(cut, changes));
            Assert.All(values, (value, at) => Assert.Equal(measured[at] + (responses[at] * changes[at]), value, 1e-3));
        }

        /// <summary>The inequality's left side, from the plain signs' products and means.</summary>
        public double Square(OddInequality cut) =>
            cut.Size + (cut.Offset * cut.Offset)
            + Twos(cut.Size).Sum(two =>
                2 * cut.SignAt(two.I) * cut.SignAt(two.K) * Product(cut.OwnerAt(two.I), cut.OwnerAt(two.K)))
            + Enumerable.Range(0, cut.Size).Sum(p => 2 * cut.Offset * cut.SignAt(p) * Mean(cut.OwnerAt(p)));

        private double Mean(int i) => values[owners.Layout.MeanOf(i)] + centres[i];

        private double Product(int i, int k) =>
            values[ClassPairs.ProductOf(i, k)] + (Mean(i) * centres[k]) + (centres[i] * (Mean(k) - centres[k]));

        private OddPool NewPool()
        {
            var pool = new OddPool();
            pool.Reset(owners, centres, responses);
            return pool;
        }
    }
}
