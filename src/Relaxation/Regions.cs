using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Sets of locations, or of facilities, whose cuts add up to that side's matrix: the row and column prefixes of a grid, half-planes,
/// clusters. Triangle inequalities on them tighten the relaxation (Brixius and Goux).
/// </summary>
/// <param name="OfLocations">The side that the sets lie on.</param>
/// <param name="Sets">For each set, whether it holds each of the instance's elements.</param>
/// <param name="Fit">The share of the matrix's centred variance that the sets explain.</param>
internal sealed record Regions(bool OfLocations, bool[][] Sets, double Fit)
{
    /// <summary>Each set adds about 1% to an iteration; this many cover a grid of 64 cells.</summary>
    private const int MostSets = 15;

    /// <summary>Random matrices reach a fit of 0.6, and cuts do nothing for them; grids, lines and clusters reach 0.95 and more.</summary>
    private const double LeastFit = 0.85;

    /// <summary>A set must explain this share of the variance. It is small because fine structure decides once the coarse is fixed.</summary>
    private const double LeastGain = 0.00003;

    /// <summary>The half-spaces between each element and this many of its nearest neighbours are candidates.</summary>
    private const int Neighbours = 4;

    /// <summary>Coordinate descent on a few dozen weights has settled after this many rounds.</summary>
    private const int FittingRounds = 20;

    /// <summary>The regions of the side that they fit better, or null if neither matrix is close to a sum of cuts.</summary>
    public static Regions? Find(Subproblem root)
    {
        if (root.Size is < 4 or > Relaxer.LargestSize)
        {
            return null;
        }

        Regions facilities = Fitted(root, ofLocations: false), locations = Fitted(root, ofLocations: true);
        Regions better = facilities.Fit > locations.Fit ? facilities : locations;
        return better.Fit >= LeastFit ? better : null;
    }

    /// <summary>Greedy non-negative least squares. Row and column constants are free, since single elements give no inequality.</summary>
    [MethodImpl(Simd.Hot)]
    private static Regions Fitted(Subproblem root, bool ofLocations)
    {
        int m = root.Size;
        long[] matrix = ofLocations ? root.Distance : root.Flow;
        double[] distance = [.. matrix.Select((value, cell) => (double)value + matrix[(cell % m * m) + (cell / m)])];
        ulong[] candidates = Candidates(distance, m);
        double[][] patterns = Array.ConvertAll(candidates, set => Unit(Centred([.. distance.Select((_, cell) => (double)(((set >> (cell / m)) ^ (set >> (cell % m))) & 1))], m)));
        double[] residual = Unit(Centred([.. distance], m)), weights = new double[candidates.Length];
        double whole = Simd.Dot<double>(residual, residual);
        var chosen = new List<int>();
        for (int round = 0; round < 2 * MostSets && chosen.Count < MostSets && candidates.Length > 0; round++)
        {
            int best = Enumerable.Range(0, candidates.Length).MaxBy(t => chosen.Contains(t) ? 0 : Simd.Dot<double>(residual, patterns[t]));
            if (chosen.Contains(best) || Simd.Dot<double>(residual, patterns[best]) < Math.Sqrt(LeastGain))
            {
                break;
            }

            chosen.Add(best);
            for (int step = 0; step < FittingRounds * chosen.Count; step++)
            {
                int t = chosen[step % chosen.Count];
                double change = Math.Max(-weights[t], Simd.Dot<double>(residual, patterns[t]));
                weights[t] += change;
                Simd.AddScaled(-change, patterns[t], residual);
            }

            chosen.RemoveAll(t => weights[t] * weights[t] < LeastGain / 10);
        }

        int[] elements = ofLocations ? root.Locations : root.Facilities;
        bool[] Members(int t) => [.. Enumerable.Range(0, root.Instance.Size).Select(element => Array.IndexOf(elements, element) is >= 0 and var bit && ((candidates[t] >> bit) & 1) != 0)];
        return new Regions(ofLocations, [.. chosen.Select(Members)], whole - Simd.Dot<double>(residual, residual));
    }

    /// <summary>Half-spaces between neighbours, and the clusters of single linkage.</summary>
    private static ulong[] Candidates(double[] distance, int m)
    {
        var sets = new List<ulong>();
        IEnumerable<int> all = Enumerable.Range(0, m);
        foreach (int j in all)
        {
            foreach (int l in all.Where(l => l != j).OrderBy(l => distance[(j * m) + l]).Take(Neighbours))
            {
                sets.Add(all.Where(t => t == j || (t != l && distance[(t * m) + j] < distance[(t * m) + l])).Aggregate(0UL, (set, t) => set | (1UL << t)));
            }
        }

        ulong[] cluster = [.. all.Select(j => 1UL << j)];
        foreach (int cell in Enumerable.Range(0, m * m).OrderBy(cell => distance[cell]).Where(cell => cluster[cell / m] != cluster[cell % m]))
        {
            (ulong one, ulong other) = (cluster[cell / m], cluster[cell % m]);
            cluster.AsSpan().Replace(one, one | other);
            cluster.AsSpan().Replace(other, one | other);
            sets.Add(one | other);
        }

        return [.. sets.Select(set => Canonical(set, m)).Where(set => set != 0).Distinct()];
    }

    /// <summary>The side of the cut without element 0; or 0 if either side has fewer than two elements.</summary>
    public static ulong Canonical(ulong set, int size) =>
        BitOperations.PopCount(set) is var count && (count < 2 || count > size - 2) ? 0 : (set & 1) == 0 ? set : ~set & (ulong.MaxValue >> (64 - size));

    /// <summary>Takes the best u(j) + u(l) out of a symmetric table with an unused diagonal.</summary>
    [MethodImpl(Simd.Hot)]
    private static double[] Centred(double[] table, int m)
    {
        var sums = new double[m];
        for (int cell = 0; cell < table.Length; cell++)
        {
            sums[cell / m] += table[cell];
        }

        double total = sums.Sum() / (m - 1);
        for (int cell = 0; cell < table.Length; cell++)
        {
            table[cell] = cell % (m + 1) == 0 ? 0 : table[cell] - ((sums[cell / m] + sums[cell % m] - total) / (m - 2));
        }

        return table;
    }

    private static double[] Unit(double[] table)
    {
        double norm = Math.Sqrt(Simd.Dot<double>(table, table));
        Simd.Scale(norm > 1e-6 ? 1 / norm : 0, table);
        return table;
    }
}
