using BenchmarkDotNet.Attributes;
using QapBnB.Numerics;
using static QapBnB.Benchmarks.Operands;

namespace QapBnB.Benchmarks;

/// <summary>The matrix kernels. Those "in 16 bits" fall back to floats on a processor without AVX2.</summary>
public class MatrixTimings
{
    private readonly Operands operands = new();
    private readonly Product<float> product = new(Alone);
    private readonly ISymmetricMatrix<float> shortState = SymmetricMatrix.For<float>(Alone, coarse: true);
    private readonly IGram<float> shortGram = Gram.For<float>(Alone, coarse: true);
    private readonly IntegerGram integerGram = new(Alone);
    private readonly SymmetricEigen<float> eigen = new(CancellationToken.None);
    private readonly Dense<float> square = new(Order, Order);
    private readonly float[] squaredColumnLengths = new float[Rank];

    [GlobalSetup]
    public void Load()
    {
        shortState.Reshape(Order);
        RoundState();

        Dense<float> w = operands.W;
        int[] rows = [.. Enumerable.Range(0, Order)];
        shortGram.Load(w.All);
        shortGram.Take(0, Array.ConvertAll(rows, a => Simd.Dot<float>(w.Row(a), w.Row(a))));
        for (int t = 0; t < Rank; t++)
        {
            squaredColumnLengths[t] = operands.SmallGram[t, t];
        }

        var integers = new int[Order * Rank];
        Array.ForEach(rows, a => Simd.Round<float>(1000, w.Row(a), integers.AsSpan(a * Rank)));
        integerGram.Load(integers, Rank, rows);
    }

    [Benchmark(Description = "The state times W, in floats")]
    [Flops(ProductFlops)]
    public void FloatProduct() => product.Multiply(operands.State.All, operands.W.All, operands.Image.All);

    [Benchmark(Description = "The state times W, in 16 bits")]
    [Flops(ProductFlops)]
    public void ShortProduct() => shortState.Multiply(operands.W.All, squaredColumnLengths, operands.Image.All, null);

    [Benchmark(Description = "Rounding the state to 16 bits")]
    public void RoundState()
    {
        do
        {
            for (int a = 0; a < Order; a++)
            {
                operands.State.Row(a)[..Padding.Up(a + 1)].CopyTo(shortState.RowToWrite(a, 0));
                shortState.Take(a, 0);
            }
        }
        while (!shortState.TryFinish());
    }

    [Benchmark(Description = "WW', lower half, in 16 bits")]
    [Flops(ProductFlops / 2)]
    public void ShortGram() =>
        Alone.ForRows(Order, (first, end, _) => shortGram.Expand(first, square.Slice(first, 0, end - first, end), 0));

    [Benchmark(Description = "WW', whole, in exact integers")]
    [Flops(ProductFlops)]
    public void ExactGram()
    {
        for (int first = 0; first < Order; first += IntegerGram.BandRows)
        {
            integerGram.Expand(first, Math.Min(IntegerGram.BandRows, Order - first), 0);
        }
    }

    [Benchmark(Description = "Transposing the state")]
    public void Transpose() => Transposition.Copy(operands.State.All, square.All);

    [Benchmark(Description = "Eigenpairs of W'W")]
    public void Eigenpairs() => eigen.Decompose(operands.CopyOf(operands.SmallGram));
}
