using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// A saved iterate as a descendant of its node sees it, or the node itself. The pairs fixed since then are 1, those
/// closed since then are gone, and the rest keep their entries.
/// </summary>
internal sealed class WarmStartRestriction
{
    private readonly WarmState saved;
    private readonly PairList pairs;
    private readonly WarmStartTuning tuning;

    /// <summary>The index in the saved iterate of each of the descendant's pairs.</summary>
    private readonly int[] source;

    /// <summary>The same for each pair that has been fixed since.</summary>
    private readonly int[] placed;

    private WarmStartRestriction(WarmState saved, PairList pairs, WarmStartTuning tuning, int[] source, int[] placed)
    {
        this.saved = saved;
        this.pairs = pairs;
        this.tuning = tuning;
        this.source = source;
        this.placed = placed;
        Marginals = PredictMarginals();
    }

    public WarmState Saved => saved;

    /// <summary>A guess at the diagonal of the descendant's Y.</summary>
    public float[] Marginals { get; }

    private static int Lanes => Vector<float>.Count;

    /// <summary>
    /// Null if the list is not part of the saved one. Where regions fit both matrices about equally, another machine of
    /// a cluster may have taken the other side; and a class of twins gets a new head if its old one is placed.
    /// </summary>
    public static WarmStartRestriction? Of(WarmState saved, Subproblem problem, PairList pairs, WarmStartTuning tuning)
    {
        var placed = new int[problem.Fixed.Length - saved.Depth];
        for (int t = 0; t < placed.Length; t++)
        {
            Pair pair = problem.Fixed[saved.Depth + t];
            if (Locate(saved.Pairs, [pairs.InstanceTwins?.Merge(pair) ?? pair]) is not [int index])
            {
                return null;
            }

            placed[t] = index;
        }

        return saved.IsByLocation == pairs.IsByLocation && Locate(saved.Pairs, pairs.Global) is { } source
            ? new WarmStartRestriction(saved, pairs, tuning, source, placed)
            : null;
    }

    /// <summary>For a restart of the node that was saved.</summary>
    public static WarmStartRestriction ToItself(
        WarmState saved, Subproblem problem, PairList pairs, WarmStartTuning tuning) =>
        Of(saved, problem, pairs, tuning) ?? throw new ArgumentException("The iterate is not this node's own.");

    /// <summary>The fraction of the face's dimension that Z's eigenvalues above this size take, or a guess.</summary>
    public double RankAbove(double least)
    {
        int above = 0;
        while (above < saved.Rank && saved.Spectrum[above] * saved.Penalty > least)
        {
            above++;
        }

        return (above < saved.Rank ? above : tuning.RankGrowth * saved.Rank) / saved.FaceDimension;
    }

    /// <summary>
    /// Writes the lower triangle of T = Y + Z / beta. Y's rows are scaled to the predicted marginals. Z has the saved
    /// one's quadratic form once the placed pairs are 1; the linear terms that arise are spread over the clashing
    /// entries, which keeps Z = -WW' on the face. The saved Z fits the cuts' plain terms, so it loses the
    /// shift that the cost has against those.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void WriteState<T>(double penalty, PairScales<T> scales, CentringShift? shift, Dense<T> state)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        float ratio = (float)(saved.Penalty / penalty);
        float[] linear = LinearTerms();
        if (shift is not null)
        {
            Simd.AddScaled<float>(-1 / ratio, shift.Linear, linear);
        }

        int[] runs = Runs();
        int[] sameElement = PreviousWithSameElement();
        var gains = new float[pairs.Count + Lanes];
        var spread = new float[pairs.Count];
        var row = new float[pairs.Count + Lanes];
        for (int b = 0; b < pairs.Count; b++)
        {
            // Y is divided by the squared units here, so that all of T can be scaled like a cost at the end.
            int diagonal = WarmState.Entry(source[b], source[b]);
            float square = (float)scales.Squares[b];
            float growth = Marginals[b] / (saved.Primal[diagonal] + tuning.LeastMarginal);
            gains[b] = Math.Min(growth, tuning.LargestGain) / square;
            RestrictRow(b, runs, gains, ratio, row);
            row[b] = (Marginals[b] / (square * square)) + (ratio * (saved.Multiplier[diagonal] + linear[b]));

            spread[b] = linear[b] * (ratio * pairs.ClashFraction(b));
            for (int c = sameElement[b]; c >= 0 && pairs.Clash(b, c); c = sameElement[c])
            {
                row[c] += spread[b] + spread[c];
            }

            for (int c = pairs.Starts[pairs.Owner[b]]; c < b && pairs.Clash(b, c); c++)
            {
                row[c] += spread[b] + spread[c];
            }

            shift?.AddRow(b, -1, row);
            Simd.Convert<float, T>(1, row.AsSpan(0, b + 1), state.Row(b));
        }

