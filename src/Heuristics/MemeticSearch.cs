using QapBnB.Model;

namespace QapBnB.Heuristics;

/// <summary>
/// Short tabu searches from crosses of the best assignments so far, and from Frank-Wolfe starts. On sparse or uneven
/// problems, one long search stays near one local optimum, and crossing leaves it.
/// </summary>
internal sealed class MemeticSearch
{
    private readonly Random random;
    private readonly TabuSearch tabu;
    private readonly Population population;
    private readonly Breeder breeder;
    private readonly Lazy<FrankWolfe>? frankWolfe;
    private readonly FrankWolfeShare share;

    /// <summary>The caller's start, until a search has begun from it.</summary>
    private int[]? start;

    /// <summary>Where the present search began; null before the first.</summary>
    private Origin? origin;
    private long stepsLeft;

    /// <summary>The steps that a Frank-Wolfe descent was worth, and that no call has paid for yet.</summary>
    private long stepsOwed;

    /// <summary>
    /// The fixed and forbidden pairs must leave an assignment. The start may be empty, or break any other rule.
    /// </summary>
    public MemeticSearch(
        Instance instance,
        Incumbent incumbent,
        Random random,
        ReadOnlySpan<int> start,
        MemeticTuning tuning,
        CancellationToken cancellation)
    {
        this.random = random;
        tabu = new TabuSearch(instance, incumbent, random, cancellation, tuning.Tabu);
        population = new Population(tuning);
        breeder = new Breeder(instance, random, tuning, cancellation);
        share = new FrankWolfeShare(tuning);
        this.start = (start.IsEmpty ? breeder.First() : start).ToArray();

        // Under a move limit, a start far from the current layout is of no use.
        if (breeder.Movable >= tuning.LeastForFrankWolfe && instance.MoveLimit is null)
        {
            frankWolfe = new Lazy<FrankWolfe>(
                () => new FrankWolfe(instance, incumbent, random, tuning.FrankWolfe, cancellation));

            // On a large problem one search takes as long as several descents, which had better come first.
            share.Grant(StepsOfSearch * WorkOfStep);
        }
    }

    private enum Origin
    {
        Fresh,
        Cross,
        FrankWolfe,
    }

    /// <summary>About how many nanoseconds a step takes.</summary>
    public double WorkOfStep => tabu.WorkOfStep;

    /// <summary>What its finished populations reached.</summary>
    public Agreement Agreement => population.Agreement;

    private long StepsOfSearch => (long)Math.Ceiling(population.StepsPerFacility * tabu.Scale);

    /// <summary>
    /// Goes on for the work of this many tabu steps, and offers the best assignments that it meets. A Frank-Wolfe
    /// descent is not interrupted, and later calls pay for what it overran.
    /// </summary>
    public void Run(long steps)
    {
        while (steps > 0)
        {
            if (stepsOwed > 0)
            {
                long paid = Math.Min(steps, stepsOwed);
                steps -= paid;
                stepsOwed -= paid;
            }
            else if (stepsLeft > 0)
            {
                long now = Math.Min(steps, stepsLeft);
                tabu.Run(now, SolutionSource.Tabu);
                steps -= now;
                stepsLeft -= now;
            }
            else
            {
                EndSearch();
                BeginSearch();
            }
        }
    }

    private void EndSearch()
    {
        if (origin is null)
        {
            return;
        }

        if (origin == Origin.Cross)
        {
            share.RecordCross(tabu.BestMerit);
        }
        else if (origin == Origin.FrankWolfe)
        {
            share.RecordDescent(tabu.BestMerit);
        }

        // Descents end in few valleys and draw a population into them, so every second one does without.
        if (origin != Origin.FrankWolfe || population.Generation % 2 == 0)
        {
            population.Admit(tabu.Best, tabu.BestMerit);
        }
    }

    private void BeginSearch()
    {
        if (frankWolfe is not null && share.IsDue)
        {
            BeginFromFrankWolfe(frankWolfe.Value);
            return;
        }

        origin = population.IsFull ? Origin.Cross : Origin.Fresh;
        tabu.Start(Breed());
        stepsLeft = StepsOfSearch;
        share.Grant(stepsLeft * WorkOfStep);
    }

    /// <summary>The start is nearly a local optimum, so its search gets no more work than its descent took.</summary>
    private void BeginFromFrankWolfe(FrankWolfe descent)
    {
        (int[] assignment, double work) = descent.Run();
        origin = Origin.FrankWolfe;
        tabu.Start(assignment);
        stepsOwed = (long)Math.Ceiling(work / WorkOfStep);
        stepsLeft = Math.Min(StepsOfSearch, stepsOwed);
        share.Charge((stepsOwed + stepsLeft) * WorkOfStep);
    }

    private ReadOnlySpan<int> Breed()
    {
        if (start is { } given)
        {
            start = null;
            return given;
        }

        if (!population.IsFull)
        {
            return breeder.Fresh();
        }

        (int[] first, int[] second) = population.Parents(random);
        return breeder.Cross(first, second);
    }
}
