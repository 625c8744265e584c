namespace QapBnB.Model;

/// <summary>The best solutions known, each of a different cost. Immutable.</summary>
internal sealed class Shortlist
{
    private readonly Solution[] solutions;
    private readonly Instance instance;

    /// <summary>An empty list with room for so many.</summary>
    public Shortlist(Instance instance, int wanted)
        : this(instance, wanted, [])
    {
    }

    /// <summary>A list of these solutions, which must be no more than wanted and have rising costs.</summary>
    public Shortlist(Instance instance, int wanted, Solution[] solutions)
    {
        this.instance = instance;
        this.solutions = solutions;
        Wanted = wanted;
        Cutoff = IsFull ? StartOfLastRun() : instance.RoundUp(instance.Magnitude + 1);
    }

    public int Wanted { get; }

    /// <summary>Cheapest first.</summary>
    public IReadOnlyList<Solution> Solutions => solutions;

    public Solution? Best => solutions.Length == 0 ? null : solutions[0];

    public bool IsFull => solutions.Length == Wanted;

    /// <summary>
    /// Nothing that costs this or more gets in. It is above all costs until the list is full. Then it is the least cost
    /// from which every multiple of the cost step up to the last one is listed: of 60, 68, 70 and 72 in steps of 2, it
    /// is 68. That spares a search all the assignments that tie with those three.
    /// </summary>
    public long Cutoff { get; }

    public bool Admits(long cost) => cost < Cutoff && PlaceOf(cost) >= 0;

    /// <summary>The list with this solution, if it admits its cost. A full list drops its last.</summary>
    public Shortlist With(Solution solution)
    {
        if (!Admits(solution.Cost))
        {
            return this;
        }

        int place = PlaceOf(solution.Cost);
        int kept = Math.Min(solutions.Length, Wanted - 1);
        Solution[] longer = [.. solutions.AsSpan(0, place), solution, .. solutions.AsSpan(place, kept - place)];
        return new Shortlist(instance, Wanted, longer);
    }

    private long StartOfLastRun()
    {
        int start = solutions.Length - 1;
        while (start > 0 && solutions[start - 1].Cost == solutions[start].Cost - instance.CostStep)
        {
            start--;
        }

        return solutions[start].Cost;
    }

    /// <summary>How many solutions cost less; -1 if one costs the same.</summary>
    private int PlaceOf(long cost)
    {
        int place = 0;
        while (place < solutions.Length && solutions[place].Cost < cost)
        {
            place++;
        }

        return place < solutions.Length && solutions[place].Cost == cost ? -1 : place;
    }
}
