using System.Numerics;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Owns U, the multipliers of the constraint that Y lies on the face: one for each pair and line. For a symmetric
/// matrix A, they are what makes A - EU' - UE' equal to PAP. Those of the padding are zero.
/// </summary>
internal sealed class LineMultipliers<T>(Face<T> face) : ILeftReader<T>
    where T : unmanaged, IFloatingPointIeee754<T>
{
    private readonly Dense<T> byPair = new();
    private readonly Dense<T> lineSums = new();
    private readonly Dense<T> weighted = new();
    private readonly Dense<T> change = new();

    /// <summary>U', a row per line.</summary>
    public Dense<T> ByLine { get; } = new();

    /// <summary>EU' + UE', as the kernels read it.</summary>
    public LineTerms<T> Terms { get; private set; } = null!;

    /// <summary>Starts at zero, for the face as it is loaded.</summary>
    public void Load()
    {
        int pairs = face.Pairs.Padded;
        ByLine.Reset(face.PaddedLines, pairs);
        byPair.Reset(pairs, face.PaddedLines);
        change.Reshape(pairs, face.PaddedLines);
        Terms = new LineTerms<T>(face.Pairs.MergedLines, face.Scales.UnitRow, ByLine.All, byPair.All);
    }

    public double SquaredNorm()
    {
        double sum = 0;
        for (int line = 0; line < ByLine.Rows; line++)
        {
            sum += double.CreateTruncating(Simd.Dot<T>(ByLine.Row(line), ByLine.Row(line)));
        }

        return sum;
    }

    /// <summary>Given R = A - EU' - UE' for the present U, finds the U of A.</summary>
    public void Update(Dense<T> rest) => ((ILeftReader<T>)this).Read(rest.All, T.One, 0, 0);

    /// <summary><see cref="Update"/>, a block of R at a time.</summary>
    void ILeftReader<T>.Read<TEntry>(Block<TEntry> block, T scale, int row, int column)
    {
        int order = face.Pairs.Padded;
        if (row == 0 && column == 0)
        {
            lineSums.Reset(face.PaddedLines, order);
        }

        face.AddLineSums(block, scale, row, column, lineSums);
        if (row + block.Rows == order && column + block.Columns == order)
        {
            Grow();
        }
    }

    /// <summary>U += (I - EKE' / 2) REK, where the line sums are E'R.</summary>
    private void Grow()
    {
        face.MultiplyByKernel(lineSums, weighted);
        Transposition.Copy(weighted.All, change.All);
        face.FindOffFace(change).Subtract(0, change.Rows, T.CreateTruncating(0.5));

        // A part along the lines' uses does not vanish on the face. K keeps it out only up to rounding errors, which
        // would add up over the iterations.
        LineKernels<T>.AddOrthogonally(change, byPair, face.Pairs.Count, face.UseDirection);
        Transposition.Copy(byPair.All, ByLine.All);
    }
}
