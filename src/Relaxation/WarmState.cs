using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>A saved iterate of <see cref="Admm{T}"/>, and its restriction to a descendant.</summary>
internal sealed class WarmState : WarmStart
{
    /// <summary>A pair's marginal given the new pair is mixed with this share of its plain one, since a rare pair tells little.</summary>
    private const float PlainShare = 0.15f;

    /// <summary>Keeps a pair whose marginal was zero from being scaled without limit.</summary>
    private const float LeastMarginal = 1e-4f, LargestGain = 4;

    /// <summary>Rounds of Sinkhorn scaling that bring the new marginals' line sums near 1.</summary>
    private const int BalancingRounds = 10;

    private readonly Pair[] pairs;
    private readonly int depth, rank;

    /// <summary>Lower triangles of Y and of Z over the penalty, row by row.</summary>
    private readonly float[] primal, multiplier;

    /// <summary>[W V], row by row, with W's longest columns first.</summary>
    private readonly float[] columns;
    private readonly SavedCut[] cuts;

    private WarmState(Pair[] pairs, int depth, int rank, double penalty, float[] primal, float[] multiplier, float[] columns, SavedCut[] cuts) =>
        (this.pairs, this.depth, this.rank, Penalty, this.primal, this.multiplier, this.columns, this.cuts) = (pairs, depth, rank, penalty, primal, multiplier, columns, cuts);

    public double Penalty { get; }

    public override long Bytes => sizeof(float) * ((long)primal.Length + multiplier.Length + columns.Length + (3 * cuts.Length));

    /// <summary>Saves an iterate whose bound has just been estimated.</summary>
    [MethodImpl(Simd.Hot)]
    public static WarmState Of<T>(Admm<T> admm, Subproblem problem)
        where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T>
    {
        admm.Factor.Sort();
        (Dense<T> factor, int count) = (admm.Factor.Columns, admm.Pairs.Count);
        float[] primal = GC.AllocateUninitializedArray<float>(Triangle(count)), multiplier = GC.AllocateUninitializedArray<float>(primal.Length);
        float[] columns = GC.AllocateUninitializedArray<float>(count * factor.Columns);
        for (int a = 0, entry = 0; a < count; a++)
        {
            for (int b = 0; b <= a; b++, entry++)
            {
                (primal[entry], multiplier[entry]) = (float.CreateTruncating(admm.Primal(a, b)), -float.CreateTruncating(admm.Multiplier[a, b]));
            }

            for (int t = 0; t < factor.Columns; t++)
            {
                columns[(a * factor.Columns) + t] = float.CreateTruncating(factor[a, t]);
            }
        }

        int[] owners = admm.Cuts.OfLocations ? problem.Facilities : problem.Locations;
        SavedCut[] cuts = [.. admm.Cuts.Active().Select(cut => new SavedCut(
            (byte)admm.Cuts.Origins[cut.Triangle.Region], (byte)cut.Triangle.Kind, (short)owners[cut.Triangle.I], (short)owners[cut.Triangle.J], (short)owners[cut.Triangle.K], cut.Multiplier))];
        return new WarmState(admm.Pairs.Global, problem.Fixed.Length, admm.Rank, admm.Penalty, primal, multiplier, columns, cuts);
    }

    /// <summary>Reads what <see cref="Write"/> wrote. Its numbers only guide an iteration, so nothing proven rests on them.</summary>
    public static WarmState Read(ByteReader reader)
    {
        T[] Array<T>()
            where T : struct => MemoryMarshal.Cast<byte, T>(reader.Bytes()).ToArray();
        return new WarmState(Array<Pair>(), reader.Below(int.MaxValue), reader.Below(int.MaxValue), reader.Real(), Array<float>(), Array<float>(), Array<float>(), Array<SavedCut>());
    }

    public void Write(ByteWriter writer)
    {
        writer.Bytes(MemoryMarshal.AsBytes(pairs.AsSpan()));
        writer.Number(depth);
        writer.Number(rank);
        writer.Real(Penalty);
        Array.ForEach([primal, multiplier, columns], numbers => writer.Bytes(MemoryMarshal.AsBytes(numbers.AsSpan())));
        writer.Bytes(MemoryMarshal.AsBytes(cuts.AsSpan()));
    }

    /// <summary>
    /// Writes the descendant's T and [W V]. Its Z has the same quadratic form as this one once the newly fixed pairs are 1;
    /// the linear terms that arise are spread over the clashing entries, which keeps Z = -WW' on the face.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Restrict<T>(Subproblem problem, PairList list, double newPenalty, Dense<T> state, FactorTracker<T> factor)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int[] source = Locate(list.Global), placed = Array.ConvertAll(problem.Fixed[depth..], pair => Array.IndexOf(pairs, pair));
        int width = columns.Length / pairs.Length;
        float ratio = (float)(Penalty / newPenalty), root = MathF.Sqrt(ratio);
        float[] linear = LinearTerms(source, placed, list.Size), marginals = Marginals(source, placed, list), gain = new float[list.Count], shift = new float[width];
        foreach (int a in placed)
        {
            Simd.AddScaled(1f / list.Size, columns.AsSpan(a * width, width), shift);
        }

