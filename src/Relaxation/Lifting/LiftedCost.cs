using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>A subproblem's cost in floats, as a symmetric matrix L over pairs: x costs Offset + x'Lx.</summary>
internal sealed class LiftedCost
{
    /// <summary>A cost that keeps an entry of Y at zero.</summary>
    public const double Prohibitive = 1e20;

    /// <summary>Costs are integers, so only a constant cost has a norm below this.</summary>
    private const double LeastNorm = 1e-3;

    private readonly Subproblem problem;
    private readonly int m;

    /// <summary>The m by m tables that L is made of, less the centring's medians and constants per line.</summary>
    private readonly double[] flow, distance, linear;

    /// <summary>What has been taken from the linear costs of each facility, and then of each location.</summary>
    private readonly long[] perLine;

    /// <param name="problem">Whose cost it is.</param>
    /// <param name="centring">The constants to take out.</param>
    /// <param name="size">The size of the costs that matter, if the others are huge.</param>
    [MethodImpl(Simd.Hot)]
    public LiftedCost(Subproblem problem, Centring centring, CostSize? size = null)
    {
        this.problem = problem;
        m = problem.Size;
        Centring = centring;
        flow = new double[m * m];
        distance = new double[m * m];
        linear = new double[m * m];
        perLine = new long[2 * m];

        Instance instance = problem.Instance;
        Offset = problem.Constant;
        for (int i = 0; i < m; i++)
        {
            int f = problem.Facilities[i];
            int l = problem.Locations[i];
            perLine[i] = centring.PerLine[f];
            perLine[m + i] = centring.PerLine[instance.Size + l];
            foreach ((int g, int k) in problem.Fixed)
            {
                perLine[i] += centring.OfFacilities(instance, f, g);
                perLine[m + i] += centring.OfLocations(instance, l, k);
            }

            Offset += perLine[i] + perLine[m + i];
            for (int k = 0; k < i; k++)
            {
                Offset += OfFacilities(i, k) + OfLocations(i, k);
            }
        }

        for (int i = 0, cell = 0; i < m; i++)
        {
            for (int j = 0; j < m; j++, cell++)
            {
                flow[cell] = i == j ? 0 : problem.Flow[cell] - centring.Flow;
                distance[cell] = i == j ? 0 : problem.Distance[cell] - centring.Distance;
                linear[cell] = problem.Linear[cell] - perLine[i] - perLine[m + j];
            }
        }

        Size = size ?? new CostSize(CostNorm.Of(flow, distance, linear, problem.Open, m), double.PositiveInfinity);
    }

    public Centring Centring { get; }

    /// <summary>The sum of all constants that were taken out. It is exact.</summary>
    public long Offset { get; }

    public CostSize Size { get; }

    public double Norm => Size.Norm;

    /// <summary>The norm, or a small number for a constant cost.</summary>
    public double PositiveNorm => Math.Max(Norm, LeastNorm);

    /// <summary>Twins must get the same constants, so those fit the cells that any of them has open.</summary>
    public static bool[] OpenForAnyTwin(Subproblem problem, Twins twins)
    {
        bool[] merged = PairList.MergedCells(problem, twins);
        var open = new bool[merged.Length];
        for (int cell = 0; cell < open.Length; cell++)
        {
            open[cell] = merged[problem.IndexOf(twins.Merge(problem.PairAt(cell)))];
        }

        return open;
    }

    /// <summary>A multiple of the cost's norm over Y's, which is about the root of m. Penalties follow it.</summary>
    public double Scale(double multiple) => multiple * PositiveNorm / Math.Sqrt(m);

    /// <summary>
    /// The same cost, with the constants per line fitted to the pairs in the list. A heavy flow to a placed facility
    /// leaves huge linear costs even on the pairs that stay open, beside which the rest would be lost.
    /// </summary>
    public LiftedCost Recentred(PairList pairs)
    {
        double[] fit = LineFit.Remove([.. linear], OpenForAnyTwin(problem, pairs.Twins), m);
        long[] fitted = [.. Centring.PerLine];
        for (int i = 0; i < m; i++)
        {
            fitted[problem.Facilities[i]] += (long)Math.Round(fit[i]);
            fitted[problem.Instance.Size + problem.Locations[i]] += (long)Math.Round(fit[m + i]);
        }

        return new LiftedCost(problem, Centring with { PerLine = fitted });
    }

