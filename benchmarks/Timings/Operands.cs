using QapBnB.Numerics;

namespace QapBnB.Benchmarks;

/// <summary>Random matrices of the shapes that an iteration has at the root of a problem with 30 facilities.</summary>
internal sealed class Operands
{
    public const int Order = 912, Rank = 192;

    /// <summary>The operations of the state times W. The lower half of WW' takes half as many.</summary>
    public const double ProductFlops = 2.0 * Order * Order * Rank;

    public Operands()
    {
        var random = new Random(1);
        for (int a = 0; a < Order; a++)
        {
            for (int b = 0; b <= a; b++)
            {
                State[a, b] = random.NextSingle() - 0.5f;
                State[b, a] = State[a, b];
            }

            foreach (ref float entry in W.Row(a))
            {
                entry = random.NextSingle() - 0.5f;
            }
        }

        var transposed = new Dense<float>(Rank, Order);
        Transposition.Copy(W.All, transposed.All);
        new Product<float>(Alone).Multiply(transposed.All, W.All, SmallGram.All);
    }

    public static Team Alone { get; } = new(1, CancellationToken.None);

    /// <summary>Symmetric.</summary>
    public Dense<float> State { get; } = new(Order, Order);

    public Dense<float> W { get; } = new(Order, Rank);

    /// <summary>W'W.</summary>
    public Dense<float> SmallGram { get; } = new(Rank, Rank);

    /// <summary>Room for the state times W.</summary>
    public Dense<float> Image { get; } = new(Order, Rank);

    private Dense<float> Spare { get; } = new();

    /// <summary>A copy for a kernel to overwrite. It lasts until the next one is made.</summary>
    public Dense<float> CopyOf(Dense<float> matrix)
    {
        Spare.Reshape(matrix.Rows, matrix.Columns);
        matrix.Cells.CopyTo(Spare.Cells);
        return Spare;
    }
}
