using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>The restriction of a saved iterate to a descendant of its node, or to the node itself.</summary>
internal sealed class Descent
{
    /// <summary>A pair's marginal given the new pair is mixed with this share of its plain one, since a rare pair tells little.</summary>
    private const float PlainShare = 0.15f;

    /// <summary>Keeps a pair whose marginal was zero from being scaled without limit.</summary>
    private const float LeastMarginal = 1e-4f, LargestGain = 5;

    /// <summary>Rounds of Sinkhorn scaling that bring the new marginals' line sums near their uses.</summary>
    private const int BalancingRounds = 10;

    private readonly Subproblem problem;
    private readonly PairList list;
    private readonly float[] primal, multiplier;

    /// <summary>The index in the saved iterate of each of the descendant's pairs, and of each pair that has been fixed since.</summary>
    private readonly int[] source, placed;

    private Descent(WarmState saved, Subproblem problem, PairList list, int[] source, int[] placed)
    {
        (Saved, this.problem, this.list, this.source, this.placed, primal, multiplier) = (saved, problem, list, source, placed, saved.Primal, saved.Multiplier);
        Marginals = PredictMarginals();
    }

    public WarmState Saved { get; }

    /// <summary>A guess at the diagonal of the descendant's Y.</summary>
    public float[] Marginals { get; }

    private static int Lanes => Vector<float>.Count;

    /// <summary>
    /// Null if the list is not part of the saved one. Where regions fit both matrices about equally, another machine of a cluster
    /// may have taken the other side; and a class of twins gets a new head if its old one is placed.
    /// </summary>
    public static Descent? From(WarmState saved, Subproblem problem, PairList list)
    {
        var placed = new int[problem.Fixed.Length - saved.Depth];
        for (int t = 0; t < placed.Length; t++)
        {
            Pair pair = problem.Fixed[saved.Depth + t];
            placed[t] = Locate(saved.Pairs, [list.InstanceTwins?.Merge(pair) ?? pair])?[0] ?? -1;
        }

        return saved.IsByLocation == list.IsByLocation && !placed.AsSpan().Contains(-1) && Locate(saved.Pairs, list.Global) is { } source
            ? new Descent(saved, problem, list, source, placed)
            : null;
    }

    /// <summary>
    /// Writes the descendant's T and [W V]. Its Z has the same quadratic form as the saved one once the newly fixed pairs are 1;
    /// the linear terms that arise are spread over the clashing entries, which keeps Z = -WW' on the face.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Restrict<T>(double newPenalty, Dense<T> state, FactorTracker<T> factor, PairScales<T> scales)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        (float[] columns, int rank, float ratio) = (Saved.Columns, Saved.Rank, (float)(Saved.Penalty / newPenalty));
        int width = columns.Length / Saved.Pairs.Length, kept = Math.Min(rank, factor.Rank), m = list.Size;
        float[] linear = LinearTerms(), shift = new float[width], moved = new float[width];
        foreach (int a in placed)
        {
            Simd.AddScaled(1f / m, columns.AsSpan(a * width, width), shift);
        }

        // The chain leads from a pair to the one before it with the same element.
        (float[] gain, float[] row, int[] runs) = (new float[list.Count + Lanes], new float[list.Count + Lanes], Runs());
        (int[] chain, int[] latest, int[] element) = (new int[list.Count], new int[m], list.Element);
        for (int b = 0; b < list.Count; b++)
        {
            // Y is divided by the squared units here, so that it scales like Z afterwards.
            (int diagonal, float square) = (WarmState.Entry(source[b], source[b]), (float)scales.Squares[b]);
            gain[b] = Math.Min(Marginals[b] / (primal[diagonal] + LeastMarginal), LargestGain) / square;
            RestrictRow(b, runs, gain, ratio, row);
            row[b] = (Marginals[b] / (square * square)) + (ratio * (multiplier[diagonal] + linear[b]));
            linear[b] *= ratio * list.ClashShare(b);
            (chain[b], latest[element[b]]) = (latest[element[b]] - 1, b + 1);
            for (int c = chain[b]; c >= 0 && list.Clash(b, c); c = chain[c])
            {
                row[c] += linear[b] + linear[c];
            }

            for (int c = list.Starts[list.Owner[b]]; c < b && list.Clash(b, c); c++)
            {
                row[c] += linear[b] + linear[c];
            }

            Simd.Convert<float, T>(1, row.AsSpan(0, b + 1), state.Row(b));
            columns.AsSpan(source[b] * width, width).CopyTo(moved);
            Simd.AddScaled<float>(1, shift, moved);
            Span<T> target = factor.Columns.Row(b);
            Simd.Convert<float, T>(MathF.Sqrt(ratio * square), moved.AsSpan(0, kept), target);
            for (int t = 0; t < Math.Min(width - rank, target.Length - factor.Rank); t++)
            {
                target[factor.Rank + t] += T.CreateTruncating(moved[rank + t]) * scales.Inverses[b];
            }
        }

        scales.ScaleCosts(state);
    }

    /// <summary>Passes on the inequalities whose owners are all still free.</summary>
    [MethodImpl(Simd.Hot)]
    public void HandDownCuts<T>(double newPenalty, RegionCuts<T> target)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        ReadOnlySpan<int> owners = target.OfLocations ? problem.Facilities : problem.Locations, origins = target.Origins;
        foreach (SavedCut cut in Saved.Cuts)
        {
            var triangle = new Triangle(origins.IndexOf(cut.Origin), owners.IndexOf(cut.I), owners.IndexOf(cut.J), owners.IndexOf(cut.K), cut.Kind);
            if ((triangle.Region | triangle.I | triangle.J | triangle.K) >= 0)
            {
                target.Triangles.Inherit(triangle, (float)(cut.Multiplier * Saved.Penalty / newPenalty));
            }
        }

        target.Apply();
    }

    /// <summary>The index among all pairs of each in the subset, which is in the same order; null if one is missing.</summary>
    [MethodImpl(Simd.Hot)]
    private static int[]? Locate(Pair[] all, Pair[] subset)
    {
        var indices = new int[subset.Length];
        for (int b = 0, a = 0; b < subset.Length; a++)
        {
            if (a == all.Length)
            {
                return null;
            }

            if (all[a] == subset[b])
            {
                indices[b++] = a;
            }
        }

        return indices;
    }

    /// <summary>Where each run of consecutive indices starts. No run is longer than a vector, and the last entry is the count.</summary>
    private int[] Runs()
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
    private void RestrictRow(int b, int[] runs, float[] gain, float ratio, float[] row)
    {
        int start = WarmState.Entry(source[b], 0);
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
    private float[] LinearTerms()
    {
        var linear = new float[source.Length];
        foreach (int a in placed)
        {
            float constant = 0;
            foreach (int other in placed)
            {
                constant += multiplier[WarmState.Entry(a, other)] / list.Size;
            }

            for (int b = 0; b < linear.Length; b++)
            {
                linear[b] += constant + (2 * multiplier[WarmState.Entry(a, source[b])]);
            }
        }

        return linear;
    }

    /// <summary>The placed pair's row of Y tells how the others fall when it is chosen.</summary>
    [MethodImpl(Simd.Hot)]
    private float[] PredictMarginals()
    {
        float[] marginals = new float[source.Length], sums = new float[list.Size];
        for (int b = 0; b < marginals.Length; b++)
        {
            marginals[b] = (PlainShare * (primal[WarmState.Entry(source[b], source[b])] + LeastMarginal)) + (placed is [var a] ? primal[WarmState.Entry(a, source[b])] : 0);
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
}
