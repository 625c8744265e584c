using QapBnB.Numerics;
using static QapBnB.Tests.MatrixChecks;
using Matrix = MathNet.Numerics.LinearAlgebra.Matrix<double>;

namespace QapBnB.Tests;

/// <summary>The products that take 16 bits where the processor can, and their twins in full precision.</summary>
[Trait("Path", "Portable")]
[Trait("Path", "Checked")]
public class ShortProductTests
{
    [Theory]
    [InlineData(8, 8)]
    [InlineData(24, 16)]
    [InlineData(56, 40)]
    [InlineData(136, 104)]
    public void Rows_of_a_Gram_matrix_are_those_of_the_factor_that_is_left(int order, int rank)
    {
        using var team = new Team(1, default);
        Matrix w = Matrix.Build.Random(order, rank, order)
            .MapIndexed((a, t, x) => a == 3 || (a == 4 && t > 0) ? 0 : x * Math.Pow(10, (a % 7) - 4));
        foreach (bool coarse in new[] { false, true })
        {
            IGram<float> gram = Gram.For<float>(team, coarse);
            Dense<float> factor = From<float>(w), result = new(order, order);
            gram.Load(factor.All);
            for (int first = 0; first < order; first += 32)
            {
                gram.Take(first, [.. w.EnumerateRows().Skip(first).Take(32).Select(row => (float)row.DotProduct(row))]);
            }

            for (int first = 0, end; first < order; first = end)
            {
                end = Math.Min(order, first + 1 + (first % 13));
                gram.Expand(first, result.Slice(first, 0, end - first, Padding.Up(end)), 0);
            }

            Matrix left = To(factor);
            double[] lengths = [.. w.RowNorms(2)];
            double rounding = coarse ? 1.6e-5 : 1e-7;
            Assert.DoesNotContain(
                (left - w).EnumerateIndexed(), entry => Math.Abs(entry.Item3) > rounding * lengths[entry.Item1]);
            Assert.DoesNotContain(
                (To(result) - (left * left.Transpose())).LowerTriangle().EnumerateIndexed(),
                entry => !(Math.Abs(entry.Item3) <= 1e-6 * lengths[entry.Item1] * lengths[entry.Item2]));
        }
    }

    [Theory]
    [InlineData(8, 8, 1)]
    [InlineData(40, 24, 1)]
    [InlineData(88, 56, 1)]
    [InlineData(208, 72, 1)]
    [InlineData(216, 96, 3)]
    public void A_symmetric_matrix_of_any_size_multiplies_as_in_MathNet_and_is_shown_whole(
        int order, int width, int threads)
    {
        using var team = new Team(threads, default) { Width = threads };
        Matrix half = Matrix.Build.Random(order, order, 1);
        Matrix w = Matrix.Build.Random(order, width, 2).MapIndexed((_, t, x) => x * Math.Pow(10, (t % 5) - 2));
        foreach (bool coarse in new[] { false, true })
        {
            ISymmetricMatrix<float> matrix = SymmetricMatrix.For<float>(team, coarse);
            matrix.Reshape(order);
            foreach (double size in new[] { 0.1, 0.12, 1e4, 1e-5 })
            {
                Matrix h = (half + half.Transpose()) * size;
                var reader = new Collector(order);
                Matrix normalise = Matrix.Build.DenseOfDiagonalVector(1 / (h * w).ColumnNorms(2));
                AssertClose(h * w * normalise, Multiply(team, matrix, h, w, reader) * normalise, coarse ? 3e-3 : 1e-5);
                AssertClose(h / size, reader.Seen / size, coarse ? 2e-4 : 1e-6);
            }
        }
    }

    [Fact]
    public void Rows_and_columns_that_point_the_same_way_do_not_overflow()
    {
        using var team = new Team(1, default);
        ISymmetricMatrix<float> matrix = SymmetricMatrix.For<float>(team, coarse: true);
        matrix.Reshape(200);
        Matrix h = Matrix.Build.Dense(200, 200, (a, b) => Math.Min(a, b) == 0 ? 1.99 : 0);
        Matrix w = Matrix.Build.Dense(200, 8, (a, t) => t == 0 ? 1 : a == t - 1 ? -1 : 0);
        AssertClose(h * w, Multiply(team, matrix, h, w, null), 2e-3);
    }

