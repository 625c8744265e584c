using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The projected eigenvalue bound of Hadley, Rendl and Wolkowicz, in integers and in O(m^3). The doubles only propose
/// vectors u, v and values λ, μ. With duals s[p] + t[q] &lt;= λ[p] μ[q], the sum of (λ[p] μ[q] - s[p] - t[q]) (u[p]' X
/// v[q])^2 is not negative for any assignment X, and all that it leaves of the cost is nearly linear. docs/proof.md has
/// the formulas. It is strong where flows are dense; closed pairs and rules only enter its last assignment problem.
/// </summary>
internal static class EigenvalueBound
{
    /// <summary>The leaders get no more binary places than this.</summary>
    private const int FinestExponent = 20;

    /// <summary>The bits of a whole assignment's leaders.</summary>
    private const int TotalBits = 56;

    /// <summary>About the nanoseconds that a subproblem of this size takes.</summary>
    public static double Work(int m) => (double)m * m * (150 + (2.0 * m));

    /// <summary>Null below three free facilities, and for entries beyond about 2^55.</summary>
    /// <exception cref="OperationCanceledException">It was cancelled.</exception>
    [MethodImpl(Simd.Hot)]
    public static DualBound? Evaluate(Subproblem problem, CancellationToken cancellation)
    {
        int m = problem.Size;
        if (m < 3
            || RoundedSpectrum.Of(problem.Flow, m, isRising: false, cancellation) is not { } ofFlows
            || RoundedSpectrum.Of(problem.Distance, m, isRising: true, cancellation) is not { } ofDistances)
        {
            return null;
        }

        (long[] s, long[] t) = Duals(ofFlows.Values, ofDistances.Values);
        Side flow = new(ofFlows, s, m), distance = new(ofDistances, t, m);
        int scale = ofFlows.Exponent + ofDistances.Exponent;
        long[] skew = SkewLeaders(problem, cancellation);
        Int128[] symmetric = new Int128[m * m], plain = new Int128[m * m];
        Int128 largest = 1;
        for (int cell = 0; cell < plain.Length; cell++)
        {
            (int i, int j) = problem.PairAt(cell);
            symmetric[cell] = checked(
                flow.Rest.Meeting(i, distance.Scaled, j) + distance.Rest.Meeting(j, flow.Model, i)
                + flow.Gram.Meeting(i, distance.Weighted, j) + distance.Gram.Meeting(j, flow.Weighted, i));
            plain[cell] = ((Int128)problem.Linear[cell] << 2) + skew[cell];
            largest = Int128.Max(largest, Int128.Abs(symmetric[cell] >> scale) + Int128.Abs(plain[cell]));
        }

        int exponent = Math.Min(FinestExponent, TotalBits - 1 - (int)Int128.Log2(largest * m));
        var solver = new AssignmentSolver<long>(cancellation);
        solver.Reset(m);
        for (int cell = 0; cell < plain.Length; cell++)
        {
            if (problem.Open[cell])
            {
                Int128 leader = Shift(symmetric[cell], exponent - scale) + Shift(plain[cell], exponent);
                solver.Costs[cell / m, cell % m] = (long)leader;
            }
        }

        Int128 missed = checked(
            (flow.Rest.AllMisses * LargestOffDiagonal(ofDistances.Scaled, m))
            + (distance.Rest.AllMisses * LargestOffDiagonal(ofFlows.Model, m))
            + (flow.Gram.MostInRow * distance.Mass) + (distance.Gram.MostInRow * flow.Mass));
        Int128 ofOffsets = (ofFlows.Offset * distance.Total) + (ofDistances.Offset * flow.Total)
            + (Math.BigMul(ofFlows.Offset, ofDistances.Offset) * m * (m - 1));
        Int128 constant = Shift(-missed, exponent - scale) + Shift(ofOffsets, exponent);
        var step = new BoundStep(null, [], []) { Spectra = new Spectra(exponent, flow.Spectrum, distance.Spectrum) };
        return OuterProblem.Solve(problem, solver, exponent + 2, constant, step);
    }

