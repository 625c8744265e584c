using System.Diagnostics;
using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// Depth-first branch and bound on the Gilmore-Lawler bound, in integers. It wins on small and on sparse subproblems.
/// </summary>
internal abstract class GilmoreLawlerSearch
{
    /// <summary>The work of the last attempt, in about nanoseconds.</summary>
    public double Work { get; protected set; }

    /// <summary>The bounds that the last attempt computed.</summary>
    public long Nodes { get; protected set; }

    /// <summary>
    /// A search on 32-bit integers if the costs leave room for duals there, since twice as many fit a vector.
    /// </summary>
    public static GilmoreLawlerSearch For(
        Instance instance, Incumbent incumbent, CancellationToken cancellation, GilmoreLawlerTuning? tuning = null)
    {
        tuning ??= new GilmoreLawlerTuning();
        return instance.Magnitude <= Instance.MagnitudeLimit >> 32
            ? new GilmoreLawlerSearch<int>(incumbent, tuning, cancellation)
            : new GilmoreLawlerSearch<long>(incumbent, tuning, cancellation);
    }

    /// <summary>
    /// Searches the whole subproblem if random probes predict no more work than the budget. Otherwise, unless they
    /// predict far more, it searches until the trial work has passed without a better incumbent. Null if it did not
    /// finish.
    /// </summary>
    public abstract Exhaustion? TryExhaust(
        Subproblem problem, double budget, double trial, long deadline, Random random);
}

