using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Heuristics;

/// <summary>Taillard's tabu search on swaps. Whatever it finds is costed exactly by the incumbent.</summary>
internal sealed unsafe class TabuSearch(Instance instance, Incumbent incumbent, Random random, CancellationToken cancellation)
{
    /// <summary>A facility stays away from a location that it left for up to this many times n steps.</summary>
    private const int LongestTenure = 8;

    private readonly SwapTable table = new(instance, cancellation);
    private readonly int size = instance.Size;
    private readonly int[] best = new int[instance.Size];

    /// <summary>The step from which a facility may return to a location.</summary>
    private readonly int[] freeFrom = new int[instance.Size * instance.Size];

    /// <summary>The step from which a swap is allowed, laid out like <see cref="SwapTable.Changes"/>.</summary>
    private readonly Dense<double> release = new(instance.Size, Padding.Up(instance.Size));

    private int step;

    /// <summary>The best assignment since the start, once a step has been taken.</summary>
    public ReadOnlySpan<int> Best => best;

    public double BestCost { get; private set; }

    /// <summary>About how many nanoseconds a step takes.</summary>
    public double WorkOfStep => 100 + (15 * size) + (0.4 * size * size);

    /// <summary>Moves to a feasible assignment, and forgets the past.</summary>
    [MethodImpl(Simd.Hot)]
    public void Start(ReadOnlySpan<int> assignment)
    {
        table.Start(assignment);
        (step, BestCost) = (0, double.PositiveInfinity);
        Array.Clear(freeFrom);
        release.Reset(size, release.Columns);
    }

    /// <summary>Goes on from where it is, and offers the best assignments that it meets.</summary>
    [MethodImpl(Simd.Hot)]
    public void Run(long steps, SolutionSource source)
    {
        for (long done = 0; done < steps; done++)
        {
            step++;
            bool stop = cancellation.IsCancellationRequested;
            (int r, int s, double change) = stop ? (-1, -1, 0) : BestSwap();
            if (table.Cost < BestCost && (change >= 0 || done == steps - 1))
            {
                BestCost = table.Cost;
                table.Position.CopyTo(best);
                if (incumbent.Best is not { } known || BestCost <= known.Cost)
                {
                    incumbent.Offer(best, source);
                }
            }

            cancellation.ThrowIfCancellationRequested();
            if (r >= 0)
            {
                Swap(r, s);
            }
        }
    }

    /// <summary>The cheapest swap that is allowed or beats the best since the start; a first facility of -1 if there is none.</summary>
    [MethodImpl(Simd.Hot)]
    private (int First, int Second, double Change) BestSwap()
    {
        (int first, double least, double record) = (-1, double.PositiveInfinity, Math.Min(BestCost - table.Cost, 0));
        Vector<double> now = new(step), records = new(record), bar = new(least), never = new(double.PositiveInfinity);
        double* changes = table.Changes.Pointer(0), releases = release.Pointer(0);
        nint stride = release.Stride;
        for (int r = 0, n = size, real = instance.Facilities; r < n; r++, changes += stride, releases += stride)
        {
            Vector<double> ofRow = never;
            for (nint s = 0, end = Math.Min(r, real); s < end; s += Vector<double>.Count)
            {
                Vector<double> change = Vector.Load(changes + s);
                Vector<long> barred = Vector.GreaterThan(Vector.Load(releases + s), now) & Vector.GreaterThanOrEqual(change, records);
                ofRow = Vector.MinNative(Vector.ConditionalSelect(barred, never, change), ofRow);
            }

            if (Vector.LessThanAny(ofRow, bar))
            {
                for (int lane = 0; lane < Vector<double>.Count; lane++)
                {
                    least = double.MinNative(least, ofRow[lane]);
                }

                (first, bar) = (r, new Vector<double>(least));
            }
        }

        int second = 0;
        while (first >= 0 && !(table.Changes[first, second] == least && (release[first, second] <= step || least < record)))
        {
            second++;
        }

        return (first, second, least);
    }

    [MethodImpl(Simd.Hot)]
    private void Swap(int r, int s)
    {
        freeFrom[(r * size) + table.Position[r]] = step + Tenure();
        freeFrom[(s * size) + table.Position[s]] = step + Tenure();
        table.Swap(r, s);
        Release(r);
        Release(s);
    }

    [MethodImpl(Simd.Hot)]
    private void Release(int r)
    {
        ReadOnlySpan<int> position = table.Position;
        double* releases = release.Pointer(0);
        (int n, int at, nint stride) = (size, position[r], release.Stride);
        for (int s = 0; s < position.Length; s++)
        {
            releases[s < r ? (r * stride) + s : (s * stride) + r] = double.MinNative(freeFrom[(r * n) + position[s]], freeFrom[(s * n) + at]);
        }
    }

    /// <summary>Mostly short and now and then long, so that no cycle lasts.</summary>
    private int Tenure()
    {
        double draw = random.NextDouble();
        return 1 + (int)(draw * draw * draw * LongestTenure * size);
    }
}
