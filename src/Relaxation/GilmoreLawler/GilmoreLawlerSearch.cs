using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>Depth-first branch and bound on the Gilmore-Lawler bound, in integers. It wins on small and on sparse subproblems.</summary>
internal abstract class GilmoreLawlerSearch
{
    /// <summary>The work of the last attempt, in about nanoseconds.</summary>
    public double Work { get; protected set; }

    /// <summary>The bounds that the last attempt computed.</summary>
    public long Nodes { get; protected set; }

    /// <summary>A search on 32-bit integers if the costs leave room for duals there, since twice as many fit a vector.</summary>
    public static GilmoreLawlerSearch For(Instance instance, Incumbent incumbent, CancellationToken cancellation) =>
        instance.Magnitude <= Instance.MagnitudeLimit >> 32
            ? new GilmoreLawlerSearch<int>(incumbent, cancellation)
            : new GilmoreLawlerSearch<long>(incumbent, cancellation);

    /// <summary>
    /// Searches the whole subproblem if random probes predict no more work than the budget. Otherwise, unless they predict far more,
    /// it searches until the trial work has passed without a better incumbent. Null if it did not finish.
    /// </summary>
    public abstract Exhaustion? TryExhaust(Subproblem problem, double budget, double trial, long deadline, Random random);
}

