using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Fits a sum of cuts to one side's matrix by greedy non-negative least squares. A set's cut is the table with 1 where
/// the set parts two elements. A constant per element is free, since a single element gives no inequality.
/// </summary>
internal static class RegionFit
{
    /// <summary>A table of integers whose centred norm is below this has none but for rounding.</summary>
    private const double ZeroNorm = 1e-6;

    public static Regions Of(Subproblem root, bool ofLocations, RegionTuning tuning)
    {
        int m = root.Size;
        long[] matrix = ofLocations ? root.Distance : root.Flow;
        double[] distance = Table(m, (j, l) => (double)matrix[(j * m) + l] + matrix[(l * m) + j]);
        List<ulong> candidates = RegionCandidates.Of(distance, m, tuning.Neighbours);
        var cuts = new double[candidates.Count][];
        for (int t = 0; t < cuts.Length; t++)
        {
            ulong set = candidates[t];
            cuts[t] = Normalised(Table(m, (j, l) => ((set >> j) ^ (set >> l)) & 1), m);
        }

        double[] residual = Normalised(distance, m);
        double whole = Simd.Dot<double>(residual, residual);
        List<int> chosen = Choose(cuts, residual, tuning);

        int[] elements = ofLocations ? root.Locations : root.Facilities;
        var sets = new bool[chosen.Count][];
        for (int t = 0; t < sets.Length; t++)
        {
            sets[t] = new bool[root.Instance.Size];
            for (int e = 0; e < m; e++)
            {
                sets[t][elements[e]] = ((candidates[chosen[t]] >> e) & 1) != 0;
            }
        }

        return new Regions(ofLocations, sets, whole - Simd.Dot<double>(residual, residual));
    }

    /// <summary>Returns the indices of the cuts chosen, and takes their fit out of the residual.</summary>
    private static List<int> Choose(double[][] cuts, double[] residual, RegionTuning tuning)
    {
        var weights = new double[cuts.Length];
        var chosen = new List<int>();

        // A round may drop sets as well as add one, so the rounds are limited too.
        for (int round = 0; round < 2 * tuning.MostSets && chosen.Count < tuning.MostSets; round++)
        {
            int best = 0;
            double bestOverlap = 0;
            for (int t = 0; t < cuts.Length; t++)
            {
                double overlap = chosen.Contains(t) ? 0 : Simd.Dot<double>(residual, cuts[t]);
                if (overlap > bestOverlap)
                {
                    best = t;
                    bestOverlap = overlap;
                }
            }

            if (bestOverlap < Math.Sqrt(tuning.LeastGain))
            {
                break;
            }

            chosen.Add(best);
            for (int step = 0; step < tuning.FittingRounds * chosen.Count; step++)
            {
                int t = chosen[step % chosen.Count];
                double change = Math.Max(-weights[t], Simd.Dot<double>(residual, cuts[t]));
                weights[t] += change;
                Simd.AddScaled(-change, cuts[t], residual);
            }

            chosen.RemoveAll(t => weights[t] * weights[t] < tuning.DroppedGain * tuning.LeastGain);
        }

        return chosen;
    }

    private static double[] Table(int m, Func<int, int, double> entry)
    {
        var table = new double[m * m];
        for (int cell = 0; cell < table.Length; cell++)
        {
            table[cell] = entry(cell / m, cell % m);
        }

        return table;
    }

    /// <summary>
    /// Takes the best u(j) + u(l) out of a symmetric table with a zero diagonal, and scales it to norm 1.
    /// </summary>
    private static double[] Normalised(double[] table, int m)
    {
        var sums = new double[m];
        double total = 0;
        for (int cell = 0; cell < table.Length; cell++)
        {
            sums[cell / m] += table[cell];
            total += table[cell];
        }

        total /= m - 1;
        for (int cell = 0; cell < table.Length; cell++)
        {
            (int j, int l) = Math.DivRem(cell, m);
            table[cell] = j == l ? 0 : table[cell] - ((sums[j] + sums[l] - total) / (m - 2));
        }

        double norm = Math.Sqrt(Simd.Dot<double>(table, table));
        Simd.Scale(norm > ZeroNorm ? 1 / norm : 0, table);
        return table;
    }
}
