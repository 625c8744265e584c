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

    private readonly int m;

    /// <summary>The m by m tables that L is made of, without the centring's constants.</summary>
    private readonly double[] flow, distance, linear;

    [MethodImpl(Simd.Hot)]
    public LiftedCost(Subproblem problem, Centring centring)
    {
        m = problem.Size;
        Centring = centring;
        flow = new double[m * m];
        distance = new double[m * m];
        linear = new double[m * m];

        Instance instance = problem.Instance;
        int n = instance.Size;
        double Flow(int i, int k) => instance.Flow[(i * n) + k] - centring.Flow;
        double Distance(int j, int l) => instance.Distance[(j * n) + l] - centring.Distance;
        for (int i = 0; i < m; i++)
        {
            for (int j = 0; j < m; j++)
            {
                int f = problem.Facilities[i];
                int l = problem.Locations[j];
                int cell = (i * m) + j;
                flow[cell] = i == j ? 0 : Flow(f, problem.Facilities[j]);
                distance[cell] = i == j ? 0 : Distance(problem.Locations[i], l);
                linear[cell] = Centring.CostAlone(instance, f, l) - centring.PerLine[f] - centring.PerLine[n + l];
                foreach ((int g, int k) in problem.Fixed)
                {
                    linear[cell] += (Flow(f, g) * Distance(l, k)) + (Flow(g, f) * Distance(k, l));
                }
            }
        }

        // The centring shifts all assignments' costs alike, so the identity tells by how much.
        Offset = problem.Constant;
        for (int cell = 0; cell < m * m; cell++)
        {
            double quadratic = (problem.Flow[cell] * problem.Distance[cell]) - (flow[cell] * distance[cell]);
            bool isOnDiagonal = cell % (m + 1) == 0;
            Offset += quadratic + (isOnDiagonal ? problem.Linear[cell] - linear[cell] : 0);
        }

        Norm = CostNorm.Of(flow, distance, linear, problem.Open, m);
    }

    public Centring Centring { get; }

    public double Offset { get; }

    /// <summary>See <see cref="CostNorm"/>.</summary>
    public double Norm { get; }

    /// <summary>The norm, or a small number for a constant cost.</summary>
    public double PositiveNorm => Math.Max(Norm, LeastNorm);

    /// <summary>A multiple of the cost's norm over Y's, which is about the root of m. Penalties follow it.</summary>
    public double Scale(double multiple) => multiple * PositiveNorm / Math.Sqrt(m);

    /// <summary>
    /// The same cost, with the constants per line fitted to the pairs in the list. A heavy flow to a placed facility
    /// leaves huge linear costs even on the pairs that stay open, beside which the rest would be lost.
    /// </summary>
    public LiftedCost Recentred(Subproblem problem, PairList pairs)
    {
        // Twins must get the same constants, and so the same open cells.
        bool[] merged = PairList.MergedCells(problem, pairs.Twins);
        var open = new bool[m * m];
        for (int cell = 0; cell < open.Length; cell++)
        {
            open[cell] = merged[problem.IndexOf(pairs.Twins.Merge(problem.PairAt(cell)))];
        }

        double[] fit = LineFit.Remove([.. linear], open, m);
        long[] perLine = [.. Centring.PerLine];
        for (int i = 0; i < m; i++)
        {
            perLine[problem.Facilities[i]] += (long)Math.Round(fit[i]);
            perLine[problem.Instance.Size + problem.Locations[i]] += (long)Math.Round(fit[m + i]);
        }

        return new LiftedCost(problem, Centring with { PerLine = perLine });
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
        scratch.Reshape((4 * m) + CostKernels<T>.ScratchRows, Math.Max(m, pairs.Padded) + Lookup.Overhang);
        WriteTable(flow, factor / 2, pairs.Twins.OnSide(locations: false), scratch, 0);
        WriteTable(distance, 1, pairs.Twins.OnSide(locations: true), scratch, 2 * m);
        CostKernels<T>.WriteProducts(pairs.Lines, scratch, prohibitive, target);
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
