using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>A subproblem's cost in floats, as a symmetric matrix L over pairs: an assignment x costs Offset + x'Lx.</summary>
internal sealed class LiftedCost
{
    private readonly int m;
    private readonly double[] flow, distance, linear;

    [MethodImpl(Simd.Hot)]
    public LiftedCost(Subproblem problem, Centring centring)
    {
        Instance instance = problem.Instance;
        (m, Centring) = (problem.Size, centring);
        (flow, distance, linear) = (new double[m * m], new double[m * m], new double[m * m]);
        int n = instance.Size;
        double Flow(int i, int k) => instance.Flow[(i * n) + k] - centring.Flow;
        double Distance(int j, int l) => instance.Distance[(j * n) + l] - centring.Distance;
        for (int i = 0; i < m; i++)
        {
            for (int j = 0; j < m; j++)
            {
                int f = problem.Facilities[i], l = problem.Locations[j], cell = (i * m) + j;
                flow[cell] = i == j ? 0 : Flow(f, problem.Facilities[j]);
                distance[cell] = i == j ? 0 : Distance(problem.Locations[i], l);
                linear[cell] = instance.Linear[(f * n) + l] + (instance.Flow[f * (n + 1)] * instance.Distance[l * (n + 1)])
                    - centring.PerLine[f] - centring.PerLine[n + l];
                foreach ((int g, int k) in problem.Fixed)
                {
                    linear[cell] += (Flow(f, g) * Distance(l, k)) + (Flow(g, f) * Distance(k, l));
                }
            }
        }

        // The difference is the same for all assignments, so the identity tells it.
        Offset = problem.Constant;
        for (int cell = 0; cell < m * m; cell++)
        {
            Offset += (problem.Flow[cell] * problem.Distance[cell]) - (flow[cell] * distance[cell])
                + (cell % (m + 1) == 0 ? problem.Linear[cell] - linear[cell] : 0);
        }

        Norm = CentredNorm(problem.Open);
    }

    public Centring Centring { get; }

    public double Offset { get; }

    /// <summary>The Frobenius norm of L on the face, without the parts that are the same for all assignments or the linear costs of closed pairs.</summary>
    public double Norm { get; }

    /// <summary>A penalty in proportion to the cost's norm over Y's, which is about the root of m. A constant cost still gets a positive one.</summary>
    public double Penalty(double share) => share * Math.Max(Norm, 1e-3) / Math.Sqrt(m);

    /// <summary>
    /// The same cost, with the constants per line fitted to the pairs in the list. A heavy flow to a placed facility leaves huge linear costs
    /// even on the pairs that stay open, beside which the rest would be lost.
    /// </summary>
    public LiftedCost Recentred(Subproblem problem, PairList pairs)
    {
        // Twins must get the same constants, and so the same open cells.
        bool[] merged = PairList.MergedCells(problem, pairs.Twins), open = new bool[m * m];
        for (int cell = 0; cell < open.Length; cell++)
        {
            open[cell] = merged[problem.IndexOf(pairs.Twins.Merge(new Pair(cell / m, cell % m)))];
        }

        (double[] fit, long[] perLine) = (LineFit.Remove([.. linear], open, m), [.. Centring.PerLine]);
        for (int i = 0; i < m; i++)
        {
            perLine[problem.Facilities[i]] += (long)Math.Round(fit[i]);
            perLine[problem.Instance.Size + problem.Locations[i]] += (long)Math.Round(fit[m + i]);
        }

        return new LiftedCost(problem, Centring with { PerLine = perLine });
    }

