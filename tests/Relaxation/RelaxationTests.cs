using QapBnB.Cluster;
using QapBnB.Numerics;
using QapBnB.Relaxation;
using static QapBnB.Tests.MatrixChecks;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
public class RelaxationTests
{
    [Fact]
    public void The_face_projector_matches_MathNet_with_pairs_missing()
    {
        using var team = new Team(1, default);
        var pairs = new PairList(Subproblem.Root(Generator.Make("restricted", 6, 1).Instance));
        var face = new Face<double>(new Product<double>(team));
        face.Load(pairs);
        Matrix lines = Matrix.Build.Dense(pairs.Count, 12, (a, line) => (pairs.Facility[a] == line || pairs.Location[a] == line - 6 ? 1 : 0) - (1 / 6.0));
        Dense<double> columns = From<double>(Matrix.Build.DenseIdentity(pairs.Padded));
        face.Project(columns);
        Matrix span = lines.Svd().U.SubMatrix(0, pairs.Count, 0, 10);
        AssertClose(Matrix.Build.DenseIdentity(pairs.Count) - (span * span.Transpose()), To(columns).SubMatrix(0, pairs.Count, 0, pairs.Count), 1e-10);
    }

    [Fact]
    public void The_shares_shed_any_error_that_they_carry()
    {
        using var team = new Team(1, default);
        var pairs = new PairList(Subproblem.Root(Generator.Make("restricted", 6, 1).Instance));
        (var face, var random) = (new Face<float>(new Product<float>(team)), new Random(1));
        face.Load(pairs);
        Matrix lines = Matrix.Build.Dense(pairs.Padded, face.Shares.Rows, (a, line) => a < pairs.Count && (pairs.Facility[a] == line || pairs.Location[a] == line - 6) ? 1 : 0);
        Matrix half = Matrix.Build.Dense(pairs.Padded, pairs.Padded, (a, b) => Math.Max(a, b) < pairs.Count ? random.NextDouble() : 0), whole = half + half.Transpose();
        Matrix Rest() => whole - (lines * To(face.Shares)) - (lines * To(face.Shares)).Transpose();
        for (int entry = 0; entry < 12 * pairs.Count; entry++)
        {
            face.Shares[entry % 12, entry / 12] = face.SharesByPair[entry / 12, entry % 12] = random.NextSingle();
        }

        // The first call takes out what lies along the lines' uses, and the second what that part had put into the rest.
        face.FindShares(From<float>(Rest()));
        face.FindShares(From<float>(Rest()));
        Dense<float> projector = From<float>(Matrix.Build.DenseIdentity(pairs.Padded));
        face.Project(projector);
        AssertClose(To(projector) * whole * To(projector), Rest(), 1e-5);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_tracked_factor_reaches_the_negative_part_that_MathNet_finds(bool warm)
    {
        using var team = new Team(1, default);
        var pairs = new PairList(Subproblem.Root(Generator.Make("symmetric", 8, 1).Instance));
        var face = new Face<double>(new Product<double>(team));
        face.Load(pairs);
        Dense<double> projector = From<double>(Matrix.Build.DenseIdentity(pairs.Count));
        face.Project(projector);
        Matrix basis = To(projector).Svd().U.SubMatrix(0, pairs.Count, 0, pairs.FaceDimension) * Matrix.Build.Random(pairs.FaceDimension, pairs.FaceDimension, 1).QR().Q;
        Matrix Symmetric(Func<int, double> value) => basis * Matrix.Build.DenseDiagonal(pairs.FaceDimension, pairs.FaceDimension, value) * basis.Transpose();
        static double Value(int t) => t < 20 ? -5 * Math.Pow(0.8, t) : 3.0 / (t - 19);
        (Matrix state, Matrix wanted) = (Symmetric(Value), Symmetric(t => Math.Max(0, -Value(t))));

        var tracker = new FactorTracker<double>(team, face);
        var sum = new SymmetricMatrix<double>(team);
        sum.Reshape(pairs.Count);
        tracker.Reset(pairs, 24, 0.1, new Gram<double>(team));
        Matrix Factor() => To(tracker.Columns).SubMatrix(0, pairs.Count, 0, 24);
        if (warm)
        {
            // The right W, but mixed so that its columns are far from orthogonal.
            Matrix mixed = basis.SubMatrix(0, pairs.Count, 0, 24) * Matrix.Build.DenseDiagonal(24, 24, t => Math.Sqrt(Math.Max(0, -Value(t)))) * Matrix.Build.Random(24, 24, 2).QR().Q;
            mixed.EnumerateIndexed().ToList().ForEach(entry => tracker.Columns[entry.Item1, entry.Item2] += entry.Item3);
        }

        tracker.Start();
        for (int step = 0; step < (warm ? 35 : 100); step++)
        {
            tracker.ExtraDamping = warm ? 0 : 3 * Math.Pow(0.85, step);
            TryWrite(team, sum, state + (Factor() * Factor().Transpose()));
            tracker.Step(sum);
        }

        AssertClose(wanted, Factor() * Factor().Transpose(), 1e-3);
    }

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
        Subproblem root = Subproblem.Root(Generator.Make(kind, size, 1).Instance);
        var relaxer = new FastRelaxer(team, new Centring(root.Instance), Regions.Find(root), Twins.Find(root));
        relaxer.Load(root, null, 0, deadline: size > 30 ? 0 : long.MaxValue);
        for (int t = 0; t < (size > 30 ? 2 : 20); t++)
        {
            relaxer.Iterate();
            double estimate = relaxer.Estimate(), slack = 1e-5 * root.Instance.Magnitude;
            Assert.InRange(relaxer.Certify(root, ExactBound.FineBits).Value, root.Instance.RoundUp((long)Math.Floor(estimate - slack)), root.Instance.RoundUp((long)Math.Ceiling(estimate + slack)));
        }
    }