        for (int b = 0; b < list.Count; b++)
        {
            Span<T> row = state.Row(b), target = factor.Columns.Row(b);
            ReadOnlySpan<float> y = primal.AsSpan(Triangle(source[b])), z = multiplier.AsSpan(Triangle(source[b])), old = columns.AsSpan(source[b] * width, width);
            gain[b] = Math.Min(marginals[b] / (y[source[b]] + LeastMarginal), LargestGain);
            for (int c = 0; c < b; c++)
            {
                float spread = list.Clash(b, c) ? (linear[b] + linear[c]) / 4 : 0;
                row[c] = T.CreateTruncating((gain[b] * gain[c] * y[source[c]]) + (ratio * (z[source[c]] + spread)));
            }

            row[b] = T.CreateTruncating(marginals[b] + (ratio * (z[source[b]] + linear[b])));
            for (int t = 0; t < Math.Min(rank, factor.Rank); t++)
            {
                target[t] = T.CreateTruncating(root * (old[t] + shift[t]));
            }

            for (int t = 0; t < Math.Min(width - rank, target.Length - factor.Rank); t++)
            {
                target[factor.Rank + t] += T.CreateTruncating(old[rank + t] + shift[rank + t]);
            }
        }
    }

    /// <summary>Passes on the inequalities whose owners are all still free.</summary>
    [MethodImpl(Simd.Hot)]
    public void HandDownCuts<T>(Subproblem problem, double newPenalty, RegionCuts<T> target)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ReadOnlySpan<int> owners = target.OfLocations ? problem.Facilities : problem.Locations, origins = target.Origins;
        foreach (SavedCut cut in cuts)
        {
            var triangle = new Triangle(origins.IndexOf(cut.Origin), owners.IndexOf(cut.I), owners.IndexOf(cut.J), owners.IndexOf(cut.K), cut.Kind);
            if ((triangle.Region | triangle.I | triangle.J | triangle.K) >= 0)
            {
                target.Inherit(triangle, (float)(cut.Multiplier * Penalty / newPenalty));
            }
        }

        target.Apply();
    }

    [MethodImpl(Simd.Inline)]
    private static int Triangle(int rows) => rows * (rows + 1) / 2;

    [MethodImpl(Simd.Inline)]
    private static int Entry(int a, int b) => Triangle(Math.Max(a, b)) + Math.Min(a, b);

    /// <summary>What Z gives each free pair once the placed ones are 1, with the constant shared out over the m facilities.</summary>
    [MethodImpl(Simd.Hot)]
    private float[] LinearTerms(int[] source, int[] placed, int m)
    {
        var linear = new float[source.Length];
        foreach (int a in placed)
        {
            float constant = placed.Sum(other => multiplier[Entry(a, other)]) / m;
            for (int b = 0; b < linear.Length; b++)
            {
                linear[b] += constant + (2 * multiplier[Entry(a, source[b])]);
            }
        }

        return linear;
    }

    /// <summary>The placed pair's row of Y tells how the others fall when it is chosen.</summary>
    [MethodImpl(Simd.Hot)]
    private float[] Marginals(int[] source, int[] placed, PairList list)
    {
        float[] marginals = new float[source.Length], sums = new float[list.Size];
        for (int b = 0; b < marginals.Length; b++)
        {
            marginals[b] = (PlainShare * (primal[Entry(source[b], source[b])] + LeastMarginal)) + (placed is [var a] ? primal[Entry(a, source[b])] : 0);
        }

        for (int round = 0; round < BalancingRounds; round++)
        {
            int[] line = round % 2 == 0 ? list.Facility : list.Location;
            Array.Clear(sums);
            for (int b = 0; b < marginals.Length; b++)
            {
                sums[line[b]] += marginals[b];
            }

            for (int b = 0; b < marginals.Length; b++)
            {
                marginals[b] /= sums[line[b]];
            }
        }

        return marginals;
    }

    /// <summary>The index here of each of a descendant's pairs; both lists are in the same order.</summary>
    [MethodImpl(Simd.Hot)]
    private int[] Locate(Pair[] subset)
    {
        var indices = new int[subset.Length];
        for (int b = 0, a = 0; b < subset.Length; b++)
        {
            while (pairs[a] != subset[b])
            {
                a++;
            }

            indices[b] = a;
        }

        return indices;
    }

    /// <summary>An inequality in the instance's numbers.</summary>
    private readonly record struct SavedCut(byte Origin, byte Kind, short I, short J, short K, float Multiplier);
}
