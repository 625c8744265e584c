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
        m = problem.Size;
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
                    - centring.PerFacility[f] - centring.PerLocation[l];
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

        Norm = CentredNorm();
    }

    public double Offset { get; }

    /// <summary>The Frobenius norm of L on the face, without the parts that are the same for all assignments.</summary>
    public double Norm { get; }

    /// <summary>A penalty in proportion to the cost's norm over Y's, which is about the root of m. A constant cost still gets a positive one.</summary>
    public double Penalty(double share) => share * Math.Max(Norm, 1e-3) / Math.Sqrt(m);

    /// <summary>Writes <paramref name="scale"/> L, with <paramref name="clash"/> wherever two pairs share a line and in the padding.</summary>
    [MethodImpl(Simd.Hot)]
    public void Write<T>(PairList pairs, double scale, T clash, Dense<T> target)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        target.Reshape(pairs.Padded, pairs.Padded);
        int[] facility = pairs.Facility, location = pairs.Location;
        Span<double> flowOut = stackalloc double[m], flowIn = stackalloc double[m], distanceOut = stackalloc double[m], distanceIn = stackalloc double[m];
        for (int a = 0; a < pairs.Padded; a++)
        {
            Span<T> row = target.Row(a);
            int end = Padding.Up(a + 1);
            row[..end].Fill(clash);
            if (a >= pairs.Count)
            {
                continue;
            }

            int i = facility[a], j = location[a];
            for (int t = 0; t < m; t++)
            {
                (flowOut[t], flowIn[t]) = (scale / 2 * flow[(i * m) + t], scale / 2 * flow[(t * m) + i]);
                (distanceOut[t], distanceIn[t]) = (distance[(j * m) + t], distance[(t * m) + j]);
            }

            for (int b = 0; b < Math.Min(end, facility.Length); b++)
            {
                int k = facility[b], l = location[b];
                if (k != i && l != j)
                {
                    row[b] = T.CreateTruncating((flowOut[k] * distanceOut[l]) + (flowIn[k] * distanceIn[l]));
                }
            }

            row[a] = T.CreateTruncating(scale * linear[(i * m) + j]);
        }

        Transposition.Mirror(target.All);
    }

    [MethodImpl(Simd.Hot)]
    private double CentredNorm()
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

        double[] centredSlopes = Centred(slopes, out _, out _);
        double quadratic = (((straight * otherStraight) + (crossed * otherCrossed)) / 2) - Math.Pow(trace * otherTrace / (m - 1), 2);
        return Math.Sqrt(Math.Max(0, quadratic) + (Simd.Dot<double>(centredSlopes, centredSlopes) / 2));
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