    [Theory]
    [InlineData("symmetric", 12)]
    [InlineData("grid", 16)]
    [InlineData("floors", 12)]
    public void Products_in_16_bits_raise_the_bound_as_those_in_floats_do(string kind, int size)
    {
        using var team = new Team(1, default);
        Subproblem root = Subproblem.Root(Generator.Make(kind, size, 1).Instance);
        (Regions regions, var cost) = (Regions.Find(root), new LiftedCost(root, new Centring(root.Instance)));
        double Bound(bool coarse)
        {
            (var admm, var pairs) = (new Admm<float>(team, coarse), new PairList(root, regions));
            admm.Load(root, pairs, cost, cost.Penalty(FastRelaxer.RestartPenalty), FactorRank.Of(pairs, FastRelaxer.RankShare), regions, null, long.MaxValue);
            Enumerable.Range(0, 150).ToList().ForEach(_ => admm.Iterate());
            return admm.Estimate();
        }

        Assert.Equal(Bound(coarse: false), Bound(coarse: true), 2e-3 * cost.Penalty(1));
    }

    [Fact]
    public void A_walk_meets_each_open_pair_once_and_crosses_one_border_per_step_along_a_shuffled_line()
    {
        var pairs = new PairList(Subproblem.Root(Generator.Make("restricted", 6, 1).Instance));
        int[] place = [0, 4, 2, 5, 1, 3];
        var walk = new RegionWalk(pairs, [.. Enumerable.Range(1, 5).Select(border => (ulong)Enumerable.Range(0, 6).Sum(e => place[e] < border ? 1 << e : 0))]);
        Assert.All(Enumerable.Range(0, 6), owner => Assert.Equal(
            Enumerable.Range(0, pairs.Count).Where(a => pairs.Owner[a] == owner).OrderBy(a => place[pairs.Element[a]]), walk.PairsOf(owner).ToArray()));
        Assert.All(Enumerable.Range(0, pairs.Count), a => Assert.Equal(64u - (1u << place[pairs.Element[a]]), walk.Inside(a)));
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
        Subproblem root = Subproblem.Root(Generator.Make(kind, size, 1).Instance);
        double[] Iterate(int threads)
        {
            using var team = new Team(threads, default) { Width = threads };
            var relaxer = new FastRelaxer(team, new Centring(root.Instance), Regions.Find(root), Twins.Find(root));
            relaxer.Iterate(root, null, 30);
            DualBound[] bounds = [relaxer.Certify(root, ExactBound.CoarseBits), relaxer.Certify(root, ExactBound.FineBits)];
            Witness[] witnesses = [.. bounds.Select(bound => bound.Step.Witness)];
            return [relaxer.Estimate(), .. relaxer.Marginals, .. bounds.Select(bound => bound.Value), .. witnesses.SelectMany(witness => witness.Factor.Concat(witness.Shares))];
        }

        double[] alone = Iterate(1);
        Assert.All(alone, value => Assert.True(double.IsFinite(value)));
        Assert.All([2, 3, 7], threads => Assert.Equal(alone, Iterate(threads)));
    }

    [Theory]
    [InlineData("grid", false)]
    [InlineData("swapped", true)]
    public void A_sent_warm_start_serves_only_a_child_with_its_order_of_pairs(string kind, bool byLocation)
    {
        using var team = new Team(1, default);
        Instance instance = Generator.Make(kind, 10, 1).Instance;
        (Subproblem root, var writer) = (Subproblem.Root(instance), new ByteWriter());
        Regions regions = Regions.Find(root);
        var relaxer = new FastRelaxer(team, new Centring(instance), regions);
        relaxer.Run(root, null, 0, new Incumbent(instance), long.MaxValue);
        Assert.Equal(byLocation, relaxer.Pairs.IsByLocation);
        var saved = (WarmState)relaxer.Save(root);
        WarmStateCodec.Write(writer, saved);
        WarmState sent = WarmStateCodec.Read(new ByteReader(writer.Written.ToArray()));
        var child = new Subproblem(instance, [relaxer.Pairs.Global[17]], PairSet.Empty(10));

        Relaxed warm = relaxer.Run(child, sent, 0, new Incumbent(instance), long.MaxValue);
        Assert.True(warm.StartedWarm);
        Assert.Equal(relaxer.Run(child, saved, 0, new Incumbent(instance), long.MaxValue).Checks, warm.Checks);
        var otherSide = new FastRelaxer(team, new Centring(instance), regions with { OfLocations = byLocation });
        Assert.False(otherSide.Run(child, sent, 0, new Incumbent(instance), long.MaxValue).StartedWarm);
    }

    [Theory]
    [InlineData("grid")]
    [InlineData("twins")]
    public void An_iteration_allocates_nothing(string kind)
    {
        using var team = new Team(1, default);
        Subproblem root = Subproblem.Root(Generator.Make(kind, 12, 1).Instance);
        var relaxer = new FastRelaxer(team, new Centring(root.Instance), Regions.Find(root), Twins.Find(root));
        relaxer.Load(root, null, 0, long.MaxValue);
        long Allocated()
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int t = 0; t < 10; t++)
            {
                relaxer.Iterate();
                relaxer.Estimate();
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        Allocated();
        Assert.Equal(0, Allocated());
    }
}