    [Theory]
    [InlineData(32767, 32767, true)]
    [InlineData(-32767, 32767, true)]
    [InlineData(32768, 0, false)]
    [InlineData(-32768, -32768, false)]
    [InlineData(1 << 23, -(1 << 23), false)]
    public void An_integer_Gram_matrix_is_exact_up_to_the_limits_of_each_way(int first, int second, bool fitsShorts)
    {
        foreach ((int order, int rank) in new[] { (3, 8), (24, 16), (77, 40) })
        {
            var random = new Random(order);
            int[] table = [.. Enumerable.Range(0, order * rank).Select(_ => random.Next(-5000, 5000))];
            Array.Clear(table, 0, 2 * rank);
            (table[0], table[1], table[rank], table[rank + 1]) = (first, second, -first, -second);
            CheckExact(table, rank, [.. Enumerable.Range(0, order).Reverse()], fitsShorts);
        }
    }

    [Fact]
    public void Short_entries_in_a_row_that_is_too_long_for_32_bits_are_exact_too() =>
        CheckExact([.. Enumerable.Repeat(16384, 8), .. Enumerable.Repeat(-16384, 8)], 8, [0, 1], fitsShorts: false);

    [Fact]
    public void A_row_that_is_too_long_for_doubles_is_refused()
    {
        using var team = new Team(1, default);
        Assert.Throws<ArgumentOutOfRangeException>(
            () => new IntegerGram(team).Load([int.MinValue, 0, 0, 0, 0, 0, 0, 0], 8, [0]));
    }

    private static void CheckExact(int[] table, int rank, int[] chosen, bool fitsShorts)
    {
        using var team = new Team(2, default);
        var gram = new IntegerGram(team);
        var row = new Dense<long>(1, Padding.Up(chosen.Length));
        long Inner(int a, int b) =>
            Enumerable.Range(0, rank).Sum(t => (long)table[(a * rank) + t] * table[(b * rank) + t]);
        gram.Load(table, rank, chosen);
        Assert.Equal(fitsShorts && Shorts.AreSupported, gram.IsShort);
        Assert.Equal(chosen.Max(a => Inner(a, a)), gram.LongestRow);
        for (int a = 0; a < chosen.Length; a++)
        {
            int member = a / IntegerGram.BandRows % 2;
            if (a % IntegerGram.BandRows == 0)
            {
                gram.Expand(a, Math.Min(IntegerGram.BandRows, chosen.Length - a), member);
            }

            gram.Read(a % IntegerGram.BandRows, member, row.Row(0));
            Assert.Equal(chosen.Select(b => Inner(chosen[a], b)), row.Row(0)[..chosen.Length].ToArray());
        }
    }

    private static Matrix Multiply(
        Team team, ISymmetricMatrix<float> matrix, Matrix h, Matrix w, ILeftReader<float> reader)
    {
        Assert.True(TryWrite(team, matrix, h) || TryWrite(team, matrix, h));
        var result = new Dense<float>(w.RowCount, w.ColumnCount);
        float[] squaredLengths = [.. w.ColumnNorms(2).Select(length => (float)(length * length))];
        matrix.Multiply(From<float>(w).All, squaredLengths, result.All, reader);
        return To(result);
    }

    private sealed class Collector(int order) : ILeftReader<float>
    {
        public Matrix Seen { get; } = Matrix.Build.Dense(order, order);

        public void Read<TEntry>(Block<TEntry> block, float scale, int row, int column)
            where TEntry : unmanaged
        {
            for (int cell = 0; cell < block.Rows * block.Columns; cell++)
            {
                (int a, int b) = Math.DivRem(cell, block.Columns);
                Seen[row + a, column + b] += scale * Convert.ToDouble(block.Row(a)[b], null);
            }
        }
    }
}