    /// <summary>Writes the lower triangle of <paramref name="scale"/> L, with <paramref name="clash"/> wherever two pairs clash and in the padding.</summary>
    public void Write<T>(PairList pairs, double scale, T clash, Dense<T> target, Dense<T> scratch)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        if (Simd.IsWide)
        {
            Write<T, Wide<T>>(pairs, scale, clash, target, scratch);
        }
        else
        {
            Write<T, Narrow<T>>(pairs, scale, clash, target, scratch);
        }
    }

    [MethodImpl(Simd.Hot)]
    private unsafe void Write<T, TLanes>(PairList pairs, double scale, T clash, Dense<T> target, Dense<T> scratch)
        where T : unmanaged, IFloatingPointIeee754<T>
        where TLanes : unmanaged, ILanes<TLanes, T>
    {
        target.Reshape(pairs.Padded, pairs.Padded);
        scratch.Reshape(5, Math.Max(4 * m * m, pairs.Padded) + Lookup.Overhang);
        T* tables = scratch.Pointer(0);
        int[] facilityTwin = pairs.Twins.OnSide(locations: false).Previous, locationTwin = pairs.Twins.OnSide(locations: true).Previous;
        for (int i = 0; i < m; i++)
        {
            // A line's own entry is the one between its twins. Without twins it is not a number, which marks every clash.
            for (int k = 0; k < m; k++)
            {
                (int f, int l) = i == k ? (facilityTwin[i], locationTwin[i]) : (k, k);
                tables[(i * m) + k] = tables[((m + k) * m) + i] = f < 0 ? T.NaN : T.CreateTruncating(scale / 2 * flow[(i * m) + f]);
                tables[(((2 * m) + i) * m) + k] = tables[(((3 * m) + k) * m) + i] = l < 0 ? T.NaN : T.CreateTruncating(distance[(i * m) + l]);
            }
        }

        for (int a = 0; a < pairs.Count; a++)
        {
            int i = pairs.Facility[a], j = pairs.Location[a], end = Padding.Up(a + 1);
            Lookup.Entries<T> flowOut = pairs.ByFacility.Read(tables + (i * m), scratch.Pointer(1), end);
            Lookup.Entries<T> flowIn = pairs.ByFacility.Read(tables + ((m + i) * m), scratch.Pointer(2), end);
            Lookup.Entries<T> distanceOut = pairs.ByLocation.Read(tables + (((2 * m) + j) * m), scratch.Pointer(3), end);
            Lookup.Entries<T> distanceIn = pairs.ByLocation.Read(tables + (((3 * m) + j) * m), scratch.Pointer(4), end);
            T* row = target.Pointer(a);
            for (nint b = 0; b < end; b += TLanes.Count)
            {
                TLanes entry = (flowOut.At<TLanes>(b) * distanceOut.At<TLanes>(b)) + (flowIn.At<TLanes>(b) * distanceIn.At<TLanes>(b));
                TLanes.NumberOr(entry, TLanes.Broadcast(clash)).Store(row + b);
            }

            row[a] = T.CreateTruncating(scale * linear[(i * m) + j]);
        }

        for (int a = pairs.Count; a < pairs.Padded; a++)
        {
            for (int b = 0; b < pairs.Padded; b++)
            {
                target[a, b] = target[b, a] = clash;
            }
        }

        GC.KeepAlive(scratch);
    }

    [MethodImpl(Simd.Hot)]
    private double CentredNorm(bool[] open)
    {
        double[] f = Centred(flow, out double[] flowRows, out double[] flowColumns);
        double[] d = Centred(distance, out double[] distanceRows, out double[] distanceColumns);
        double[] slopes = [.. linear];
        (double straight, double otherStraight, double crossed, double otherCrossed, double trace, double otherTrace) = (0, 0, 0, 0, 0, 0);
        for (int i = 0; i < m; i++)
        {
            for (int k = 0; k < m; k++)
            {
                int cell = (i * m) + k, mirror = (k * m) + i;
                slopes[cell] += m * ((flowRows[i] * distanceRows[k]) + (flowColumns[i] * distanceColumns[k]));
                (straight, otherStraight) = (straight + (f[cell] * f[cell]), otherStraight + (d[cell] * d[cell]));
                (crossed, otherCrossed) = (crossed + (f[cell] * f[mirror]), otherCrossed + (d[cell] * d[mirror]));
            }

            (trace, otherTrace) = (trace + f[i * (m + 1)], otherTrace + d[i * (m + 1)]);
        }

        LineFit.Remove(slopes, open, m);
        double quadratic = (((straight * otherStraight) + (crossed * otherCrossed)) / 2) - Math.Pow(trace * otherTrace / (m - 1), 2);
        return Math.Sqrt(Math.Max(0, quadratic) + (Simd.Dot<double>(slopes, slopes) / 2));
    }

    [MethodImpl(Simd.Hot)]
    private double[] Centred(double[] table, out double[] rowMeans, out double[] columnMeans)
    {
        (rowMeans, columnMeans) = (new double[m], new double[m]);
        double mean = 0;
        for (int cell = 0; cell < table.Length; cell++)
        {
            rowMeans[cell / m] += table[cell] / m;
            columnMeans[cell % m] += table[cell] / m;
            mean += table[cell] / table.Length;
        }

        var centred = new double[table.Length];
        for (int cell = 0; cell < table.Length; cell++)
        {
            centred[cell] = table[cell] - rowMeans[cell / m] - columnMeans[cell % m] + mean;
        }

        return centred;
    }
}
