using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Heuristics;

/// <summary>Taillard's tabu search on swaps. Whatever it finds is costed exactly by the incumbent.</summary>
internal sealed class TabuSearch(
    Instance instance, Incumbent incumbent, Random random, CancellationToken cancellation, TabuTuning? tuning = null)
{
    private readonly TabuTuning tuning = tuning ?? new TabuTuning();
    private readonly SwapTable table = new(instance, cancellation);
    private readonly int size = instance.Size;
    private readonly int[] best = new int[instance.Size];

    /// <summary>The step from which a facility may return to a location.</summary>
    private readonly Dense<int> freeFrom = new(instance.Size, instance.Size);

    /// <summary>The step from which a swap is allowed, laid out like <see cref="SwapTable.Changes"/>.</summary>
    private readonly Dense<double> release = new(instance.Size, Padding.Up(instance.Size));

    private int step;

    /// <summary>The best assignment since the start, once a step has been taken.</summary>
    public ReadOnlySpan<int> Best => best;

    public double BestCost { get; private set; }

    /// <summary>About how many nanoseconds a step takes.</summary>
    public double WorkOfStep => tuning.WorkOfStep(size);

    /// <summary>Moves to a feasible assignment, and forgets the past.</summary>
    [MethodImpl(Simd.Hot)]
    public void Start(ReadOnlySpan<int> assignment)
    {
        table.Start(assignment);
        step = 0;
        BestCost = double.PositiveInfinity;
        freeFrom.Cells.Clear();
        release.Cells.Clear();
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

            // On the way down every assignment is the best yet, so only the last of them is kept.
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

    /// <summary>
    /// The cheapest swap that is allowed or beats the best since the start; a first facility of -1 if there is none.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private (int First, int Second, double Change) BestSwap()
    {
        double aspiration = Math.Min(BestCost - table.Cost, 0);
        (int first, double least) =
            SwapKernels.LeastAdmissible(table.Changes, instance.Facilities, release, step, aspiration);
        if (first < 0)
        {
            return (-1, -1, least);
        }

        ReadOnlySpan<double> changes = table.Changes.Row(first), releases = release.Row(first);
        int second = 0;
        while (changes[second] != least || (releases[second] > step && least >= aspiration))
        {
            second++;
        }

        return (first, second, least);
    }

    [MethodImpl(Simd.Hot)]
    private void Swap(int r, int s)
    {
        freeFrom[r, table.Position[r]] = step + Tenure();
        freeFrom[s, table.Position[s]] = step + Tenure();
        table.Swap(r, s);
        Release(r);
        Release(s);
    }

    /// <summary>Renews the swaps of a facility that has moved. One is allowed once either facility may move.</summary>
    [MethodImpl(Simd.Hot)]
    private void Release(int r)
    {
        ReadOnlySpan<int> position = table.Position;
        Block<int> free = freeFrom.All;
        Block<double> releases = release.All;
        int at = position[r];
        for (int s = 0; s < r; s++)
        {
            releases[r, s] = double.MinNative(free[r, position[s]], free[s, at]);
        }

        for (int s = r + 1; s < position.Length; s++)
        {
            releases[s, r] = double.MinNative(free[r, position[s]], free[s, at]);
        }
    }

    /// <summary>The cube of a uniform draw: mostly short and now and then long, so that no cycle lasts.</summary>
    private int Tenure()
    {
        double draw = random.NextDouble();
        return 1 + (int)(draw * draw * draw * tuning.LongestTenure * size);
    }
}
