using System.Numerics;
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
    private static Regions Fitted(Subproblem root, bool ofLocations)
    {
        int m = root.Size;
        long[] matrix = ofLocations ? root.Distance : root.Flow;
        double[] distance = Table(m, (j, l) => (double)matrix[(j * m) + l] + matrix[(l * m) + j]);
        List<long> candidates = Candidates(distance, m);
        var patterns = new double[candidates.Count][];
        for (int t = 0; t < patterns.Length; t++)
        {
            long set = candidates[t];
            patterns[t] = Unit(Centred(Table(m, (j, l) => ((set >> j) ^ (set >> l)) & 1), m));
        }

        double[] residual = Unit(Centred(distance, m)), weights = new double[patterns.Length];
        double whole = Simd.Dot<double>(residual, residual);
        var chosen = new List<int>();
        for (int round = 0; round < 2 * MostSets && chosen.Count < MostSets; round++)
        {
            (int best, double gain) = (0, 0);
            for (int t = 0; t < patterns.Length; t++)
            {
                double overlap = chosen.Contains(t) ? 0 : Simd.Dot<double>(residual, patterns[t]);
                (best, gain) = overlap > gain ? (t, overlap) : (best, gain);
            }

            if (gain < Math.Sqrt(LeastGain))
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
        var sets = new bool[chosen.Count][];
        for (int t = 0; t < sets.Length; t++)
        {
            sets[t] = new bool[root.Instance.Size];
            for (int bit = 0; bit < m; bit++)
            {
                sets[t][elements[bit]] = ((candidates[chosen[t]] >> bit) & 1) != 0;
            }
        }

        return new Regions(ofLocations, sets, whole - Simd.Dot<double>(residual, residual));
    }

    /// <summary>Half-spaces between neighbours, and the clusters of single linkage, as bit sets.</summary>
    private static List<long> Candidates(double[] distance, int m)
    {
        var sets = new List<long>();
        void Add(ulong set)
        {
            if ((long)Canonical(set, m) is not 0 and long canonical && !sets.Contains(canonical))
            {
                sets.Add(canonical);
            }
        }

        var ascending = new List<int>();
        for (int cell = 0; cell < m * m; cell++)
        {
            ascending.Add(cell);
        }

        ascending.Sort((one, other) => distance[one] == distance[other] ? one - other : distance[one].CompareTo(distance[other]));
        var cluster = new ulong[m];
        for (int j = 0; j < m; j++)
        {
            cluster[j] = 1UL << j;
            foreach (int cell in ascending.FindAll(cell => cell / m == j && cell % m != j).GetRange(0, Math.Min(Neighbours, m - 1)))
            {
                ulong nearer = 0;
                for (int t = 0, l = cell % m; t < m; t++)
                {
                    nearer |= t == j || (t != l && distance[(t * m) + j] < distance[(t * m) + l]) ? 1UL << t : 0;
                }

                Add(nearer);
            }
        }

        foreach (int cell in ascending)
        {
            if (cluster[cell / m] != cluster[cell % m])
            {
                ulong joined = cluster[cell / m] | cluster[cell % m];
                for (ulong members = joined; members != 0; members &= members - 1)
                {
                    cluster[BitOperations.TrailingZeroCount(members)] = joined;
                }

                Add(joined);
            }
        }

        return sets;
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

    /// <summary>The side of the cut without element 0; or 0 if either side has fewer than two elements.</summary>
    public static ulong Canonical(ulong set, int size) =>
        BitOperations.PopCount(set) is var count && (count < 2 || count > size - 2) ? 0 : (set & 1) == 0 ? set : ~set & (ulong.MaxValue >> (64 - size));

    /// <summary>Takes the best u(j) + u(l) out of a symmetric table with an unused diagonal.</summary>
    private static double[] Centred(double[] table, int m)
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