        scales.ScaleCosts(state);
    }

    /// <summary>
    /// Writes the saved columns of W over the first of <paramref name="rank"/> random ones, and adds the saved V to the
    /// random one after them. An assignment has m pairs, so each pair takes over 1/m of the placed pairs' rows.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void WriteFactor<T>(double penalty, PairScales<T> scales, int rank, Dense<T> columns)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        float ratio = (float)(saved.Penalty / penalty);
        int width = saved.Columns.Length / saved.Pairs.Length;
        var ofPlaced = new float[width];
        foreach (int a in placed)
        {
            Simd.AddScaled(1f / pairs.Size, saved.Columns.AsSpan(a * width, width), ofPlaced);
        }

        var row = new float[width];
        int keptOfW = Math.Min(saved.Rank, rank);
        int keptOfV = Math.Min(width - saved.Rank, columns.Columns - rank);
        for (int b = 0; b < pairs.Count; b++)
        {
            saved.Columns.AsSpan(source[b] * width, width).CopyTo(row);
            Simd.AddScaled<float>(1, ofPlaced, row);
            Span<T> target = columns.Row(b);
            Simd.Convert<float, T>(MathF.Sqrt(ratio * (float)scales.Squares[b]), row.AsSpan(0, keptOfW), target);
            for (int t = 0; t < keptOfV; t++)
            {
                target[rank + t] += T.CreateTruncating(row[saved.Rank + t]) * scales.Inverses[b];
            }
        }
    }

    /// <summary>The move limit's, over this penalty.</summary>
    public double MoveMultiplier(double penalty) => saved.MoveMultiplier * saved.Penalty / penalty;

    /// <summary>
    /// The index among all pairs of each in a subset that has the same order; null if one is missing.
    /// </summary>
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

    /// <summary>For each pair the nearest earlier one with its element, or -1.</summary>
    private int[] PreviousWithSameElement()
    {
        int[] element = pairs.Element;
        var previous = new int[element.Length];
        var latest = new int[pairs.Size];
        Array.Fill(latest, -1);
        for (int b = 0; b < element.Length; b++)
        {
            previous[b] = latest[element[b]];
            latest[element[b]] = b;
        }

        return previous;
    }

    /// <summary>
    /// Where each run of consecutive sources starts, and then the count. None is longer than a vector.
    /// </summary>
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

    /// <summary>
    /// Row b of the scaled Y plus the scaled Z, before the diagonal. Each run is written as a whole vector, and the
    /// next overwrites what lies past its end.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void RestrictRow(int b, int[] runs, float[] gains, float ratio, float[] row)
    {
        float[] primal = saved.Primal, multiplier = saved.Multiplier;
        int start = WarmState.Entry(source[b], 0);
        for (int run = 0, c = 0; c < b; c = runs[++run])
        {
            int entry = start + source[c];
            if (entry + Lanes <= primal.Length)
            {
                Vector<float> y = new Vector<float>(gains, c) * gains[b] * new Vector<float>(primal, entry);
                (y + (new Vector<float>(multiplier, entry) * ratio)).CopyTo(row, c);
                continue;
            }

            for (; c < Math.Min(b, runs[run + 1]); c++, entry++)
            {
                row[c] = (gains[c] * gains[b] * primal[entry]) + (multiplier[entry] * ratio);
            }
        }
    }

    /// <summary>What Z gives each free pair once the placed ones are 1. The constant goes by the trace.</summary>
    [MethodImpl(Simd.Hot)]
    private float[] LinearTerms()
    {
        float[] linear = Array.ConvertAll(source, a => saved.Linear[a]);
        foreach (int a in placed)
        {
            float constant = saved.Linear[a];
            foreach (int other in placed)
            {
                constant += saved.Multiplier[WarmState.Entry(a, other)];
            }

            for (int b = 0; b < linear.Length; b++)
            {
                linear[b] += (constant * pairs.PartOfTrace(b)) + (2 * saved.Multiplier[WarmState.Entry(a, source[b])]);
            }
        }

        return linear;
    }

    /// <summary>If one pair was placed, its row of Y tells how the others fall when it is chosen.</summary>
    [MethodImpl(Simd.Hot)]
    private float[] PredictMarginals()
    {
        var marginals = new float[source.Length];
        for (int b = 0; b < marginals.Length; b++)
        {
            float plain = saved.Primal[WarmState.Entry(source[b], source[b])] + tuning.LeastMarginal;
            float withPlaced = placed is [int a] ? saved.Primal[WarmState.Entry(a, source[b])] : 0;
            marginals[b] = (tuning.PlainMarginalWeight * plain) + withPlaced;
        }

        // Sinkhorn scaling, of the facilities' lines and the locations' in turn.
        var sums = new float[pairs.Size];
        for (int round = 0; round < tuning.BalancingRounds; round++)
        {
            int[] line = round % 2 == 0 ? pairs.Facility : pairs.Location;
            ReadOnlySpan<int> uses = pairs.LineUses.AsSpan(round % 2 * pairs.Size, pairs.Size);
            Array.Clear(sums);
            for (int b = 0; b < marginals.Length; b++)
            {
                sums[line[b]] += marginals[b];
            }

            for (int b = 0; b < marginals.Length; b++)
            {
                marginals[b] /= sums[line[b]] / uses[line[b]];
            }
        }

        return marginals;
    }
}