    /// <summary>Times 2^exponent, rounded down.</summary>
    private static Int128 Shift(Int128 value, int exponent) =>
        exponent >= 0 ? value << exponent : value >> Math.Min(-exponent, 127);

    /// <summary>
    /// For falling λ and rising μ, duals that are tight where p = q. The roundings' effect grows with their size, so
    /// the middle one of t is made 0.
    /// </summary>
    private static (long[] S, long[] T) Duals(int[] falling, int[] rising)
    {
        var t = new long[rising.Length];
        for (int q = 1; q < t.Length; q++)
        {
            t[q] = t[q - 1] + ((long)falling[q - 1] * (rising[q] - rising[q - 1]));
        }

        long middle = t.Order().ElementAt(t.Length / 2);
        t = Array.ConvertAll(t, dual => dual - middle);

        // Taking the least over all q makes them duals whatever the order is.
        long Least(int value) => rising.Zip(t, (other, dual) => ((long)value * other) - dual).Min();
        return (Array.ConvertAll(falling, Least), t);
    }

    private static long LargestOffDiagonal(long[] matrix, int m) =>
        matrix.Where((_, cell) => cell % (m + 1) != 0).Max(Math.Abs);

    /// <summary>Gilmore and Lawler's leaders of F - F' and D - D', which matter only if neither is zero.</summary>
    [MethodImpl(Simd.Hot)]
    private static long[] SkewLeaders(Subproblem problem, CancellationToken cancellation)
    {
        int m = problem.Size;
        long[][] flows = SortedSkew(problem.Flow, m), distances = SortedSkew(problem.Distance, m);
        var leaders = new long[m * m];
        bool IsZero(long[][] rows) => rows.All(row => row[0] == 0 && row[^1] == 0);
        for (int i = IsZero(flows) || IsZero(distances) ? m : 0; i < m; i++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int j = 0; j < m; j++)
            {
                long[] rising = flows[i], other = distances[j];
                long sum = 0;
                for (int t = 0; t < rising.Length; t++)
                {
                    sum += rising[t] * other[^(t + 1)];
                }

                leaders[(i * m) + j] = sum;
            }
        }

        return leaders;
    }

    private static long[][] SortedSkew(long[] matrix, int m)
    {
        var rows = new long[m][];
        for (int i = 0; i < m; i++)
        {
            rows[i] = new long[m - 1];
            for (int t = 1; t < m; t++)
            {
                int k = (i + t) % m;
                rows[i][t - 1] = matrix[(i * m) + k] - matrix[(k * m) + i];
            }

            Array.Sort(rows[i]);
        }

        return rows;
    }

    /// <summary>What the leaders need of one side.</summary>
    private sealed class Side
    {
        public Side(RoundedSpectrum rounded, long[] duals, int m)
        {
            Scaled = LineSums.Of(rounded.Scaled, m);
            Model = LineSums.Of(rounded.Model, m);
            (Weighted, Mass) = rounded.Weighted(duals);
            Rest = new LineModel([.. rounded.Scaled.Zip(rounded.Model, (entry, model) => entry - model)], m);
            Gram = new LineModel(rounded.Gram, m);
            Total = Scaled.OffDiagonal.Aggregate((sum, row) => sum + row) >> rounded.Exponent;
            Spectrum = rounded.ToSpectrum(duals, Rest.Lines, Gram.Lines);
        }

        public LineSums Scaled { get; }

        public LineSums Model { get; }

        public LineSums Weighted { get; }

        public Int128 Mass { get; }

        /// <summary>What the model leaves of the scaled matrix.</summary>
        public LineModel Rest { get; }

        public LineModel Gram { get; }

        /// <summary>The sum of A.</summary>
        public Int128 Total { get; }

        public Spectrum Spectrum { get; }
    }
}
