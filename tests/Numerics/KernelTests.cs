using System.Numerics;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using QapBnB.Numerics;
using static QapBnB.Tests.MatrixChecks;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace QapBnB.Tests;

[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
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
    [InlineData(24)]
    [InlineData(32)]
    [InlineData(40)]
    [InlineData(48)]
    public unsafe void A_packed_512_bit_strip_is_right_on_any_processor(int columns)
    {
        (Matrix a, Matrix b) = (Matrix.Build.Random(13, 21, 1), Matrix.Build.Random(21, 48, 2));
        Dense<float> left = From<float>(a), right = From<float>(b), c = new(13, 48), panel = new(1, 21 * 48);
        var strip = new ProductStrip<float> { Rows = 13, Depth = 21, Half = columns % 16 != 0 };
        strip.LeftStride = left.Stride;
        strip.RightStride = right.Stride;
        strip.ResultStride = c.Stride;
        strip.Left = left.Pointer(0);
        strip.Right = right.Pointer(0);
        strip.Result = c.Pointer(0);
        var packed = (Vector512<float>*)panel.Pointer(0);
        int width = columns <= 32
            ? ProductTile<WideLanes<float>, Vector512<float>, float, TwoVectors>.Strip(strip, packed)
            : ProductTile<WideLanes<float>, Vector512<float>, float, ThreeVectors>.Strip(strip, packed);
        GC.KeepAlive((left, right, panel));
        Assert.Equal(columns <= 32 ? 32 : 48, width);
        AssertClose((a * b).MapIndexed((_, k, x) => k < columns ? x : 0), To(c), 1e-5);
    }

    [Fact]
    public void Chunks_cover_every_row_once_and_start_on_a_vector()
    {
        var chunks = new RowChunks();
        Gen.Select(Gen.OneOf(Gen.Int[0, 300], Gen.Int[0, 4096]), Gen.Int[1, 16], Gen.Bool).Holds(3000, test =>
        {
            (int rows, int members, bool triangle) = test;
            chunks.Cut(rows, members, triangle);
            (int First, int End)[] all = [.. Enumerable.Range(0, chunks.Count).Select(chunk => chunks[chunk])];
            Assert.Equal(all.Select(chunk => chunk.First).Append(rows), all.Select(chunk => chunk.End).Prepend(0));
            Assert.All(all, chunk => Assert.True(chunk.First < chunk.End && Padding.IsPadded(chunk.First)));
        });
    }

    [Theory]
    [InlineData(1, 200)]
    [InlineData(1, 600)]
    [InlineData(3, 600)]
    public void A_products_reader_meets_each_entry_once_in_order_and_its_fault_reaches_the_caller(
        int threads, int order)
    {
        using var team = new Team(threads, default) { Width = threads };
        (Matrix a, Matrix b) = (Matrix.Build.Random(order, order, 1), Matrix.Build.Random(order, 16, 2));
        var product = new Product<float>(team);
        Dense<float> left = From<float>(a), c = new(order, 16);
        var rowsSeen = new int[order];
        var faulty = new Reader((_, _, _) => throw new InvalidOperationException());
        Assert.Throws<InvalidOperationException>(() => product.Multiply(left.All, From<float>(b).All, c.All, faulty));
        c.Reset(order, 16);
        product.Multiply(left.All, From<float>(b).All, c.All, new Reader((block, row, column) =>
        {
            Assert.Equal((left[row, column], 0), (block.Row(0)[0], column % 16));
            Assert.All(rowsSeen[column..(column + block.Columns)], seen => Assert.Equal(row, seen));
            Array.Fill(rowsSeen, row + block.Rows, column, block.Columns);
            bool isLast = row + block.Rows == order && column + block.Columns == order;
            Assert.Equal(isLast, rowsSeen.All(seen => seen == order));
        }));
        Assert.All(rowsSeen, seen => Assert.Equal(order, seen));
        AssertClose(a * b, To(c), 1e-5);
    }

    [Fact]
    public void The_portable_path_is_the_one_tested_when_it_is_asked_for()
    {
        bool expected = Environment.GetEnvironmentVariable("QAPBNB_EXPECT_PORTABLE") == "1";
        Assert.False(expected && (Avx2.IsSupported || System.Numerics.Vector<float>.Count != 4));
    }

    [Fact]
    public void A_product_leaves_the_columns_beside_it_alone()
    {
        using var team = new Team(1, default);
        foreach (int columns in new[] { 8, 24, 40, 72, 88 })
        {
            (Matrix a, Matrix b) = (Matrix.Build.Random(7, 9, 1), Matrix.Build.Random(9, columns + 8, 2));
            Dense<float> c = From<float>(Matrix.Build.Dense(7, columns + 8, 5));
            Block<float> right = From<float>(b).ColumnRange(0, columns);
            new Product<float>(team).Multiply(From<float>(a).All, right, c.ColumnRange(0, columns));
            AssertClose((a * b).MapIndexed((_, k, x) => k < columns ? x : 5), To(c), 1e-5);
        }
    }

    [Fact]
    public void A_lookup_reads_its_table_at_the_indices()
    {
        Gen<(int Size, int[] Indices)> lookups =
            from size in Gen.Int[1, 150]
            from scattered in Gen.Int[0, size - 1].Array[1, 200]
            select (size, scattered);
        lookups.Holds(200, test =>
        {
            // Ascending indices without a gap take a shorter way.
            int[] ascending = [.. test.Indices.Concat(Enumerable.Range(0, test.Size)).Order()];
            foreach (int[] indices in new[] { test.Indices, ascending })
            {
                Check<float>(indices, test.Size);
                Check<double>(indices, test.Size);
            }
        });

        static void Check<T>(int[] indices, int size)
            where T : unmanaged, INumber<T> =>
            (Simd.IsWide ? (Action<int[], int>)Read<T, Wide<T>> : Read<T, Narrow<T>>)(indices, size);

        static unsafe void Read<T, TLanes>(int[] indices, int size)
            where T : unmanaged, INumber<T>
            where TLanes : unmanaged, ILanes<TLanes, T>
        {
            Dense<T> rows = From<T>(Matrix.Build.Random(3, Math.Max(size, indices.Length) + Lookup.Overhang, size));
            var lookup = new Lookup(indices, size);
            Lookup.Entries<T> entries = lookup.Read(rows.Pointer(0), rows.Pointer(1), indices.Length);
            for (int b = 0; b < indices.Length; b += TLanes.Count)
            {
                entries.At<TLanes>(b).Store(rows.Pointer(2) + b);
            }

            Assert.Equal(indices.Select(index => rows[0, index]), rows.Row(2)[..indices.Length].ToArray());
        }
    }

    [Theory]
    [InlineData(8, 16)]
    [InlineData(16, 8)]
    [InlineData(24, 40)]
    [InlineData(56, 24)]
    public void Transposition_matches_MathNet(int rows, int columns)
    {
        (Matrix a, var target) = (Matrix.Build.Random(rows, columns, 1), new Dense<float>(columns, rows));
        Transposition.Copy(From<float>(a).All, target.All);
        AssertClose(a.Transpose(), To(target), 1e-6);
        var wide = new Dense<double>(columns, rows);
        Transposition.Copy(From<double>(a).All, wide.All);
        AssertClose(a.Transpose(), To(wide), 0);
    }

    [Theory]
    [InlineData(8)]
    [InlineData(24)]
    [InlineData(104)]
    public void Inverses_match_MathNet(int order)
    {
        Matrix w = Matrix.Build.Random(order, order, order);
        Matrix a = (w * w.Transpose() / order) + Matrix.Build.DenseIdentity(order);
        Dense<double> inverse = From<double>(a);
        Inversion.Sweep(inverse, 0);
        AssertClose(a.Inverse(), To(inverse), 1e-12);
    }

    [Theory]
    [InlineData(8, 0)]
    [InlineData(8, 1)]
    [InlineData(8, 8)]
    [InlineData(40, 3)]
    [InlineData(64, 64)]
    public void Eigenpairs_and_ranks_match_MathNet(int order, int rank)
    {
        Matrix w = Matrix.Build.Random(order, order, 5).MapIndexed((_, t, x) => t < rank ? x : 0);
        Matrix a = w * w.Transpose();
        var eigen = new SymmetricEigen<float>(default);
        eigen.Decompose(From<float>(a));
        Matrix values = Matrix.Build.DenseOfDiagonalArray([.. eigen.Values.ToArray().Select(value => (double)value)]);
        Matrix vectors = To(eigen.Vectors);
        IEnumerable<double> expected = a.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real);
        AssertClose(Matrix.Build.DenseOfDiagonalArray([.. expected.OrderDescending()]), values, 1e-5);
        AssertClose(a, vectors.Transpose() * values * vectors, 1e-5);
        AssertClose(Matrix.Build.DenseIdentity(order), vectors * vectors.Transpose(), 1e-5);
        Assert.Equal(rank, Cholesky.Rank(order, (i, k) => a[i, k], 1e-9, default));
    }

    [Theory]
    [InlineData(1, 40, 80)]
    [InlineData(63, 63, 1)]
    [InlineData(64, 64, 1)]
    [InlineData(65, 65, 1)]
    [InlineData(130, 130, 1)]
    public void Assignments_come_with_duals_that_prove_them(int leastSize, int mostSize, int count)
    {
        Gen.Select(Gen.Int[leastSize, mostSize], Gen.Int[0, 9999]).Holds(count, test =>
        {
            (int size, int seed) = test;
            var random = new Random(seed);
            Check<int>(size, 5, random);
            Check<int>(size, 100_000, random);
            Check<long>(size, 1L << 50, random);
            Check<float>(size, 1000, random);
        });

        static void Check<T>(int size, long range, Random random)
            where T : unmanaged, INumber<T>, IMinMaxValue<T>
        {
            var solver = new AssignmentSolver<T>();
            solver.Reset(size);
            Pair[] open =
            [
                .. Enumerable.Range(0, size * size)
                    .Select(cell => new Pair(cell / size, cell % size))
                    .Where(pair => pair.Facility == pair.Location || random.Next(5) > 0),
            ];
            foreach ((int i, int j) in open)
            {
                solver.Costs[i, j] = T.CreateChecked(random.NextInt64(-range, range));
            }

            T total = solver.Solve();
            (T[] u, T[] v) = (solver.RowDuals.ToArray(), solver.ColumnDuals.ToArray());
            Assert.Equal(Enumerable.Range(0, size), solver.Assignment.ToArray().Order());
            Assert.DoesNotContain(
                open, pair => solver.Costs[pair.Facility, pair.Location] < u[pair.Facility] + v[pair.Location]);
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

    private sealed class Reader(Action<Block<float>, int, int> read) : ILeftReader<float>
    {
        public void Read<TEntry>(Block<TEntry> block, float scale, int row, int column)
            where TEntry : unmanaged => read(block.As<float>(), row, column);
    }
}
