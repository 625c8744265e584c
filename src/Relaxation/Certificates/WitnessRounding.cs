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
    /// <summary>Costs have at most 60 bits, so a sound multiplier needs no lower exponent, and no shift by it overflows.</summary>
    private const int LeastExponent = -30;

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

    /// <summary>Scales the point so that the entries of WW' have up to <paramref name="bits"/> bits, and no other term more than the fine bits.</summary>
    [MethodImpl(Simd.Hot)]
    public static Witness Round<T>(Subproblem subproblem, DualPoint<T> iterate, int bits, Team team)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int[] pairOf = iterate.Pairs.PairOfRow;
        int count = iterate.Pairs.Count, rank = iterate.Factor.Columns, lines = 2 * subproblem.Size;
        (Block<T> w, Dense<T> u) = (iterate.Factor, iterate.Shares);
        ReadOnlySpan<T> inverses = iterate.Scales.Inverses;
        double longestRow = 0, largestShare = 0;
        for (int a = 0; a < count; a++)
        {
            longestRow = Math.Max(longestRow, double.CreateTruncating(Simd.Dot<T>(w.Row(a), w.Row(a))) / iterate.Scales.Squares[a]);
        }

        for (int line = 0; line < lines; line++)
        {
            T largest = T.Zero;
            ReadOnlySpan<T> ofLine = u.Row(line);
            for (int a = 0; a < count; a++)
            {
                largest = T.MaxNative(largest, T.Abs(ofLine[a] * inverses[a]));
            }

            largestShare = Math.Max(largestShare, double.CreateTruncating(largest));
        }

        double cutTotal = 0;
        foreach (Inequality cut in iterate.Cuts)
        {
            cutTotal += cut.Multiplier;
        }

        // The margin of 1% on a row's squared length covers its rounding.
        double twiceBeta = 2 * iterate.Penalty;
        double largestCost = 2 * Math.Max(Largest(subproblem.Linear), (double)Largest(subproblem.Flow) * Largest(subproblem.Distance));
        int exponent = Math.Min(
            bits - 1 - Math.ILogB(Math.Max(1.01 * twiceBeta * longestRow, 1e-30)),
            ExactBound.FineBits - 1 - Math.ILogB(Math.Max(largestCost, twiceBeta * Math.Max(largestShare, cutTotal))));
        if (exponent < LeastExponent)
        {
            // The multiplier dwarfs every cost, so its bound would be worthless; the zero one is as valid.
            return new Witness(ExactBound.FineBits - 1 - Math.ILogB(largestCost), Padding.Quantum, new int[pairOf.Length * Padding.Quantum], 0, new int[pairOf.Length * lines], CutSet.None);
        }

        double scale = Math.ScaleB(twiceBeta, exponent);

        // Shares are rounded about as finely as rounding W moves an entry of WW', but always to fit 31 bits.
        int shareExponent = Math.Max(0, Math.Max(
            (Math.ILogB(Math.Max(1, scale * longestRow)) / 2) - 1, Math.ILogB(Math.Max(1, scale * largestShare)) - 29));
        double factorScale = Math.Sqrt(scale), shareScale = Math.ScaleB(scale, -shareExponent);
        int[] factor = GC.AllocateUninitializedArray<int>(pairOf.Length * rank), shares = GC.AllocateUninitializedArray<int>(pairOf.Length * lines);
        team.ForRows(pairOf.Length, (first, end, _) => RoundRows(iterate, first, end, factorScale, factor, shareScale, shares));
        var weights = new List<(Triangle, long)>(iterate.Cuts.Length);
        foreach (Inequality cut in iterate.Cuts)
        {
            if ((long)Math.Round(cut.Multiplier * scale / 2) is > 0 and long weight)
            {
                weights.Add((cut.Triangle, weight));
            }
        }

        return new Witness(exponent, rank, factor, shareExponent, shares, weights.Count == 0 ? CutSet.None : new CutSet(iterate.CutsOfLocations, iterate.Regions, weights));
    }

    [MethodImpl(Simd.Hot)]
    private static void RoundRows<T>(DualPoint<T> iterate, int first, int end, double factorScale, int[] factor, double shareScale, int[] shares)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (int rank, int[] headLines) = (iterate.Factor.Columns, iterate.Pairs.HeadLines);
        for (int row = first; row < end; row++)
        {
            int a = iterate.Pairs.PairOfRow[row];
            double inverse = double.CreateTruncating(iterate.Scales.Inverses[a]);
            Simd.Round<T>(factorScale * inverse, iterate.Factor.Row(a), factor.AsSpan(row * rank, rank));
            for (int line = 0; line < headLines.Length; line++)
            {
                double share = double.CreateTruncating(iterate.Shares[headLines[line], a]);
                shares[(row * headLines.Length) + line] = double.ConvertToIntegerNative<int>(Math.Round(shareScale * inverse * share));
            }
        }
    }
}
