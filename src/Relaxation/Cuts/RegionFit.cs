using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Fits a sum of cuts to one side's matrix by greedy non-negative least squares. A set's cut is the table with 1 where
/// the set parts two elements. A constant per element is free, since a single element gives no inequality, so all
/// tables are centred: the best u(j) + u(l) is taken out. The cuts' tables are never formed, as their inner products
/// follow from the sizes of the sets.
/// </summary>
internal static class RegionFit
{
    /// <summary>A table of integers whose centred norm is below this has none but for rounding.</summary>
    private const double ZeroNorm = 1e-6;

    public static Regions Of(Subproblem root, bool ofLocations, RegionTuning tuning)
    {
        int m = root.Size;
        double[] distance = ScaleGaps.Symmetrised(ofLocations ? root.Distance : root.Flow, m);
        ScaleGaps.Close(distance, m);
        IEnumerable<int> crossings = new Parts(root, ofLocations).Crossings();
        List<bool[]> candidates = RegionCandidates.Of(distance, m, tuning.Neighbours, crossings);
        Normalise(distance, m);
        List<Cut> cuts = candidates.ConvertAll(set => new Cut(set, distance));
        List<Cut> chosen = Choose(cuts, tuning.MostSets(m), tuning);

        // The fit, 1 - |residual|^2, is the weights times their overlaps with the matrix and with the residual.
        double fit = 0;
        foreach (Cut cut in cuts)
        {
            fit += cut.Weight * (cut.WithMatrix + cut.WithResidual);
        }

        int[] elements = ofLocations ? root.Locations : root.Facilities;
        var sets = new bool[chosen.Count][];
        for (int t = 0; t < sets.Length; t++)
        {
            sets[t] = new bool[root.Instance.Size];
            for (int e = 0; e < m; e++)
            {
                sets[t][elements[e]] = chosen[t].Set[e];
            }
        }

        return new Regions(ofLocations, sets, fit);
    }

    /// <summary>Returns the cuts chosen, and sets all cuts' weights and overlaps with the residual.</summary>
    private static List<Cut> Choose(List<Cut> cuts, int mostSets, RegionTuning tuning)
    {
        var chosen = new List<Cut>();

        // A round may drop sets as well as add one, so the rounds are limited too.
        for (int round = 0; round < 2 * mostSets && chosen.Count < mostSets; round++)
        {
            Cut? best = null;
            foreach (Cut cut in cuts)
            {
                best = (best is null || cut.WithResidual > best.WithResidual) && !chosen.Contains(cut) ? cut : best;
            }

            if (best is null || best.WithResidual < Math.Sqrt(tuning.LeastGain))
            {
                break;
            }

            best.WithCuts ??= [.. cuts.ConvertAll(best.Overlap)];
            chosen.Add(best);
            for (int step = 0; step < tuning.FittingRounds * chosen.Count; step++)
            {
                Refit(chosen[step % chosen.Count], cuts);
            }

            chosen.RemoveAll(cut => cut.Weight * cut.Weight < tuning.DroppedGain * tuning.LeastGain);
        }

        return chosen;
    }

    /// <summary>One step of coordinate descent.</summary>
    [MethodImpl(Simd.Hot)]
    private static void Refit(Cut cut, List<Cut> cuts)
    {
        double change = Math.Max(-cut.Weight, cut.WithResidual);
        double[] overlaps = cut.WithCuts!;
        cut.Weight += change;
        for (int t = 0; t < overlaps.Length; t++)
        {
            cuts[t].WithResidual -= change * overlaps[t];
        }
    }

    /// <summary>Centres a symmetric table with a zero diagonal, and scales it to norm 1.</summary>
    private static void Normalise(double[] table, int m)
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
    }

    /// <summary>A candidate. Its overlaps are the inner products of its table, centred and scaled to norm 1.</summary>
    private sealed class Cut
    {
        private readonly double[] inside;
        private readonly double size;
        private readonly double norm;

        /// <summary>The matrix must be centred, so that the cut's centring adds nothing to their overlap.</summary>
        [MethodImpl(Simd.Hot)]
        public Cut(bool[] set, double[] matrix)
        {
            int m = set.Length;
            Set = set;
            inside = Array.ConvertAll(set, holds => holds ? 1.0 : 0);
            size = Simd.Dot<double>(inside, inside);
            norm = Math.Sqrt(CentredProduct(this));
            double across = 0;
            for (int j = 0; j < m; j++)
            {
                across += set[j] ? 0 : Simd.Dot<double>(matrix.AsSpan(j * m, m), inside);
            }

            WithMatrix = WithResidual = 2 * across / norm;
        }

        public bool[] Set { get; }

        public double Weight { get; set; }

        public double WithMatrix { get; }

        public double WithResidual { get; set; }

        /// <summary>With each candidate; null until this one has been chosen.</summary>
        public double[]? WithCuts { get; set; }

        public double Overlap(Cut other) => CentredProduct(other) / (norm * other.norm);

        /// <summary>
        /// The cells that both sets part, less the centring's part (2 a'b - sum(a) sum(b) / (m - 1)) / (m - 2), where
        /// a and b are the two tables' row sums. An element's row sum is the size of the side that it is not on.
        /// </summary>
        private double CentredProduct(Cut other)
        {
            int m = inside.Length;
            double both = Simd.Dot<double>(inside, other.inside);
            double onlyThis = size - both;
            double onlyOther = other.size - both;
            double neither = m - both - onlyThis - onlyOther;
            double rest = m - size;
            double otherRest = m - other.size;
            double rowProducts = (both * rest * otherRest) + (onlyThis * rest * other.size)
                + (onlyOther * size * otherRest) + (neither * size * other.size);
            double totals = 4 * size * rest * other.size * otherRest;
            double parted = 2 * ((both * neither) + (onlyThis * onlyOther));
            return parted - (((2 * rowProducts) - (totals / (m - 1))) / (m - 2));
        }
    }
}
