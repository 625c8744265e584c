using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Heuristics;

/// <summary>
/// Taillard's robust tabu search on swaps. It keeps what each facility would cost at each location, which one swap changes by
/// a rank-two update. It computes in doubles; whatever it finds is costed exactly by the incumbent.
/// </summary>
internal sealed class TabuSearch
{
    /// <summary>A pair not used for this many times n^2 steps is forced, which moves the search to a new region.</summary>
    private const int AspirationFactor = 5;

    private readonly Instance instance;
    private readonly Incumbent incumbent;
    private readonly Random random;
    private readonly CancellationToken cancellation;
    private readonly int size;
    private readonly bool symmetric;
    private readonly Dense<double> flowOut = new(), flowIn = new(), distanceOut = new(), distanceIn = new(), flowBoth = new(), distanceBoth = new(), costs = new(), change = new();
    private readonly Product<double> product;
    private readonly int[] position;

    /// <summary>The step from which a facility may return to a location; never, if the pair is forbidden.</summary>
    private readonly int[] freeFrom;

    private int step;
    private double cost, bestCost;

    public TabuSearch(Instance instance, Incumbent incumbent, Random random, Team team)
    {
        (this.instance, this.incumbent, this.random, cancellation) = (instance, incumbent, random, team.Cancellation);
        (size, product) = (instance.Size, new Product<double>(team));
        (position, freeFrom, symmetric) = (new int[size], new int[size * size], true);
        foreach (Dense<double> matrix in (ReadOnlySpan<Dense<double>>)[flowOut, flowIn, distanceOut, distanceIn, flowBoth, distanceBoth, costs, change])
        {
            matrix.Reset(size, Padding.Up(size));
        }

        for (int i = 0; i < size; i++)
        {
            for (int k = 0; k < size; k++)
            {
                flowOut[i, k] = flowIn[k, i] = i == k ? 0 : instance.Flow[(i * size) + k];
                distanceOut[i, k] = distanceIn[k, i] = i == k ? 0 : instance.Distance[(i * size) + k];
                flowBoth[i, k] = instance.Flow[(i * size) + k] + instance.Flow[(k * size) + i];
                distanceBoth[i, k] = instance.Distance[(i * size) + k] + instance.Distance[(k * size) + i];
                symmetric &= instance.Distance[(i * size) + k] == instance.Distance[(k * size) + i];
            }
        }
    }

    /// <summary>About how many nanoseconds a step takes.</summary>
    public double WorkOfStep => 100 + (1.5 * size * size);

    /// <summary>Moves to a feasible assignment, and forgets the past.</summary>
    [MethodImpl(Simd.Hot)]
    public void Start(ReadOnlySpan<int> assignment)
    {
        assignment.CopyTo(position);
        (step, cost) = (0, instance.Cost(assignment));
        bestCost = double.PositiveInfinity;
        for (int i = 0; i < size; i++)
        {
            for (int j = 0; j < size; j++)
            {
                costs[i, j] = instance.Linear[(i * size) + j] + (instance.Flow[i * (size + 1)] * instance.Distance[j * (size + 1)]);
                freeFrom[(i * size) + j] = instance.Forbidden.Contains(i, j) ? int.MaxValue : -((i * size) + j);
            }
        }

        AddInteractions(flowOut, distanceIn);
        AddInteractions(flowIn, distanceOut);
    }

    /// <summary>Goes on from where it is, and offers the best assignments that it meets.</summary>
    [MethodImpl(Simd.Hot)]
    public void Run(long steps, SolutionSource source)
    {
        for (long done = 0; done < steps; done++)
        {
            if (step > int.MaxValue / 2)
            {
                Start([.. position]);
            }

            step++;
            bool stop = cancellation.IsCancellationRequested;
            (int r, int s, double delta) = stop ? (-1, -1, 0) : BestSwap();
            if (cost < bestCost && (delta >= 0 || done == steps - 1))
            {
                bestCost = cost;
                if (incumbent.Best is not { } best || cost <= best.Cost)
                {
                    incumbent.Offer(position, source);
                }
            }

            cancellation.ThrowIfCancellationRequested();
            if (r >= 0)
            {
                Swap(r, s);
                cost += delta;
            }
        }
    }

    private void AddInteractions(Dense<double> flow, Dense<double> distance)
    {
        for (int k = 0; k < size; k++)
        {
            distance.Row(position[k]).CopyTo(change.Row(k));
        }

        product.MultiplyAdd(flow.ColumnRange(0, size), change.All, costs.All);
    }

    [MethodImpl(Simd.Hot)]
    private unsafe (int First, int Second, double Delta) BestSwap()
    {
        (int first, int second, double least, bool forced) = (-1, -1, double.PositiveInfinity, false);
        int n = size, now = step, stale = now - (AspirationFactor * n * n);
        double record = Math.Min(bestCost, cost) - cost;
        int[] p = position, free = freeFrom;
        double* own = change.Pointer(0), table = costs.Pointer(0);
        nint stride = costs.Stride;
        for (int i = 0; i < n; i++)
        {
            own[i] = costs[i, p[i]];
        }

        // Stale pairs are looked for only now and then, so that one comparison rules out most swaps.
        bool anyStale = stale > -n * n && now % 4 == 0;
        for (int r = 0; r < instance.Facilities; r++)
        {
            int at = p[r];
            double* row = costs.Pointer(r), column = table + at, flows = flowBoth.Pointer(r), distances = distanceBoth.Pointer(at);
            double ofR = own[r];
            for (int s = r + 1; s < p.Length; s++)
            {
                int to = p[s];
                double delta = row[to] + column[s * stride] - (ofR + own[s]) + (flows[s] * distances[to]);
                if (delta < least || anyStale)
                {
                    int one = free[(r * n) + to], other = free[(s * n) + at];
                    bool aspired = delta < record || (anyStale && (one < stale || other < stale));
                    if (one != int.MaxValue && other != int.MaxValue && (aspired ? !forced || delta < least : !forced && delta < least && (one <= now || other <= now)))
                    {
                        (first, second, least, forced) = (r, s, delta, aspired);
                    }
                }
            }
        }

        return (first, second, least);
    }

    [MethodImpl(Simd.Hot)]
    private void Swap(int r, int s)
    {
        int from = position[r], to = position[s];
        (position[r], position[s]) = (to, from);
        freeFrom[(r * size) + from] = step + Tenure();
        freeFrom[(s * size) + to] = step + Tenure();
        Span<double> inward = change.Row(0), outward = change.Row(1);
        distanceIn.Row(to).CopyTo(inward);
        distanceOut.Row(to).CopyTo(outward);
        Simd.AddScaled(-1.0, distanceIn.Row(from), inward);
        Simd.AddScaled(-1.0, distanceOut.Row(from), outward);
        for (int i = 0; i < instance.Facilities; i++)
        {
            double sent = flowIn[r, i] - flowIn[s, i], received = flowOut[r, i] - flowOut[s, i];
            Simd.AddScaled(symmetric ? sent + received : sent, inward, costs.Row(i));
            if (!symmetric)
            {
                Simd.AddScaled(received, outward, costs.Row(i));
            }
        }
    }

    /// <summary>Mostly short and now and then long, so that no cycle lasts.</summary>
    private int Tenure()
    {
        double draw = random.NextDouble();
        return 1 + (int)(draw * draw * draw * 8 * size);
    }
}