internal sealed class GilmoreLawlerSearch<T>(Incumbent incumbent, CancellationToken cancellation) : GilmoreLawlerSearch
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    /// <summary>Enough for Knuth's estimate to be within a small factor, at about 1% of the budget.</summary>
    private const int Probes = 8;

    /// <summary>The estimate is often low, and a search given up is all wasted, so it may overrun by this factor.</summary>
    private const double Overrun = 3;

    /// <summary>A trial is skipped at this many times the budget. On QAPLIB up to n = 32, none finished that was predicted at over twice.</summary>
    private const double Hopeless = 100;

    /// <summary>Reading the clock takes as long as a small bound, so it is read once in this many.</summary>
    private const int NodesPerClockReading = 64;

    /// <summary>Even a child that its first bound prunes costs this share of one that keeps the whole gap.</summary>
    private const float LeastChildWeight = 0.1f;

    private readonly List<GilmoreLawlerLevel<T>> levels = [null!];
    private readonly Dense<T> flow = new(), distance = new();
    private readonly List<int> script = [];
    private Subproblem problem = null!;
    private int[] facilityTwins = [], locationTwins = [], assignment = [];
    private bool[] inert = [];
    private double workLimit, extension;
    private long timeLimit;

    /// <summary>A bound of this or more reaches the cutoff, once it is rounded up to a possible cost.</summary>
    private long Enough => incumbent.Cutoff - problem.Instance.CostStep + 1;

    public override Exhaustion? TryExhaust(Subproblem problem, double budget, double trial, long deadline, Random random)
    {
        Load(problem);
        (Work, Nodes, workLimit, timeLimit) = (0, 0, Overrun * budget, deadline);
        double predicted = 0, ceiling = trial > 0 ? Hopeless * budget : budget;
        for (int probe = 0; probe < Probes && predicted <= ceiling; probe++)
        {
            predicted += Probe(random, Probes * (ceiling - predicted)) / Probes;
        }

        script.Clear();
        (workLimit, extension) = (predicted <= budget ? workLimit : predicted <= ceiling ? trial : 0, trial);
        return Search(problem.Size, -1) ? new Exhaustion(incumbent.Cutoff, [.. script]) : null;
    }

    private static double WorkOfBound(int size) => (Unsafe.SizeOf<T>() == sizeof(int) ? 1 : 2.2) * (200 + (size * size * (5 + (0.06 * size))));

    private void Load(Subproblem subproblem)
    {
        int m = subproblem.Size;
        (problem, assignment, inert) = (subproblem, new int[m], new bool[m]);
        (facilityTwins, locationTwins) = (Symmetry.Twins(problem, ofLocations: false), Symmetry.Twins(problem, ofLocations: true));
        while (levels.Count <= m)
        {
            levels.Add(new GilmoreLawlerLevel<T>(levels.Count));
        }

        levels[m].Load(problem);
        flow.Reshape(m, m);
        distance.Reshape(m, m);
        for (int i = 0; i < m; i++)
        {
            inert[i] = true;
            for (int k = 0; k < m; k++)
            {
                (flow[i, k], distance[i, k]) = (T.CreateChecked(problem.Flow[(i * m) + k]), T.CreateChecked(problem.Distance[(i * m) + k]));
                inert[i] &= problem.Flow[(i * m) + k] == 0 && problem.Flow[(k * m) + i] == 0;
            }
        }
    }

    /// <summary>Knuth's estimate of the whole search's work from one random descent, which favours the heavier children.</summary>
    [MethodImpl(Simd.Hot)]
    private double Probe(Random random, double limit)
    {
        Span<Child> children = stackalloc Child[problem.Size];
        double total = 0, width = 1;
        for (int m = problem.Size; total <= limit; m--)
        {
            total += width * WorkOfBound(m);
            if (!NeedsBranching(m, out long bound))
            {
                break;
            }

            Line line = ChooseLine(m, bound);
            Span<Child> live = children[..ListChildren(m, line, bound, children)];
            if (live.IsEmpty)
            {
                break;
            }

            float sum = 0;
            foreach (Child child in live)
            {
                sum += child.Weight;
            }

            int chosen = 0;
            for (float left = random.NextSingle() * sum; chosen < live.Length - 1 && (left -= live[chosen].Weight) > 0;)
            {
                chosen++;
            }

            width *= sum / live[chosen].Weight;
            Descend(m, line.At(live[chosen].Other));
        }

        return total;
    }

    /// <summary>False if the work or the time ran out.</summary>
    [MethodImpl(Simd.Hot)]
    private bool Search(int m, int label)
    {
        if (Work > workLimit || (Nodes % NodesPerClockReading == 0 && Stopwatch.GetTimestamp() >= timeLimit))
        {
            return false;
        }

        if (!NeedsBranching(m, out long bound))
        {
            return true;
        }

        GilmoreLawlerLevel<T> level = levels[m];
        Line line = ChooseLine(m, bound);
        if (label >= 0)
        {
            script.Add(label + 1);
        }

        script.Add(line.IsLocation ? problem.Size + level.Locations[line.Index] : level.Facilities[line.Index]);
        Span<Child> children = stackalloc Child[m];
        foreach (Child child in children[..ListChildren(m, line, bound, children)])
        {
            if (child.Bound < Enough)
            {
                Descend(m, line.At(child.Other));
                if (!Search(m - 1, (line.IsLocation ? level.Facilities : level.Locations)[child.Other]))
                {
                    return false;
                }
            }
        }

        script.Add(0);
        return true;
    }

    [MethodImpl(Simd.Hot)]
    private bool NeedsBranching(int m, out long bound)
    {
        cancellation.ThrowIfCancellationRequested();
        (Work, Nodes) = (Work + WorkOfBound(m), Nodes + 1);
        GilmoreLawlerLevel<T> level = levels[m];
        long enough = Enough;
        bound = level.Bound(enough);
        if (bound >= enough)
        {
            return false;
        }

        int active = 0;
        foreach (int facility in level.Facilities)
        {
            active += inert[facility] ? 0 : 1;
        }

        if (m > 2 && active > 1)
        {
            return true;
        }

        // With no choice of pairings left, the bound is the cost of its own assignment.
        for (int i = 0; i < m; i++)
        {
            assignment[level.Facilities[i]] = level.Locations[level.Solver.Assignment[i]];
        }

        incumbent.Offer(problem.Complete(assignment), SolutionSource.GilmoreLawler);
        workLimit = Math.Max(workLimit, Work + extension);
        return bound < Enough ? throw new UnreachableException("A tight bound is below the cutoff that its own assignment set.") : false;
    }

    private void Descend(int m, Pair pair)
    {
        assignment[levels[m].Facilities[pair.Facility]] = levels[m].Locations[pair.Location];
        levels[m - 1].Descend(levels[m], pair.Facility, pair.Location, flow, distance);
    }

    /// <summary>The line whose children keep the least of the gap, by their reduced costs. A set of twins counts once.</summary>
    [MethodImpl(Simd.Hot)]
    private Line ChooseLine(int m, long bound)
    {
        GilmoreLawlerLevel<T> level = levels[m];
        ReadOnlySpan<T> u = level.Solver.RowDuals, v = level.Solver.ColumnDuals;
        Span<float> ofRows = stackalloc float[m], ofColumns = stackalloc float[m], rowCounts = stackalloc float[m], columnCounts = stackalloc float[m];
        CountOnce(level.Facilities, facilityTwins, rowCounts);
        CountOnce(level.Locations, locationTwins, columnCounts);
        float perGap = 1f / (Enough - bound);
        for (int i = 0; i < m; i++)
        {
            ReadOnlySpan<T> leaders = level.Solver.Costs.Row(i);
            float sum = inert[level.Facilities[i]] ? float.MaxValue : 0;
            for (int j = 0; j < m; j++)
            {
                float weight = Weight(float.CreateTruncating(leaders[j] - u[i] - v[j]) * perGap);
                sum += weight * columnCounts[j];
                ofColumns[j] += weight * rowCounts[i];
            }

            ofRows[i] = sum;
        }

        (Line best, float lightest) = (default, float.PositiveInfinity);
        for (int t = 0; t < m; t++)
        {
            (best, lightest) = ofRows[t] < lightest ? (new Line(false, t), ofRows[t]) : (best, lightest);
            (best, lightest) = ofColumns[t] < lightest ? (new Line(true, t), ofColumns[t]) : (best, lightest);
        }

        return best;
    }

    [MethodImpl(Simd.Inline)]
    private static float Weight(float shareOfGap)
    {
        float kept = float.MaxNative(1 - shareOfGap, 0);
        return (kept * kept * kept) + float.MinNative(kept * 1e9f, LeastChildWeight);
    }

    [MethodImpl(Simd.Inline)]
    private static void CountOnce(int[] elements, int[] twins, Span<float> counts)
    {
        Span<bool> seen = stackalloc bool[twins.Length];
        for (int t = 0; t < elements.Length; t++)
        {
            counts[t] = seen[twins[elements[t]]] ? 0 : 1;
            seen[twins[elements[t]]] = true;
        }
    }

    /// <summary>One child per set of twins that the reduced costs leave, lowest bound first. A set falls with any one of its members.</summary>
    [MethodImpl(Simd.Hot)]
    private int ListChildren(int m, Line line, long bound, Span<Child> children)
    {
        GilmoreLawlerLevel<T> level = levels[m];
        (int[] elements, int[] twins) = line.IsLocation ? (level.Facilities, facilityTwins) : (level.Locations, locationTwins);
        Span<bool> seen = stackalloc bool[twins.Length];
        long gap = Enough - bound;
        int count = 0;
        for (int other = 0; other < m; other++)
        {
            (int i, int j) = line.At(other);
            long reduced = long.CreateTruncating(level.Solver.Costs[i, j] - level.Solver.RowDuals[i] - level.Solver.ColumnDuals[j]);
            if (!seen[twins[elements[other]]] && reduced < gap)
            {
                int at = count++;
                for (; at > 0 && children[at - 1].Bound > bound + reduced; at--)
                {
                    children[at] = children[at - 1];
                }

                children[at] = new Child(other, bound + reduced, Math.Max(LeastChildWeight, Weight((float)reduced / gap)));
            }

            seen[twins[elements[other]]] = true;
        }

        return count;
    }

    private readonly record struct Child(int Other, long Bound, float Weight);
}
