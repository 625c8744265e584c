using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>A saved iterate of <see cref="Admm{T}"/>, and its restriction to a descendant.</summary>
internal sealed class WarmState : WarmStart
{
    private readonly PairList pairs;
    private readonly int depth, rank;
    private readonly double penalty;

    /// <summary>Lower triangles of Y and of Z over the penalty, row by row.</summary>
    private readonly float[] primal, multiplier;

    /// <summary>[W V], row by row, with W's longest columns first.</summary>
    private readonly float[] columns;

    private SavedCut[] cuts = [];

    private WarmState(PairList pairs, int depth, int rank, int width, double penalty)
    {
        (this.pairs, this.depth, this.rank, this.penalty) = (pairs, depth, rank, penalty);
        primal = GC.AllocateUninitializedArray<float>(Triangle(pairs.Count));
        multiplier = GC.AllocateUninitializedArray<float>(primal.Length);
        columns = GC.AllocateUninitializedArray<float>(pairs.Count * width);
    }

    public double Penalty => penalty;
    private static readonly float Cond = (float)Knob.Get("cond", 0.15), YScale = (float)Knob.Get("ys", 1);

    public override long Bytes => sizeof(float) * ((long)primal.Length + multiplier.Length + columns.Length + (3 * cuts.Length));

    /// <summary>Saves an iterate whose bound has just been estimated.</summary>
    [MethodImpl(Simd.Hot)]
    public static WarmState Of<T>(Admm<T> admm, Subproblem problem)
        where T : unmanaged, IFloatingPointIeee754<T>, IMinMaxValue<T>
    {
        Dense<T> factor = admm.Factor.Columns;
        var state = new WarmState(admm.Pairs, problem.Fixed.Length, admm.Factor.Rank, factor.Columns, admm.Penalty);
        admm.Factor.Sort();
        int[] owners = admm.Cuts.OfLocations ? problem.Facilities : problem.Locations;
        state.cuts = [.. admm.Cuts.Active().Select(cut => new SavedCut(
            (byte)admm.Cuts.Origins[cut.Triangle.Region], (byte)cut.Triangle.Kind, (short)owners[cut.Triangle.I], (short)owners[cut.Triangle.J], (short)owners[cut.Triangle.K], cut.Multiplier))];
        for (int a = 0, entry = 0; a < admm.Pairs.Count; a++)
        {
            for (int b = 0; b <= a; b++, entry++)
            {
                state.primal[entry] = float.CreateTruncating(admm.Primal(a, b));
                state.multiplier[entry] = -float.CreateTruncating(admm.Multiplier[a, b]);
            }

            for (int t = 0; t < factor.Columns; t++)
            {
                state.columns[(a * factor.Columns) + t] = float.CreateTruncating(factor[a, t]);
            }
        }

        return state;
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
                target.Inherit(triangle, (float)(cut.Multiplier * penalty / newPenalty));
            }
        }

        target.Apply();
    }

    /// <summary>
    /// Writes the descendant's T and [W V]. Its Z has the same quadratic form as this one once the newly fixed pairs are 1;
    /// the linear terms that arise are spread over the clashing entries, which keeps Z = -WW' on the face.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public void Restrict<T>(Subproblem problem, PairList list, double newPenalty, Dense<T> state, FactorTracker<T> factor)
        where T : unmanaged, IFloatingPointIeee754<T>
    {
        int[] source = Locate(list.Global), placed = Array.ConvertAll(problem.Fixed[depth..], pair => Array.IndexOf(pairs.Global, pair));
        int m = list.Size, width = columns.Length / pairs.Count;
        float ratio = (float)(penalty / newPenalty), constant = 0, trace = 0;
        float[] linear = new float[list.Count], shift = new float[width];
        foreach (int a in placed)
        {
            foreach (int other in placed)
            {
                constant += multiplier[Entry(a, other)] / m;
            }

            Simd.AddScaled(1f / m, columns.AsSpan(a * width, width), shift);
        }

        for (int b = 0; b < list.Count; b++)
        {
            trace += primal[Entry(source[b], source[b])];
            linear[b] = constant;
            foreach (int a in placed)
            {
                linear[b] += 2 * multiplier[Entry(a, source[b])];
            }
        }

        float[] gain = new float[list.Count], goal = new float[list.Count];
        for (int b = 0; b < list.Count; b++)
        {
            goal[b] = (Cond * (primal[Entry(source[b], source[b])] + 1e-4f)) + (placed.Length == 1 ? primal[Entry(placed[0], source[b])] : 0);
        }

        for (int round = 0; round < 10; round++)
        {
            int[] line = round % 2 == 0 ? list.Facility : list.Location;
            var sums = new float[m];
            for (int b = 0; b < list.Count; b++) sums[line[b]] += goal[b];
            for (int b = 0; b < list.Count; b++) goal[b] /= sums[line[b]] + 1e-20f;
        }

        for (int b = 0; b < list.Count; b++)
        {
            float own = primal[Entry(source[b], source[b])];
            gain[b] = Cond == 0 ? MathF.Sqrt(Math.Min(m / trace, m)) : Math.Min(goal[b] / (own + 1e-4f), 4);
            goal[b] = Cond == 0 ? own * gain[b] * gain[b] : goal[b];
        }

        float root = MathF.Sqrt(ratio);
        for (int b = 0; b < list.Count; b++)
        {
            Span<T> row = state.Row(b), target = factor.Columns.Row(b);
            ReadOnlySpan<float> y = primal.AsSpan(Triangle(source[b])), z = multiplier.AsSpan(Triangle(source[b]));
            for (int c = 0; c <= b; c++)
            {
                float spread = !list.Clash(b, c) ? 0 : (linear[b] + linear[c]) / (b == c ? 2 : 4);
                row[c] = T.CreateTruncating((b == c ? goal[b] : gain[b] * gain[c] * y[source[c]]) + (ratio * (z[source[c]] + spread)));
            }

            ReadOnlySpan<float> old = columns.AsSpan(source[b] * width, width);
            for (int t = 0; t < Math.Min(rank, factor.Rank); t++)
            {
                target[t] = T.CreateTruncating(root * (old[t] + shift[t]));
            }

            for (int t = 0; t < width - rank; t++)
            {
                target[factor.Rank + t] += T.CreateTruncating(old[rank + t] + shift[rank + t]);
            }
        }
    }

    private static int Triangle(int rows) => rows * (rows + 1) / 2;

    private static int Entry(int a, int b) => Triangle(Math.Max(a, b)) + Math.Min(a, b);

    /// <summary>The index here of each of a descendant's pairs; both lists are in the same order.</summary>
    private int[] Locate(Pair[] subset)
    {
        var indices = new int[subset.Length];
        for (int b = 0, a = 0; b < subset.Length; b++)
        {
            while (pairs.Global[a] != subset[b])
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
