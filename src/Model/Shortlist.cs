namespace QapBnB.Model;

/// <summary>The best solutions known, each of a different cost. Immutable.</summary>
internal sealed class Shortlist
{
    private readonly Solution[] solutions;
    private readonly long aboveAllCosts;

    /// <summary>An empty list with room for so many.</summary>
    public Shortlist(Instance instance, int wanted)
        : this([], wanted, instance.RoundUp(instance.Magnitude + 1))
    {
    }

    private Shortlist(Solution[] solutions, int wanted, long aboveAllCosts)
    {
        this.solutions = solutions;
        this.aboveAllCosts = aboveAllCosts;
        Wanted = wanted;
        Cutoff = IsFull ? solutions[^1].Cost : aboveAllCosts;
    }

    public int Wanted { get; }

    /// <summary>Cheapest first.</summary>
    public IReadOnlyList<Solution> Solutions => solutions;

    public Solution? Best => solutions.Length == 0 ? null : solutions[0];

    public bool IsFull => solutions.Length == Wanted;

    /// <summary>Nothing that costs this or more gets in: the last cost of a full list, or else above all.</summary>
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
        return new Shortlist(longer, Wanted, aboveAllCosts);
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
