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

    /// <summary>Rounds of Sinkhorn scaling that bring the new marginals' line sums near their uses.</summary>
    private const int BalancingRounds = 10;

    /// <summary>If all the eigenvalues that were followed matter, this many times as many are taken to.</summary>
    private const double RankGrowth = 1.25;

    private readonly Pair[] pairs;
    private readonly int depth, rank;

    /// <summary>Lower triangles of Y and of Z over the penalty, row by row. They and W are in plain units, since a descendant's differ.</summary>
    private readonly float[] primal, multiplier;

    /// <summary>[W V], row by row, with W's longest columns first.</summary>
    private readonly float[] columns;
    private readonly SavedCut[] cuts;

    private WarmState(Pair[] pairs, int depth, int rank, double penalty, float[] primal, float[] multiplier, float[] columns, SavedCut[] cuts) =>
        (this.pairs, this.depth, this.rank, Penalty, this.primal, this.multiplier, this.columns, this.cuts) = (pairs, depth, rank, penalty, primal, multiplier, columns, cuts);

    public double Penalty { get; }

    private bool IsByLocation { get; init; }

    private int FaceDimension { get; init; }

    /// <summary>The squared lengths of W's columns in the iteration's units.</summary>
    private float[] Spectrum { get; init; } = [];

    private static int Lanes => Vector<float>.Count;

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
        float[] spectrum = new float[admm.Rank], units = new float[count], inverses = new float[count];
        Simd.Convert<T, float>(T.One, admm.Scales.Units[..count], units);
        Simd.Convert<T, float>(T.One, admm.Scales.Inverses[..count], inverses);
        for (int a = 0; a < count; a++)
        {
            Simd.Convert(T.One, admm.PrimalRow(a), primal.AsSpan(Triangle(a)));
            Simd.Convert<T, float>(-T.One, admm.Multiplier.Row(a)[..(a + 1)], multiplier.AsSpan(Triangle(a)));
            Simd.Convert<T, float>(T.One, factor.Row(a), columns.AsSpan(a * factor.Columns));
            for (int t = 0; t < spectrum.Length; t += Lanes)
            {
                var part = new Vector<float>(columns, (a * factor.Columns) + t);
                (new Vector<float>(spectrum, t) + (part * part)).CopyTo(spectrum, t);
            }

            if (admm.Pairs.Twins.Any)
            {
                Simd.Multiply(units[a], units, primal.AsSpan(Triangle(a), a + 1));
                Simd.Multiply(inverses[a], inverses, multiplier.AsSpan(Triangle(a), a + 1));
                Simd.Scale(inverses[a], columns.AsSpan(a * factor.Columns, factor.Columns));
            }
        }

        int[] owners = admm.Cuts.OfLocations ? problem.Facilities : problem.Locations;
        Inequality[] active = admm.Cuts.Triangles.Active();
        var cuts = new SavedCut[active.Length];
        for (int t = 0; t < cuts.Length; t++)
        {
            (int region, int i, int j, int k, int kind) = active[t].Triangle;
            cuts[t] = new SavedCut((byte)admm.Cuts.Origins[region], (byte)kind, (short)owners[i], (short)owners[j], (short)owners[k], active[t].Multiplier);
        }

        return new WarmState(admm.Pairs.Global, problem.Fixed.Length, admm.Rank, admm.Penalty, primal, multiplier, columns, cuts)
        {
            IsByLocation = admm.Pairs.IsByLocation,
            FaceDimension = admm.Pairs.FaceDimension,
            Spectrum = spectrum,
        };
    }

    /// <summary>Reads what <see cref="Write"/> wrote. Its numbers only guide an iteration, so nothing proven rests on them.</summary>
    public static WarmState Read(ByteReader reader)
    {
        T[] Array<T>()
            where T : struct => MemoryMarshal.Cast<byte, T>(reader.Bytes()).ToArray();
        return new WarmState(Array<Pair>(), reader.Below(int.MaxValue), reader.Below(int.MaxValue), reader.Real(), Array<float>(), Array<float>(), Array<float>(), Array<SavedCut>())
        {
            IsByLocation = reader.Flag(),
            FaceDimension = reader.Below(int.MaxValue),
            Spectrum = Array<float>(),
        };
    }

    public void Write(ByteWriter writer)
    {
        writer.Bytes(MemoryMarshal.AsBytes(pairs.AsSpan()));
        writer.Number(depth);
        writer.Number(rank);
        writer.Real(Penalty);
        Array.ForEach([primal, multiplier, columns], numbers => writer.Bytes(MemoryMarshal.AsBytes(numbers.AsSpan())));
        writer.Bytes(MemoryMarshal.AsBytes(cuts.AsSpan()));
        writer.Flag(IsByLocation);
        writer.Number(FaceDimension);
        writer.Bytes(MemoryMarshal.AsBytes(Spectrum.AsSpan()));
    }

    /// <summary>
    /// Whether a descendant's list is part of this one. Where regions fit both matrices about equally, another machine of a cluster
    /// may have taken the other side; and a class of twins gets a new head if its old one is placed.
    /// </summary>
    public bool Fits(PairList list) => IsByLocation == list.IsByLocation && Locate(list.Global) is [] or [.., >= 0];

    /// <summary>The share of the face's dimension that Z's eigenvalues above <paramref name="least"/> take, or a guess at it.</summary>
    public double ShareAbove(double least)
    {
        int above = 0;
        while (above < rank && Spectrum[above] * Penalty > least)
        {
            above++;
        }

        return (above < rank ? above : RankGrowth * rank) / FaceDimension;
    }

    /// <summary>
    /// Writes the descendant's T and [W V]. Its Z has the same quadratic form as this one once the newly fixed pairs are 1;
    /// the linear terms that arise are spread over the clashing entries, which keeps Z = -WW' on the face.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Restrict<T>(Subproblem problem, PairList list, double newPenalty, Dense<T> state, FactorTracker<T> factor, PairScales<T> scales)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int[] source = Locate(list.Global), placed = new int[problem.Fixed.Length - depth];
        for (int t = 0; t < placed.Length; t++)
        {
            placed[t] = Locate([list.InstanceTwins?.Merge(problem.Fixed[depth + t]) ?? problem.Fixed[depth + t]])[0];
        }

        int width = columns.Length / pairs.Length, kept = Math.Min(rank, factor.Rank), m = list.Size;
        float ratio = (float)(Penalty / newPenalty);
        float[] linear = LinearTerms(source, placed, m), marginals = Marginals(source, placed, list), shift = new float[width], moved = new float[width];
        foreach (int a in placed)
        {
            Simd.AddScaled(1f / m, columns.AsSpan(a * width, width), shift);
        }

        // The chain leads from a pair to the one before it with the same element.
        (float[] gain, float[] row, int[] runs) = (new float[list.Count + Lanes], new float[list.Count + Lanes], Runs(source));
        (int[] chain, int[] latest, int[] element) = (new int[list.Count], new int[m], list.Element);
        for (int b = 0; b < list.Count; b++)
        {
            int diagonal = Entry(source[b], source[b]);
            gain[b] = Math.Min(marginals[b] / (primal[diagonal] + LeastMarginal), LargestGain) / list.Copies(b);
            RestrictRow(b, source, runs, gain, ratio, row);
            (chain[b], latest[element[b]]) = (latest[element[b]] - 1, b + 1);
            for (int c = chain[b]; c >= 0 && list.Clash(b, c); c = chain[c])
            {
                row[c] += ratio * ((list.ClashShare(b) * linear[b]) + (list.ClashShare(c) * linear[c]));
            }

            for (int c = list.Starts[list.Owner[b]]; c < b && list.Clash(b, c); c++)
            {
                row[c] += ratio * ((list.ClashShare(b) * linear[b]) + (list.ClashShare(c) * linear[c]));
            }

            row[b] = (marginals[b] / (list.Copies(b) * list.Copies(b))) + (ratio * (multiplier[diagonal] + linear[b]));
            Simd.Convert<float, T>(1, row.AsSpan(0, b + 1), state.Row(b));
            columns.AsSpan(source[b] * width, width).CopyTo(moved);
            Simd.AddScaled<float>(1, shift, moved);
            Simd.Scale<float>(float.CreateTruncating(scales.Units[b]), moved);
            Span<T> target = factor.Columns.Row(b);
            Simd.Convert<float, T>(MathF.Sqrt(ratio), moved.AsSpan(0, kept), target);
            for (int t = 0; t < Math.Min(width - rank, target.Length - factor.Rank); t++)
            {
                target[factor.Rank + t] += T.CreateTruncating(moved[rank + t]);
            }
        }

        // Y has been divided by the copies, so that it scales like Z.
        scales.ScaleCosts(state);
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
                target.Triangles.Inherit(triangle, (float)(cut.Multiplier * Penalty / newPenalty));
            }
        }

        target.Apply();
    }

    [MethodImpl(Simd.Inline)]
    private static int Triangle(int rows) => rows * (rows + 1) / 2;

    [MethodImpl(Simd.Inline)]
    private static int Entry(int a, int b) => Triangle(Math.Max(a, b)) + Math.Min(a, b);

    /// <summary>Where each run of consecutive indices starts. No run is longer than a vector, and the last entry is the count.</summary>
    private static int[] Runs(int[] source)
    {
        var starts = new List<int> { 0 };
        for (int b = 1; b <= source.Length; b++)
        {
            if (b == source.Length || source[b] != source[b - 1] + 1 || b == starts[^1] + Lanes)
            {
                starts.Add(b);
            }
        }

        return [.. starts];
    }

    /// <summary>Row b of the scaled Y plus the scaled Z, before the diagonal. Each run overwrites what the last wrote past its end.</summary>
    [MethodImpl(Simd.Hot)]
    private void RestrictRow(int b, int[] source, int[] runs, float[] gain, float ratio, float[] row)
    {
        int start = Triangle(source[b]);
        for (int run = 0, c = 0; c < b; c = runs[++run])
        {
            int entry = start + source[c];
            if (entry + Lanes <= primal.Length)
            {
                ((new Vector<float>(gain, c) * gain[b] * new Vector<float>(primal, entry)) + (new Vector<float>(multiplier, entry) * ratio)).CopyTo(row, c);
                continue;
            }

            for (; c < Math.Min(b, runs[run + 1]); c++, entry++)
            {
                row[c] = (gain[c] * gain[b] * primal[entry]) + (multiplier[entry] * ratio);
            }
        }
    }

    /// <summary>What Z gives each free pair once the placed ones are 1, with the constant shared out over the m facilities.</summary>
    [MethodImpl(Simd.Hot)]
    private float[] LinearTerms(int[] source, int[] placed, int m)
    {
        var linear = new float[source.Length];
        foreach (int a in placed)
        {
            float constant = 0;
            foreach (int other in placed)
            {
                constant += multiplier[Entry(a, other)] / m;
            }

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
            (int[] line, int first) = round % 2 == 0 ? (list.Facility, 0) : (list.Location, list.Size);
            Array.Clear(sums);
            for (int b = 0; b < marginals.Length; b++)
            {
                sums[line[b]] += marginals[b];
            }

            for (int b = 0; b < marginals.Length; b++)
            {
                marginals[b] /= sums[line[b]] / list.LineUses[first + line[b]];
            }
        }

        return marginals;
    }

    /// <summary>The index here of each of a descendant's pairs; both lists are in the same order. From the first that is missing, -1.</summary>
    [MethodImpl(Simd.Hot)]
    private int[] Locate(Pair[] subset)
    {
        var indices = new int[subset.Length];
        for (int b = 0, a = 0; b < subset.Length; b++)
        {
            while (a < pairs.Length && pairs[a] != subset[b])
            {
                a++;
            }

            indices[b] = a < pairs.Length ? a : -1;
        }

        return indices;
    }

    /// <summary>An inequality in the instance's numbers.</summary>
    private readonly record struct SavedCut(byte Origin, byte Kind, short I, short J, short K, float Multiplier);
}