internal sealed class GilmoreLawlerSearch<T>(
    Incumbent incumbent, GilmoreLawlerTuning tuning, CancellationToken cancellation) : GilmoreLawlerSearch
    where T : unmanaged, IBinaryInteger<T>, IMinMaxValue<T>
{
    /// <summary>Times a float from 0 to 1, it is 0 at 0, and above any child's least weight elsewhere.</summary>
    private const float StepSlope = 1e9f;

    /// <summary>The levels by their number of free facilities. None has 0.</summary>
    private readonly List<GilmoreLawlerLevel<T>> levels = [null!];
    private readonly Dense<T> flow = new(), distance = new();

    /// <summary>The tree so far, in the form of <see cref="Exhaustion"/>.</summary>
    private readonly List<int> script = [];
    private Subproblem problem = null!;
    private int[] facilityTwins = [], locationTwins = [], assignment = [];

    /// <summary>Whether a facility has no flow to or from any free one, so that only its linear cost counts.</summary>
    private bool[] inert = [];

    /// <summary>The work at which the search is given up, and how much more each better incumbent earns it.</summary>
    private double workLimit, extension;
    private long timeLimit;

    /// <summary>The clock is next read when <see cref="GilmoreLawlerSearch.Nodes"/> has reached this.</summary>
    private long nextClockReading;

    /// <summary>A bound of this or more reaches the cutoff, once it is rounded up to a possible cost.</summary>
    private long Enough => incumbent.Cutoff - problem.Instance.CostStep + 1;

    public override Exhaustion? TryExhaust(
        Subproblem problem, double budget, double trial, long deadline, Random random)
    {
        Load(problem);
        Work = 0;
        Nodes = 0;
        workLimit = tuning.Overrun * budget;
        double ceiling = trial > 0 ? tuning.HopelessFactor * budget : budget;
        double predicted = Predict(ceiling, random);
        if (!(predicted <= ceiling))
        {
            return null;
        }

        workLimit = predicted <= budget ? workLimit : trial;
        extension = trial;
        timeLimit = deadline;
        nextClockReading = 0;
        script.Clear();
        return Search(problem.Size, -1) ? new Exhaustion(incumbent.Cutoff, [.. script]) : null;
    }

    [MethodImpl(Simd.Inline)]
    private double WorkOfBound(int size) => tuning.WorkOfBound(size, longIntegers: typeof(T) == typeof(long));

    private void Load(Subproblem subproblem)
    {
        int m = subproblem.Size;
        problem = subproblem;
        assignment = new int[m];
        inert = new bool[m];
        facilityTwins = Symmetry.Twins(problem, ofLocations: false);
        locationTwins = Symmetry.Twins(problem, ofLocations: true);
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
                flow[i, k] = T.CreateChecked(problem.Flow[(i * m) + k]);
                distance[i, k] = T.CreateChecked(problem.Distance[(i * m) + k]);
                inert[i] &= problem.Flow[(i * m) + k] == 0 && problem.Flow[(k * m) + i] == 0;
            }
        }
    }

    /// <summary>The mean of the probes; or, as soon as it is certain, some work above the ceiling.</summary>
    private double Predict(double ceiling, Random random)
    {
        double predicted = 0;
        for (int probe = 0; probe < tuning.Probes && predicted <= ceiling; probe++)
        {
            predicted += Probe(random, tuning.Probes * (ceiling - predicted)) / tuning.Probes;
        }

        return predicted;
    }

    /// <summary>
    /// Knuth's estimate of the whole search's work from one random descent, which favours the heavier children.
    /// </summary>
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
            float left = (random.NextSingle() * sum) - live[0].Weight;
            while (left > 0 && chosen < live.Length - 1)
            {
                chosen++;
                left -= live[chosen].Weight;
            }

            width *= sum / live[chosen].Weight;
            Descend(m, line.At(live[chosen].Other));
        }

        return total;
    }

    /// <summary>
    /// Searches level m, whose choice on its parent's line is the label, or -1 at the top. False if the work or the
    /// time ran out.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private bool Search(int m, int label)
    {
        if (Work > workLimit || IsLate())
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

    [MethodImpl(Simd.Inline)]
    private bool IsLate()
    {
        if (Nodes < nextClockReading)
        {
            return false;
        }

        nextClockReading = Nodes + tuning.NodesPerClockReading;
        return Stopwatch.GetTimestamp() >= timeLimit;
    }

    /// <summary>Bounds level m. False if that prunes it, or if its bound is exact and has been offered.</summary>
    [MethodImpl(Simd.Hot)]
    private bool NeedsBranching(int m, out long bound)
    {
        cancellation.ThrowIfCancellationRequested();
        Work += WorkOfBound(m);
        Nodes++;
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
        if (bound < Enough)
        {
            throw new UnreachableException("A tight bound is below the cutoff that its own assignment set.");
        }

        return false;
    }

    private void Descend(int m, Pair pair)
    {
        assignment[levels[m].Facilities[pair.Facility]] = levels[m].Locations[pair.Location];
        levels[m - 1].Descend(levels[m], pair.Facility, pair.Location, flow, distance);
    }

    /// <summary>
    /// The line whose children keep the least of the gap, by their reduced costs. A set of twins counts once.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private Line ChooseLine(int m, long bound)
    {
        GilmoreLawlerLevel<T> level = levels[m];
        ReadOnlySpan<T> u = level.Solver.RowDuals, v = level.Solver.ColumnDuals;
        Span<float> ofRows = stackalloc float[m], ofColumns = stackalloc float[m];
        Span<float> rowCounts = stackalloc float[m], columnCounts = stackalloc float[m];
        CountOnce(level.Facilities, facilityTwins, rowCounts);
        CountOnce(level.Locations, locationTwins, columnCounts);
        float perGap = 1f / (Enough - bound);
        float leastWeight = tuning.LeastChildWeight;
        for (int i = 0; i < m; i++)
        {
            ReadOnlySpan<T> leaders = level.Solver.Costs.Row(i);
            float sum = inert[level.Facilities[i]] ? float.MaxValue : 0;
            for (int j = 0; j < m; j++)
            {
                float weight = Weight(float.CreateTruncating(leaders[j] - u[i] - v[j]) * perGap, leastWeight);
                sum += weight * columnCounts[j];
                ofColumns[j] += weight * rowCounts[i];
            }

            ofRows[i] = sum;
        }

        return Lightest(ofRows, ofColumns);
    }

    [MethodImpl(Simd.Inline)]
    private static Line Lightest(ReadOnlySpan<float> ofRows, ReadOnlySpan<float> ofColumns)
    {
        Line best = default;
        float lightest = float.PositiveInfinity;
        for (int t = 0; t < ofRows.Length; t++)
        {
            if (ofRows[t] < lightest)
            {
                best = new Line(false, t);
                lightest = ofRows[t];
            }

            if (ofColumns[t] < lightest)
            {
                best = new Line(true, t);
                lightest = ofColumns[t];
            }
        }

        return best;
    }

    /// <summary>
    /// The predicted size of a child's tree, given the fraction of the gap that its reduced cost closes: the cube of
    /// the fraction that it keeps, plus the least weight unless it keeps none.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    private static float Weight(float closed, float leastWeight)
    {
        float kept = float.MaxNative(1 - closed, 0);
        return (kept * kept * kept) + float.MinNative(kept * StepSlope, leastWeight);
    }

    /// <summary>Writes 1 for the first element of each set of twins, and 0 for the others.</summary>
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

    /// <summary>
    /// One child per set of twins that the reduced costs leave, lowest bound first. A set is pruned if its first member
    /// is.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private int ListChildren(int m, Line line, long bound, Span<Child> children)
    {
        GilmoreLawlerLevel<T> level = levels[m];
        AssignmentSolver<T> solver = level.Solver;
        int[] elements = line.IsLocation ? level.Facilities : level.Locations;
        int[] twins = line.IsLocation ? facilityTwins : locationTwins;
        Span<bool> seen = stackalloc bool[twins.Length];
        long gap = Enough - bound;
        int count = 0;
        for (int other = 0; other < m; other++)
        {
            (int i, int j) = line.At(other);
            long reduced = long.CreateTruncating(solver.Costs[i, j] - solver.RowDuals[i] - solver.ColumnDuals[j]);
            if (!seen[twins[elements[other]]] && reduced < gap)
            {
                int at = count++;
                for (; at > 0 && children[at - 1].Bound > bound + reduced; at--)
                {
                    children[at] = children[at - 1];
                }

                float weight = Weight((float)reduced / gap, tuning.LeastChildWeight);
                children[at] = new Child(other, bound + reduced, Math.Max(tuning.LeastChildWeight, weight));
            }

            seen[twins[elements[other]]] = true;
        }

        return count;
    }

    private readonly record struct Child(int Other, long Bound, float Weight);
}
