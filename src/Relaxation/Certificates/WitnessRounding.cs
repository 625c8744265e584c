using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Rounds a multiplier in floats to the integers of a witness, in which merged twins stay merged.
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

    /// <summary>Stands for the size of a table of zeros, which has no logarithm.</summary>
    private const double LeastSize = 1e-30;

    /// <summary>U's entries are scaled to less than twice 2 to this power, so that they fit 31 bits.</summary>
    private const int LineMultiplierBits = 29;

    /// <summary>Where costs are capped, the cap lies this many bits above the other terms.</summary>
    private const int BitsBelowCap = 4;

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
    /// than <see cref="ExactBound.TermBits"/>.
    /// </summary>
    public static Witness Round<T>(Subproblem problem, DualPoint<T> point, int bits, Team team)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Twins twins = point.Pairs.Twins;
        TwinClasses? classes = twins.Any ? new TwinClasses(twins.OfLocations, twins.Head) : null;
        var merged = new MergedPairs(problem, classes);
        ArgumentOutOfRangeException.ThrowIfNotEqual(merged.Count, point.Pairs.Count);
        (double longestRow, double largestOfLines, double cutTotal) = Measure(point);
        double twiceBeta = 2 * point.Penalty;
        int OfMultiplier(int most) => Math.Min(
            ExponentFor(Math.Min(bits, most), RoundingMargin * twiceBeta * longestRow),
            ExponentFor(most, twiceBeta * Math.Max(largestOfLines, cutTotal)));

        int termBits = ExactBound.TermBits(problem.Size);
        double largestProduct = (double)Largest(problem.Flow) * Largest(problem.Distance);
        int ofCosts = ExponentFor(termBits, 2 * Math.Max(Largest(problem.Linear), largestProduct));
        int exponent = Math.Min(OfMultiplier(termBits), ofCosts);
        if (exponent < LeastExponent)
        {
            // The multiplier dwarfs every cost, so its bound would be worthless; the zero one is as valid.
            int[] zeros = new int[merged.Count * Padding.Quantum], noLines = new int[merged.Count * merged.Lines];
            return new Witness(ofCosts, Padding.Quantum, zeros, 0, noLines, CutSet.None) { Twins = classes };
        }

        // Costs that would take digits from the multiplier lose their constants, and are capped.
        PairConstants? constants = null;
        int belowCap = OfMultiplier(termBits - BitsBelowCap);
        if (belowCap > exponent && point.Cost?.Constants() is { } taken)
        {
            int reduced = Math.Min(belowCap, ExponentFor(termBits, Math.Max(1, -taken.Lowest)));
            constants = reduced > exponent ? new PairConstants(taken.OfFacilities, taken.OfLocations) : null;
            exponent = Math.Max(exponent, reduced);
        }

        // U is rounded about as finely as rounding W moves an entry of WW', unless it would then not fit.
        // The errors of a class's members add up where independent ones would cancel, so it takes more digits.
        double scale = Math.ScaleB(twiceBeta, exponent);
        int forTwins = int.Log2(twins.Copies.Max()) / 2;
        int asFineAsGram = (Math.ILogB(Math.Max(1, scale * longestRow)) / 2) - 1 - forTwins;
        int fitting = Math.ILogB(Math.Max(1, scale * largestOfLines)) - LineMultiplierBits;
        int lineExponent = Math.Max(0, Math.Max(asFineAsGram, fitting));

        int rank = point.Factor.Columns;
        int[] factor = GC.AllocateUninitializedArray<int>(merged.Count * rank);
        int[] ofLines = GC.AllocateUninitializedArray<int>(merged.Count * merged.Lines);
        CutSet cuts = CutRounding.Round(point.Cuts, point.Regions, scale);
        var witness = new Witness(exponent, rank, factor, lineExponent, ofLines, cuts)
        {
            Twins = classes,
            Constants = constants,
        };
        team.ForRows(merged.Count, (first, end, _) => RoundRows(point, merged, first, end, scale, witness));
        return witness;
    }

    /// <summary>The largest e for which 2^e times the size has no more than so many bits.</summary>
    private static int ExponentFor(int bits, double size) => bits - 1 - Math.ILogB(Math.Max(size, LeastSize));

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
        for (int line = 0; line < point.LineMultipliers.Rows; line++)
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

        largestOfLines += largestShift + (point.Shift?.Largest ?? 0);
        return (longestRow, largestOfLines, CutRounding.Total(point.Cuts));
    }

    [MethodImpl(Simd.Hot)]
    private static void RoundRows<T>(
        DualPoint<T> point, MergedPairs merged, int first, int end, double scale, Witness witness)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        PairList pairs = point.Pairs;
        double factorScale = Math.Sqrt(scale);
        double lineScale = Math.ScaleB(scale, -witness.LineExponent);
        int facilityLines = merged.Facilities.Count;
        int[] heads = [.. merged.Facilities.Heads, .. merged.Locations.Heads];
        int[] sources = new int[merged.Lines];
        for (int line = 0; line < sources.Length; line++)
        {
            sources[line] = pairs.MergedLineOf[(line < facilityLines ? 0 : pairs.Size) + heads[line]];
        }

        for (int a = first; a < end; a++)
        {
            int row = merged.RowOf(pairs.Facility[a], pairs.Location[a]);
            double inverse = double.CreateTruncating(point.Scales.Inverses[a]);
            double shift = ShiftOf(point, a);
            Span<int> ofFactor = witness.Factor.AsSpan(row * witness.Rank, witness.Rank);
            Simd.Round<T>(factorScale * inverse, point.Factor.Row(a), ofFactor);
            Span<int> ofLines = witness.LineMultipliers.AsSpan(row * sources.Length, sources.Length);
            for (int line = 0; line < sources.Length; line++)
            {
                bool isOfFacility = line < facilityLines;
                double entry = inverse * double.CreateTruncating(point.LineMultipliers[sources[line], a]);
                entry += isOfFacility ? shift : 0;
                entry += isOfFacility != pairs.IsByLocation && point.Shift is { } ofCuts ? ofCuts[a, heads[line]] : 0;
                ofLines[line] = double.ConvertToIntegerNative<int>(Math.Round(lineScale * entry));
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