    /// <summary>The constants that were taken out, for an exact bound to take out too.</summary>
    public CostConstants Constants()
    {
        var ofFacilities = new long[m * m];
        var ofLocations = new long[m * m];
        double leastLinear = 0, largestFlow = 0, largestDistance = 0;
        for (int i = 0, cell = 0; i < m; i++)
        {
            for (int k = 0; k < m; k++, cell++)
            {
                ofFacilities[cell] = i == k ? 2 * perLine[i] : OfFacilities(i, k);
                ofLocations[cell] = i == k ? 2 * perLine[m + i] : OfLocations(i, k);
                leastLinear = Math.Min(leastLinear, problem.Open[cell] ? linear[cell] : 0);
                largestFlow = Math.Max(largestFlow, Math.Abs(flow[cell]));
                largestDistance = Math.Max(largestDistance, Math.Abs(distance[cell]));
            }
        }

        // Constants per block are the blocks' least entries. The last factor covers the rounding of the doubles.
        double leastProduct = Centring.PerBlock.Length > 0 ? 0 : -largestFlow * largestDistance;
        return new CostConstants(ofFacilities, ofLocations, (long)(2 * Math.Min(leastLinear, leastProduct) * 1.001));
    }

    /// <summary>
    /// Writes the lower triangle of <paramref name="factor"/> L, with <see cref="Prohibitive"/> wherever two pairs
    /// clash and in the padding.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Write<T>(PairList pairs, double factor, Dense<T> target, Dense<T> scratch)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        T prohibitive = T.CreateTruncating(Prohibitive);
        target.Reshape(pairs.Padded, pairs.Padded);
        if (Centring.PerBlock.Length > 0)
        {
            WriteReduced(pairs, factor / 2, target);
        }
        else
        {
            scratch.Reshape((4 * m) + CostKernels<T>.ScratchRows, Math.Max(m, pairs.Padded) + Lookup.Overhang);
            WriteTable(flow, factor / 2, pairs.Twins.OnSide(locations: false), scratch, 0);
            WriteTable(distance, 1, pairs.Twins.OnSide(locations: true), scratch, 2 * m);
            CostKernels<T>.WriteProducts(pairs.Lines, scratch, prohibitive, target);
        }

        for (int a = 0; a < pairs.Count; a++)
        {
            target[a, a] = T.CreateTruncating(factor * linear[(pairs.Facility[a] * m) + pairs.Location[a]]);
        }

        for (int padding = pairs.Count; padding < pairs.Padded; padding++)
        {
            for (int b = 0; b < pairs.Padded; b++)
            {
                target[padding, b] = target[b, padding] = prohibitive;
            }
        }
    }

    private long OfFacilities(int i, int k) =>
        Centring.OfFacilities(problem.Instance, problem.Facilities[i], problem.Facilities[k]);

    private long OfLocations(int j, int l) =>
        Centring.OfLocations(problem.Instance, problem.Locations[j], problem.Locations[l]);

    /// <summary>The constants per block may dwarf what they leave, so they come out before the rounding.</summary>
    [MethodImpl(Simd.Hot)]
    private void WriteReduced<T>(PairList pairs, double factor, Dense<T> target)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        CostConstants constants = Constants();
        var costs = new PairCosts(problem, pairs);
        long[] ofFacilities = costs.BetweenClasses(constants.OfFacilities, ofLocations: false);
        long[] ofLocations = costs.BetweenClasses(constants.OfLocations, ofLocations: true);
        for (int a = 0; a < pairs.Count; a++)
        {
            ReadOnlySpan<long> row = costs.Row(a, ofFacilities, ofLocations);
            Span<T> entries = target.Row(a);
            for (int b = 0; b < row.Length; b++)
            {
                double entry = row[b] == PairCosts.Never ? 0 : factor * row[b];
                entries[b] = T.CreateTruncating(pairs.Clash(a, b) ? Prohibitive : entry);
            }
        }
    }

    /// <summary>
    /// Writes a table from the given row on, and then its transpose. A line's entry with itself is the one between its
    /// twins. Without twins it is not a number, which marks every clash.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void WriteTable<T>(double[] table, double factor, Twins twins, Dense<T> target, int first)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        for (int i = 0; i < m; i++)
        {
            for (int k = 0; k < m; k++)
            {
                int other = i == k ? twins.Previous[i] : k;
                T entry = other < 0 ? T.NaN : T.CreateTruncating(factor * table[(i * m) + other]);
                target[first + i, k] = target[first + m + k, i] = entry;
            }
        }
    }
}
