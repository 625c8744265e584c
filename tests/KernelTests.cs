using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using QapBnB.Numerics;
using QapBnB.Relaxation;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
public class KernelTests
{
    [Theory]
    [InlineData(1, 1, 8, 1)]
    [InlineData(7, 5, 24, 1)]
    [InlineData(101, 300, 40, 1)]
    [InlineData(13, 9, 48, 1)]
    [InlineData(70, 31, 64, 1)]
    [InlineData(11, 6, 56, 1)]
    [InlineData(300, 20, 72, 1)]
    [InlineData(88, 17, 88, 2)]
    [InlineData(250, 530, 104, 3)]
    [InlineData(376, 30, 376, 2)]
    public void Products_match_MathNet(int rows, int depth, int columns, int threads)
    {
        Check<float>(1e-4);
        Check<double>(1e-12);

        void Check<T>(double tolerance)
            where T : unmanaged, IFloatingPointIeee754<T>
        {
            using var team = new Team(threads, default) { Width = threads };
            (Matrix a, Matrix b) = (Matrix.Build.Random(rows, depth, 1), Matrix.Build.Random(depth, columns, 2));
            var (product, c) = (new Product<T>(team), new Dense<T>(rows, columns));
            product.Multiply(From<T>(a).All, From<T>(b).All, c.All);
            AssertClose(a * b, To(c), tolerance);
            product.MultiplyAdd(From<T>(a).All, From<T>(b).All, c.All);
            AssertClose(2 * a * b, To(c), tolerance);
            product.MultiplyLower(From<T>(a).All, From<T>(b).All, c.All);
            AssertClose((a * b).LowerTriangle(), To(c).LowerTriangle(), tolerance);
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void A_product_also_writes_its_transpose(int threads)
    {
        using var team = new Team(threads, default) { Width = threads };
        (Matrix a, Matrix b, Matrix c) = (Matrix.Build.Random(400, 80, 1), Matrix.Build.Random(80, 64, 2), Matrix.Build.Random(400, 64, 3));
        var turned = new Dense<float>(64, 400);
        new Product<float>(team).MultiplyAdd(From<float>(a).All, From<float>(b).All, From<float>(c).All, turned.All);
        AssertClose((c + (a * b)).Transpose(), To(turned), 1e-5);
    }

    [Fact]
    public void Chunks_cover_every_row_once_and_start_on_a_vector()
    {
        var chunks = new RowChunks();
        foreach ((int members, bool triangle) in new[] { 1, 2, 3, 16 }.SelectMany(members => new[] { (members, false), (members, true) }))
        {
            foreach (int rows in Enumerable.Range(0, 300).Concat([729, 1000, 4096]))
            {
                chunks.Cut(rows, members, triangle);
                (int First, int End)[] all = [.. Enumerable.Range(0, chunks.Count).Select(chunk => chunks[chunk])];
                Assert.Equal(all.Select(chunk => chunk.First).Append(rows), all.Select(chunk => chunk.End).Prepend(0));
                Assert.All(all, chunk => Assert.True(chunk.First < chunk.End && chunk.First % Padding.Quantum == 0));
            }
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public void Work_beside_a_product_runs_once_and_its_fault_reaches_the_caller(int threads)
    {
        using var team = new Team(threads, default) { Width = threads };
        (Matrix a, Matrix b, int runs) = (Matrix.Build.Random(200, 200, 1), Matrix.Build.Random(200, 64, 2), 0);
        (var product, var c) = (new Product<float>(team), new Dense<float>(200, 64));
        Assert.Throws<InvalidOperationException>(() => product.Multiply(From<float>(a).All, From<float>(b).All, c.All, () => throw new InvalidOperationException()));
        c.Reset(200, 64);
        product.Multiply(From<float>(a).All, From<float>(b).All, c.All, () => runs++);
        Assert.Equal(1, runs);
        AssertClose(a * b, To(c), 1e-5);
    }

    [Fact]
    public void The_portable_path_is_the_one_tested_when_it_is_asked_for() =>
        Assert.False(Environment.GetEnvironmentVariable("QAPBNB_EXPECT_PORTABLE") == "1" && (System.Runtime.Intrinsics.X86.Avx2.IsSupported || System.Numerics.Vector<float>.Count != 4));

    [Fact]
    public void A_product_leaves_the_columns_beside_it_alone()
    {
        using var team = new Team(1, default);
        foreach (int columns in new[] { 8, 24, 40, 72, 88 })
        {
            (Matrix a, Matrix b) = (Matrix.Build.Random(7, 9, 1), Matrix.Build.Random(9, columns + 8, 2));
            Dense<float> c = From<float>(Matrix.Build.Dense(7, columns + 8, 5));
            new Product<float>(team).Multiply(From<float>(a).All, From<float>(b).ColumnRange(0, columns), c.ColumnRange(0, columns));
            AssertClose((a * b).MapIndexed((_, k, x) => k < columns ? x : 5), To(c), 1e-5);
        }
    }

    [Fact]
    public void A_lookup_reads_its_table_at_the_indices()
    {
        var random = new Random(2);
        foreach (int size in Enumerable.Range(1, 64))
        {
            int[] scattered = [.. Enumerable.Range(0, 1 + random.Next(200)).Select(_ => random.Next(size))];
            foreach (int[] indices in new[] { scattered, [.. scattered.Concat(Enumerable.Range(0, size)).Order()] })
            {
                Check<float>(indices, size);
                Check<double>(indices, size);
            }
        }

        static unsafe void Check<T>(int[] indices, int size)
            where T : unmanaged, INumber<T>
        {
            Dense<T> rows = From<T>(Matrix.Build.Random(2, Math.Max(size, indices.Length) + Lookup.Overhang, size));
            new Lookup(indices, size).Gather(rows.Pointer(0), rows.Pointer(1), indices.Length);
            Assert.Equal(indices.Select(index => rows[0, index]), rows.Row(1)[..indices.Length].ToArray());
        }
    }

    [Fact]
    public void Transposition_matches_MathNet()
    {
        (Matrix a, var target) = (Matrix.Build.Random(24, 40, 1), new Dense<float>(40, 24));
        Transposition.Copy(From<float>(a).All, target.All);
        AssertClose(a.Transpose(), To(target), 1e-6);
        var wide = new Dense<double>(40, 24);
        Transposition.Copy(From<double>(a).All, wide.All);
        AssertClose(a.Transpose(), To(wide), 0);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(24)]
    [InlineData(104)]
    public void Inverses_match_MathNet(int order)
    {
        using var team = new Team(1, default);
        Matrix w = Matrix.Build.Random(order, order, order), a = (w * w.Transpose() / order) + Matrix.Build.DenseIdentity(order);
        Dense<float> inverse = From<float>(a);
        new Inversion<float>(new Product<float>(team)).Invert(inverse);
        AssertClose(a.Inverse(), To(inverse), 1e-5);
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 2)]
    [InlineData(8, 0)]
    [InlineData(40, 3)]
    [InlineData(61, 61)]
    public void Eigenpairs_and_ranks_match_MathNet(int order, int rank)
    {
        Matrix w = Matrix.Build.Random(order, order, 5).MapIndexed((_, t, x) => t < rank ? x : 0), a = w * w.Transpose();
        var eigen = new SymmetricEigen<float>(default);
        eigen.Decompose(From<float>(a));
        Matrix values = Matrix.Build.DenseOfDiagonalArray([.. eigen.Values.ToArray().Select(value => (double)value)]), vectors = To(eigen.Vectors);
        AssertClose(Matrix.Build.DenseOfDiagonalArray([.. a.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).OrderDescending()]), values, 1e-5);
        AssertClose(a, vectors.Transpose() * values * vectors, 1e-5);
        AssertClose(Matrix.Build.DenseIdentity(order), vectors * vectors.Transpose(), 1e-5);
        Assert.Equal(rank, Cholesky.Rank(order, (i, k) => a[i, k], 1e-9, default));
    }

    [Fact]
    public void Assignments_come_with_duals_that_prove_them()
    {
        var random = new Random(1);
        foreach (int size in Enumerable.Range(1, 40).Concat([63, 64, 65, 130]))
        {
            Check<int>(size, 5);
            Check<int>(size, 100_000);
            Check<long>(size, 1L << 50);
            Check<float>(size, 1000);
        }

        void Check<T>(int size, long range)
            where T : unmanaged, INumber<T>, IMinMaxValue<T>
        {
            var solver = new AssignmentSolver<T>();
            solver.Reset(size);
            Pair[] open = [.. Enumerable.Range(0, size * size).Select(cell => new Pair(cell / size, cell % size)).Where(pair => pair.Facility == pair.Location || random.Next(5) > 0)];
            Array.ForEach(open, pair => solver.Costs[pair.Facility, pair.Location] = T.CreateChecked(random.NextInt64(-range, range)));
            T total = solver.Solve();
            (T[] u, T[] v) = (solver.RowDuals.ToArray(), solver.ColumnDuals.ToArray());
            Assert.Equal(Enumerable.Range(0, size), solver.Assignment.ToArray().Order());
            Assert.DoesNotContain(open, pair => solver.Costs[pair.Facility, pair.Location] < u[pair.Facility] + v[pair.Location]);
            Assert.Equal(total, u.Concat(v).Aggregate((x, y) => x + y));
        }
    }

    [Fact]
    public void An_assignment_problem_with_no_solution_does_not_overflow()
    {
        var solver = new AssignmentSolver<long>();
        solver.Reset(30);
        Assert.Equal(AssignmentSolver<long>.Forbidden, solver.Solve());
    }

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
    [InlineData("grid", 20)]
    [InlineData("restricted", 10)]
    [InlineData("swapped", 16)]
    [InlineData("floors", 18)]
    [InlineData("symmetric", 3)]
    public void Iterates_have_the_same_bits_on_any_number_of_threads(string kind, int size)
    {
        Subproblem root = Subproblem.Root(Generator.Make(kind, size, 1).Instance);
        double[] Iterate(int threads)
        {
            using var team = new Team(threads, default) { Width = threads };
            var relaxer = new FastRelaxer(team, new Centring(root.Instance), Regions.Find(root), Twins.Find(root));
            relaxer.Iterate(root, null, 30);
            return [relaxer.Estimate(), .. relaxer.Marginals];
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
        saved.Write(writer);
        WarmState sent = WarmState.Read(new ByteReader(writer.Written.ToArray()));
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

    private static Dense<T> From<T>(Matrix matrix)
        where T : unmanaged, INumber<T>
    {
        var dense = new Dense<T>(matrix.RowCount, matrix.ColumnCount);
        foreach (var (i, k, value) in matrix.EnumerateIndexed())
        {
            dense[i, k] = T.CreateChecked(value);
        }

        return dense;
    }

    private static Matrix To<T>(Dense<T> dense)
        where T : unmanaged, INumber<T> => Matrix.Build.Dense(dense.Rows, dense.Columns, (i, k) => double.CreateChecked(dense[i, k]));

    private static void AssertClose(Matrix expected, Matrix actual, double tolerance) =>
        Assert.InRange((expected - actual).FrobeniusNorm(), 0, tolerance * Math.Max(1, expected.FrobeniusNorm()));
}
