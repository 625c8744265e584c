using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The relaxation's bound in integers. For any integer W and U and any assignment x, with L the subproblem's own integers,
/// 2^e x'(2L)x &gt;= x'(floor(2^e 2L) - WW' + EU' - UE')x, so the floats only propose W and U.
/// </summary>
internal sealed class ExactBound(Team team) : TwoLevelBound<long>(team)
{
    /// <summary>Rows of W no longer than 2^15.5 keep a proof short, and cost about 3e-5 of the bound.</summary>
    public const int CoarseBits = 31;

    /// <summary>No term of the matrix exceeds 2^46, so sums over 64 facilities, twice over, stay inside 64 bits.</summary>
    public const int FineBits = 46;

    /// <summary>Bounds a leader that no assignment supports; still far above any other.</summary>
    private const long LargestLeader = 1L << 55;

    /// <summary>Costs have at most 60 bits, so a sound multiplier needs no lower exponent, and no shift by it overflows.</summary>
    private const int LeastExponent = -30;

    private readonly Product<double> product = new(team);
    private readonly Dense<double> factor = new(), factorRows = new(), gram = new();
    private readonly Dense<long> shares = new();
    private readonly ExactCuts cuts = new();
    private Subproblem problem = null!;
    private int exponent;

    /// <summary>Rounds the iterate so that the entries of WW' have up to <paramref name="bits"/> bits, and evaluates it.</summary>
    public DualBound Certify<T>(Subproblem subproblem, DualPoint<T> iterate, int bits)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        Witness witness = Round(subproblem, iterate, bits);
        return Evaluate(subproblem, iterate.Pairs, witness);
    }

    [MethodImpl(Simd.Hot)]
    public DualBound Evaluate(Subproblem subproblem, PairList pairs, Witness witness)
    {
        Use(pairs);
        (problem, exponent) = (subproblem, witness.Exponent);
        int lines = 2 * pairs.Size, rank = witness.Rank;
        factor.Reset(pairs.Padded, rank);
        factorRows.Reshape(rank, pairs.Padded);
        gram.Reshape(pairs.Padded, pairs.Padded);
        shares.Reshape(lines, pairs.Count);
        for (int a = 0; a < pairs.Count; a++)
        {
            Span<double> row = factor.Row(a);
            for (int t = 0; t < rank; t++)
            {
                row[t] = witness.Factor[(a * rank) + t];
            }

            // By Cauchy-Schwarz every partial sum of WW' is then an integer below 2^53, which doubles hold exactly.
            ArgumentOutOfRangeException.ThrowIfGreaterThan(Simd.Dot<double>(row, row), 1L << FineBits);
            for (int line = 0; line < lines; line++)
            {
                shares[line, a] = (long)witness.Shares[(a * lines) + line] << witness.ShareExponent;
            }
        }

        Transposition.Copy(factor.All, factorRows.All);
        product.MultiplyLower(factor.All, factorRows.All, gram.All);
        Transposition.Mirror(gram.All);
        long constant = cuts.Load(witness.Cuts, pairs.Size);
        Solve();
        return new DualBound(subproblem, Outer, exponent + 1, witness, constant);
    }

    [MethodImpl(Simd.Hot)]
    protected override unsafe void WriteRow(int a, Dense<long> costs)
    {
        int m = Pairs.Size, i = Pairs.Facility[a], j = Pairs.Location[a], up = Math.Max(exponent, 0), down = Math.Max(-exponent, 0);
        long* flowOut = stackalloc long[6 * m], flowIn = flowOut + m, distanceOut = flowIn + m, distanceIn = distanceOut + m, own = distanceIn + m;
        for (int t = 0; t < m; t++)
        {
            (flowOut[t], flowIn[t]) = (problem.Flow[(i * m) + t] << up, problem.Flow[(t * m) + i] << up);
            (distanceOut[t], distanceIn[t]) = (problem.Distance[(j * m) + t], problem.Distance[(t * m) + j]);

            // With UE' added the row is nearly reduced already, which shortens the augmenting paths.
            (own[t], own[m + t]) = (shares[t, a], shares[m + t, a]);
        }

        long* added = stackalloc long[costs.Stride * m];
        cuts.Write(i, j, new Span<long>(added, costs.Stride * m), costs.Stride);
        long* target = costs.Pointer(0), ofFacility = shares.Pointer(i), ofLocation = shares.Pointer(m + j);
        double* squares = gram.Pointer(a);
        fixed (int* cells = Cells, facility = Pairs.Facility, location = Pairs.Location)
        {
            for (nint b = 0, count = Pairs.Count; b < count; b++)
            {
                nint k = facility[b], l = location[b];
                target[cells[b]] = (((flowOut[k] * distanceOut[l]) + (flowIn[k] * distanceIn[l])) >> down)
                    - double.ConvertToIntegerNative<long>(squares[b]) + ofFacility[b] + ofLocation[b] + own[k] + own[m + l] + added[cells[b]];
            }

            target[cells[a]] += ((2 * problem.Linear[(i * m) + j]) << up) >> down;
        }
    }

    /// <summary>Row a of UE' adds up to the same in every assignment: each line's share once. It was added once, and is to be subtracted.</summary>
    [MethodImpl(Simd.Hot)]
    protected override long Leader(int a, long rowMinimum)
    {
        for (int line = 0; line < shares.Rows; line++)
        {
            rowMinimum -= 2 * shares[line, a];
        }

        return Math.Min(rowMinimum, LargestLeader);
    }

    [MethodImpl(Simd.Hot)]
    private static double Largest(long[] values)
    {
        long largest = 1;
        foreach (long value in values)
        {
            largest = Math.Max(largest, Math.Abs(value));
        }

        return largest;
    }

    [MethodImpl(Simd.Hot)]
    private static Witness Round<T>(Subproblem subproblem, DualPoint<T> iterate, int bits)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int count = iterate.Pairs.Count, rank = iterate.Factor.Columns, lines = 2 * subproblem.Size;
        (Block<T> w, Dense<T> u) = (iterate.Factor, iterate.Shares);
        double longestRow = 0, largestShare = 0;
        for (int a = 0; a < count; a++)
        {
            longestRow = Math.Max(longestRow, double.CreateTruncating(Simd.Dot<T>(w.Row(a), w.Row(a))));
            for (int line = 0; line < lines; line++)
            {
                largestShare = double.MaxNative(largestShare, Math.Abs(double.CreateTruncating(u[line, a])));
            }
        }

        // The margin of 1% on a row's squared length covers its rounding.
        double twiceBeta = 2 * iterate.Penalty;
        double largestCost = 2 * Math.Max(Largest(subproblem.Linear), Largest(subproblem.Flow) * Largest(subproblem.Distance));
        int exponent = Math.Min(
            bits - 1 - Math.ILogB(Math.Max(1.01 * twiceBeta * longestRow, 1e-30)),
            FineBits - 1 - Math.ILogB(Math.Max(largestCost, twiceBeta * Math.Max(largestShare, iterate.Cuts.Sum(cut => (double)cut.Multiplier)))));
        if (exponent < LeastExponent)
        {
            // The multiplier dwarfs every cost, so its bound would be worthless; the zero one is as valid.
            return new Witness(FineBits - 1 - Math.ILogB(largestCost), Padding.Quantum, new int[count * Padding.Quantum], 0, new int[count * lines], CutSet.None);
        }

        double scale = Math.ScaleB(twiceBeta, exponent);

        // Shares are rounded about as finely as rounding W moves an entry of WW', but always to fit 31 bits.
        int shareExponent = Math.Max(0, Math.Max(
            (Math.ILogB(Math.Max(1, scale * longestRow)) / 2) - 1, Math.ILogB(Math.Max(1, scale * largestShare)) - 29));
        double factorScale = Math.Sqrt(scale), shareScale = Math.ScaleB(scale, -shareExponent);
        int[] factor = GC.AllocateUninitializedArray<int>(count * rank), shares = new int[count * lines];
        for (int a = 0; a < count; a++)
        {
            for (int t = 0; t < rank; t++)
            {
                factor[(a * rank) + t] = double.ConvertToIntegerNative<int>(Math.Round(double.CreateTruncating(w.Row(a)[t]) * factorScale));
            }

            for (int line = 0; line < lines; line++)
            {
                shares[(a * lines) + line] = double.ConvertToIntegerNative<int>(Math.Round(double.CreateTruncating(u[line, a]) * shareScale));
            }
        }

        List<(Triangle, long Weight)> weights = iterate.Cuts.ConvertAll(cut => (cut.Triangle, (long)Math.Round(cut.Multiplier * scale / 2)));
        weights.RemoveAll(cut => cut.Weight <= 0);
        return new Witness(exponent, rank, factor, shareExponent, shares, weights.Count == 0 ? CutSet.None : new CutSet(iterate.CutsOfLocations, iterate.Regions, weights));
    }
}
