using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Rounds a multiplier in floats to the integers of a witness, in which merged twins get equal rows and columns.
/// A poor rounding weakens a bound, and cannot make it false.
/// </summary>
internal static class WitnessRounding
{
    /// <summary>
    /// Costs have at most 60 bits, so a sound multiplier needs no lower exponent, and no shift overflows.
    /// </summary>
    private const int LeastExponent = -30;

    /// <summary>Rounding a row of W lengthens its square by less than this factor.</summary>
    private const double RoundingMargin = 1.01;

    /// <summary>Stands for the squared length of a W of zeros, which has no logarithm.</summary>
    private const double LeastSquaredLength = 1e-30;

    /// <summary>U's entries are scaled to less than twice 2 to this power, so that they fit 31 bits.</summary>
    private const int LineMultiplierBits = 29;

    /// <summary>The largest absolute value, and at least 1.</summary>
    public static long Largest(long[] values)
    {
        long largest = 1;
        foreach (long value in values)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    /// <summary>
    /// Scales the point so that the entries of WW' have up to <paramref name="bits"/> bits, and no other term more
    /// than <see cref="ExactBound.FineBits"/>.
    /// </summary>
    public static Witness Round<T>(Subproblem problem, DualPoint<T> point, int bits, Team team)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int rows = point.Pairs.PairOfWitnessRow.Length;
        int lines = 2 * problem.Size;
        (double longestRow, double largestOfLines, double cutTotal) = Measure(point);
        double twiceBeta = 2 * point.Penalty;
        double largestProduct = (double)Largest(problem.Flow) * Largest(problem.Distance);
        double largestCost = 2 * Math.Max(Largest(problem.Linear), largestProduct);
        int exponent = Math.Min(
            ExponentFor(bits, Math.Max(RoundingMargin * twiceBeta * longestRow, LeastSquaredLength)),
            ExponentFor(ExactBound.FineBits, Math.Max(largestCost, twiceBeta * Math.Max(largestOfLines, cutTotal))));
        if (exponent < LeastExponent)
        {
            // The multiplier dwarfs every cost, so its bound would be worthless; the zero one is as valid.
            int ofCosts = ExponentFor(ExactBound.FineBits, largestCost);
            int least = Padding.Quantum;
            return new Witness(ofCosts, least, new int[rows * least], 0, new int[rows * lines], CutSet.None);
        }

        // U is rounded about as finely as rounding W moves an entry of WW', unless it would then not fit.
        double scale = Math.ScaleB(twiceBeta, exponent);
        int asFineAsGram = (Math.ILogB(Math.Max(1, scale * longestRow)) / 2) - 1;
        int fitting = Math.ILogB(Math.Max(1, scale * largestOfLines)) - LineMultiplierBits;
        int lineExponent = Math.Max(0, Math.Max(asFineAsGram, fitting));

        int rank = point.Factor.Columns;
        int[] factor = GC.AllocateUninitializedArray<int>(rows * rank);
        int[] ofLines = GC.AllocateUninitializedArray<int>(rows * lines);
        double factorScale = Math.Sqrt(scale);
        double lineScale = Math.ScaleB(scale, -lineExponent);
        team.ForRows(rows, (first, end, _) => RoundRows(point, first, end, factorScale, factor, lineScale, ofLines));
        return new Witness(exponent, rank, factor, lineExponent, ofLines, CutRounding.Round(point, scale));
    }

    /// <summary>The largest e for which 2^e times the size has no more than so many bits.</summary>
    private static int ExponentFor(int bits, double size) => bits - 1 - Math.ILogB(size);

    /// <summary>
    /// In plain units: the largest squared length of a row of W, U's largest entry, and the cuts' sum.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private static (double LongestRow, double LargestOfLines, double CutTotal) Measure<T>(DualPoint<T> point)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int count = point.Pairs.Count;
        double longestRow = 0;
        for (int a = 0; a < count; a++)
        {
            ReadOnlySpan<T> row = point.Factor.Row(a);
            longestRow = Math.Max(longestRow, double.CreateTruncating(Simd.Dot(row, row)) / point.Scales.Squares[a]);
        }

        ReadOnlySpan<T> inverses = point.Scales.Inverses;
        double largestOfLines = 0;
        for (int line = 0; line < 2 * point.Pairs.Size; line++)
        {
            T largest = T.Zero;
            ReadOnlySpan<T> ofLine = point.LineMultipliers.Row(line);
            for (int a = 0; a < count; a++)
            {
                largest = T.MaxNative(largest, T.Abs(ofLine[a] * inverses[a]));
            }

            largestOfLines = Math.Max(largestOfLines, double.CreateTruncating(largest));
        }

        double largestShift = 0;
        for (int a = 0; a < count; a++)
        {
            largestShift = Math.Max(largestShift, Math.Abs(ShiftOf(point, a)));
        }

        return (longestRow, largestOfLines + largestShift, CutRounding.Total(point));
    }

    [MethodImpl(Simd.Hot)]
    private static void RoundRows<T>(
        DualPoint<T> point, int first, int end, double factorScale, int[] factor, double lineScale, int[] ofLines)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int rank = point.Factor.Columns;
        int[] headLines = point.Pairs.HeadLines;
        for (int row = first; row < end; row++)
        {
            int a = point.Pairs.PairOfWitnessRow[row];
            double inverse = double.CreateTruncating(point.Scales.Inverses[a]);
            double shift = ShiftOf(point, a);
            Simd.Round<T>(factorScale * inverse, point.Factor.Row(a), factor.AsSpan(row * rank, rank));
            for (int line = 0; line < headLines.Length; line++)
            {
                double entry = double.CreateTruncating(point.LineMultipliers[headLines[line], a]);
                double scaled = lineScale * ((inverse * entry) + (line < point.Pairs.Size ? shift : 0));
                ofLines[(row * headLines.Length) + line] = double.ConvertToIntegerNative<int>(Math.Round(scaled));
            }
        }
    }

    /// <summary>
    /// The iteration spreads a pair's linear term v over its row and column, as (v(a) + v(b)) / 2(m - 1), while a
    /// witness has it on the diagonal. With this added to U on every facility's line, both give the same leaders.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static double ShiftOf<T>(DualPoint<T> point, int a)
        where T : unmanaged, IFloatingPointIeee754<T> =>
        point.LinearTerms.Length == 0 ? 0 : -point.LinearTerms[a] / (2 * (point.Pairs.Size - 1));
}
