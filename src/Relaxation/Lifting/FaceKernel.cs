using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// K, the inverse of E'E on the complement of the lines' uses d. For any generalised inverse H of E'E and h = Hd, it is
/// H - hh' / d'h. Each side's own block of E'E is diagonal, so the longer side can be eliminated:
/// <code>
/// E'E = [A  B]     H = [0  0   ] + Q S^-1 Q',  where Q = [I       ]  and S = A - B D^-1 B'
///       [B' D]         [0  D^-1]                         [-D^-1 B']
/// </code>
/// With c lines on the shorter side, K is thus a diagonal plus a product of rank c + 1. It stays in that form if c is
/// small, as with few facilities on many locations.
/// </summary>
internal sealed class FaceKernel<T>(CancellationToken cancellation)
    where T : unmanaged, IFloatingPointIeee754<T>
{
    /// <summary>A pivot of S is at least about 1/m or else zero, so any threshold in between will do.</summary>
    private const double ZeroPivot = 1e-7;

    /// <summary>The two factors are quicker than their product once the lines are this many times the rank.</summary>
    private const int LinesPerRank = 4;

    /// <summary>It has no helpers, since it may run inside another product's pass.</summary>
    private readonly Product<T> product = new(new Team(1, cancellation));

    /// <summary>Q' and then h', and S^-1 Q' and then -h' / d'h.</summary>
    private readonly Dense<double> basis = new(), weightedBasis = new();
    private readonly Dense<double> schur = new();

    /// <summary>K is the diagonal plus left times right.</summary>
    private readonly Dense<T> left = new(), right = new();
    private readonly Dense<T> whole = new();
    private readonly Dense<T> reduced = new();
    private double[] diagonal = [];

    private bool IsFactored => left.Rows >= LinesPerRank * left.Columns;

    /// <param name="lines">The pattern of E.</param>
    /// <param name="squares">The squares of its entries, by pair.</param>
    /// <param name="uses">d.</param>
    public void Load(PairLines lines, double[] squares, ReadOnlySpan<double> uses)
    {
        Eliminate(lines, squares);
        Inversion.Sweep(schur, ZeroPivot);
        WeighBasis(uses);
        Round();
    }

    /// <summary>result = K sums. Both have a row per line, padded.</summary>
    [MethodImpl(Simd.Hot)]
    public void Multiply(Dense<T> sums, Dense<T> result)
    {
        result.Reshape(sums.Rows, sums.Columns);
        if (!IsFactored)
        {
            product.Multiply(whole.All, sums.All, result.All);
            return;
        }

        reduced.Reshape(right.Rows, sums.Columns);
        product.Multiply(right.All, sums.All, reduced.All);
        product.Multiply(left.All, reduced.All, result.All);
        for (int line = 0; line < diagonal.Length; line++)
        {
            Simd.AddScaled<T>(T.CreateTruncating(diagonal[line]), sums.Row(line), result.Row(line));
        }
    }

    /// <summary>Finds D^-1, Q' and S.</summary>
    [MethodImpl(Simd.Hot)]
    private void Eliminate(PairLines lines, double[] squares)
    {
        bool keepsFacilities = 2 * lines.Size <= lines.LineCount;
        int kept = keepsFacilities ? lines.Size : lines.LineCount - lines.Size;
        int firstKept = keepsFacilities ? 0 : lines.Size;
        int firstEliminated = lines.Size - firstKept;
        int[] keptLine = keepsFacilities ? lines.Facility : lines.Location;
        int[] eliminatedLine = keepsFacilities ? lines.Location : lines.Facility;

        // Until it is weighed, the second basis holds B.
        Dense<double> between = weightedBasis;
        diagonal = new double[lines.LineCount];
        schur.Reset(kept, kept);
        basis.Reset(kept + 1, lines.LineCount);
        between.Reset(kept + 1, lines.LineCount);
        for (int a = 0; a < lines.Count; a++)
        {
            schur[keptLine[a], keptLine[a]] += squares[a];
            between[keptLine[a], firstEliminated + eliminatedLine[a]] = squares[a];
            diagonal[firstEliminated + eliminatedLine[a]] += squares[a];
        }

        foreach (ref double entry in diagonal.AsSpan())
        {
            entry = entry > 0 ? 1 / entry : 0;
        }

        for (int i = 0; i < kept; i++)
        {
            between.Row(i).CopyTo(basis.Row(i));
            Simd.Multiply(-1.0, diagonal, basis.Row(i));
            basis[i, firstKept + i] = 1;
            for (int k = 0; k <= i; k++)
            {
                schur[k, i] = schur[i, k] += Simd.Dot<double>(basis.Row(i), between.Row(k));
            }
        }
    }

    /// <summary>Multiplies Q' by S^-1, and adds the rows for h.</summary>
    [MethodImpl(Simd.Hot)]
    private void WeighBasis(ReadOnlySpan<double> uses)
    {
        int kept = schur.Rows;
        weightedBasis.Reset(basis.Rows, basis.Columns);
        Span<double> h = basis.Row(kept);
        uses.CopyTo(h);
        Simd.Multiply(1.0, diagonal, h);
        for (int i = 0; i < kept; i++)
        {
            for (int k = 0; k < kept; k++)
            {
                Simd.AddScaled<double>(schur[i, k], basis.Row(k), weightedBasis.Row(i));
            }

            Simd.AddScaled<double>(Simd.Dot<double>(basis.Row(i), uses), weightedBasis.Row(i), h);
        }

        double alongUses = Simd.Dot<double>(h, uses);
        Simd.AddScaled<double>(alongUses > 0 ? -1 / alongUses : 0, h, weightedBasis.Row(kept));
    }

    /// <summary>Writes the factors in the iteration's precision, and multiplies them out if that pays.</summary>
    [MethodImpl(Simd.Hot)]
    private void Round()
    {
        int order = Padding.Up(diagonal.Length);
        left.Reset(order, Padding.Up(basis.Rows));
        right.Reset(left.Columns, order);
        for (int t = 0; t < basis.Rows; t++)
        {
            for (int line = 0; line < diagonal.Length; line++)
            {
                left[line, t] = T.CreateTruncating(weightedBasis[t, line]);
                right[t, line] = T.CreateTruncating(basis[t, line]);
            }
        }

        if (!IsFactored)
        {
            whole.Reshape(order, order);
            product.Multiply(left.All, right.All, whole.All);
            for (int line = 0; line < diagonal.Length; line++)
            {
                whole[line, line] += T.CreateTruncating(diagonal[line]);
            }
        }
    }
}
