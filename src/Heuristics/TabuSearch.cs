using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Heuristics;

/// <summary>
/// Taillard's tabu search on swaps. It never uses a forbidden pair, but may pass through assignments that break other
/// rules. Whatever it offers is checked and costed exactly by the incumbent.
/// </summary>
internal sealed class TabuSearch
{
    private readonly Instance instance;
    private readonly Incumbent incumbent;
    private readonly Random random;
    private readonly TabuTuning tuning;
    private readonly CancellationToken cancellation;
    private readonly SwapTable table;
    private readonly RulePenalty? penalty;
    private readonly AlternativeOffers? alternatives;
    private readonly int[] best;

    /// <summary>The step from which a real facility may return to a location.</summary>
    private readonly Dense<int> freeFrom;

    /// <summary>The step from which a swap is allowed, laid out like <see cref="SwapTable.Changes"/>.</summary>
    private readonly Dense<double> release;

    private int step;
    private bool isBestOffered;

    public TabuSearch(
        Instance instance,
        Incumbent incumbent,
        Random random,
        CancellationToken cancellation,
        TabuTuning? tuning = null)
    {
        this.instance = instance;
        this.incumbent = incumbent;
        this.random = random;
        this.tuning = tuning ??= new TabuTuning();
        this.cancellation = cancellation;
        table = new SwapTable(instance, cancellation);
        penalty = instance.HasJointRules ? new RulePenalty(instance, table, tuning) : null;
        alternatives = incumbent.KeepsAlternatives ? new AlternativeOffers(instance, incumbent, table) : null;
        best = new int[instance.Size];
        freeFrom = new Dense<int>(instance.Facilities, instance.Size);
        release = new Dense<double>(table.Changes.Rows, table.Changes.Columns);
        Scale = Math.Sqrt((double)instance.Size * instance.Facilities);
        WorkOfStep = tuning.WorkOfStep(instance.Size, instance.Facilities) + (penalty?.Work ?? 0);
    }

    /// <summary>The best assignment since the start.</summary>
    public ReadOnlySpan<int> Best => best;

    public Merit BestMerit { get; private set; }

    /// <summary>
    /// The n by which searches and tenures grow: the geometric mean of the numbers of facilities and locations.
    /// </summary>
    public double Scale { get; }

    /// <summary>About how many nanoseconds a step takes.</summary>
    public double WorkOfStep { get; }

    private Merit Merit => new(penalty?.Breaches ?? 0, table.Cost);

    /// <summary>Moves to an assignment without forbidden pairs, and forgets the past.</summary>
    [MethodImpl(Simd.Hot)]
    public void Start(ReadOnlySpan<int> assignment)
    {
        table.Start(assignment);
        penalty?.Start();
        step = 0;
        freeFrom.Cells.Clear();
        release.Cells.Clear();
        KeepAsBest();
    }

    /// <summary>Goes on from where it is, and offers the best assignments that it meets.</summary>
    [MethodImpl(Simd.Hot)]
    public void Run(long steps, SolutionSource source)
    {
        for (long done = 0; done < steps && !cancellation.IsCancellationRequested; done++)
        {
            step++;
            (int r, int s, double score) = BestSwap();
            if (alternatives is not null && Merit.IsFeasible)
            {
                // Under rules, the best assignments lie at their edge, where the way down goes on.
                alternatives.Offer(isAtBottom: score >= 0 || penalty is not null, source);
            }

            if (r >= 0)
            {
                Swap(r, s);
            }

            // On the way down every assignment is the best yet, so only the last of them is offered.
            if (Merit.IsBetterThan(BestMerit))
            {
                KeepAsBest();
            }
            else if (!isBestOffered)
            {
                OfferBest(source);
            }
        }

        if (!isBestOffered)
        {
            OfferBest(source);
        }

        cancellation.ThrowIfCancellationRequested();
    }

    private void KeepAsBest()
    {
        BestMerit = Merit;
        table.Position.CopyTo(best);
        isBestOffered = false;
    }

    private void OfferBest(SolutionSource source)
    {
        isBestOffered = true;
        if (BestMerit.IsFeasible && BestMerit.Cost <= incumbent.Cutoff)
        {
            incumbent.Offer(best, source);
        }
    }

    /// <summary>
    /// The swap of least score that is allowed or beats the best since the start; a first facility of -1 if there is
    /// none.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private (int First, int Second, double Score) BestSwap()
    {
        Dense<double> scores = penalty?.Scores() ?? table.Changes;
        double now = penalty is null ? table.Cost : table.Cost + (penalty.Price * penalty.Breaches);
        double aspiration = BestMerit.IsFeasible ? Math.Min(BestMerit.Cost - now, 0) : double.NegativeInfinity;
        (int first, double least) = SwapKernels.LeastAdmissible(scores, instance.Facilities, release, step, aspiration);
        if (first < 0)
        {
            return (-1, -1, least);
        }

        ReadOnlySpan<double> row = scores.Row(first), releases = release.Row(first);
        int second = 0;
        while (row[second] != least || (releases[second] > step && least >= aspiration))
        {
            second++;
        }

        return (first, second, least);
    }

    /// <summary>Only r may be a dummy.</summary>
    [MethodImpl(Simd.Hot)]
    private void Swap(int r, int s)
    {
        if (r < instance.Facilities)
        {
            freeFrom[r, table.Position[r]] = step + Tenure();
        }

        freeFrom[s, table.Position[s]] = step + Tenure();
        table.Swap(r, s);
        penalty?.Swapped(r, s);
        Release(r);
        Release(s);
    }

    /// <summary>
    /// Renews the swaps of a facility that has moved. One is allowed once either facility may move. Dummies are all
    /// alike, so a swap with one waits for the real facility.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    private void Release(int r)
    {
        ReadOnlySpan<int> position = table.Position;
        Block<int> free = freeFrom.All;
        Block<double> releases = release.All;
        int at = position[r], facilities = instance.Facilities;
        if (r >= facilities)
        {
            for (int s = 0; s < facilities; s++)
            {
                releases[r, s] = free[s, at];
            }

            return;
        }

        for (int s = 0; s < r; s++)
        {
            releases[r, s] = double.MinNative(free[r, position[s]], free[s, at]);
        }

        for (int s = r + 1; s < facilities; s++)
        {
            releases[s, r] = double.MinNative(free[r, position[s]], free[s, at]);
        }

        for (int s = facilities; s < position.Length; s++)
        {
            releases[s, r] = free[r, position[s]];
        }
    }

    /// <summary>The cube of a uniform draw: mostly short and now and then long, so that no cycle lasts.</summary>
    private int Tenure()
    {
        double draw = random.NextDouble();
        return 1 + (int)(draw * draw * draw * tuning.LongestTenure * Scale);
    }
}
