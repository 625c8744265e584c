namespace QapBnB.Model;

/// <summary>A subproblem's facilities or its locations, with the exact test of a relabelling.</summary>
internal sealed class ProblemSide
{
    private readonly Subproblem problem;
    private readonly bool ofLocations;

    /// <summary>The side of the subproblem's matrices.</summary>
    private readonly int stride;

    /// <summary>For locations, each table of conflicts once.</summary>
    private readonly List<PairSet> tables = [];

    public ProblemSide(Subproblem problem, bool ofLocations)
    {
        this.problem = problem;
        this.ofLocations = ofLocations;
        Matrix = ofLocations ? problem.Distance : problem.Flow;
        stride = problem.Size;
        int facilities = Math.Min(stride, problem.RealFacilities + 1);
        Size = ofLocations ? stride : facilities;
        OtherSize = ofLocations ? facilities : stride;
        if (ofLocations && !problem.Conflicts.IsEmpty)
        {
            tables.AddRange(problem.Conflicts.All.Select(conflict => conflict.Locations).Distinct());
        }
    }

    /// <summary>The flows or the distances.</summary>
    public long[] Matrix { get; }

    /// <summary>The elements that are compared. Dummies are all alike, so the first stands for the rest.</summary>
    public int Size { get; }

    /// <summary>The same for the other side.</summary>
    public int OtherSize { get; }

    /// <summary>The linear cost of an element against one of the other side; pairs not allowed are alike.</summary>
    public long Against(int element, int other)
    {
        int cell = ofLocations ? (other * stride) + element : (element * stride) + other;
        return problem.Allowed[cell] ? problem.Linear[cell] : long.MaxValue;
    }

    /// <summary>A facility's current location or a location's present holder, as far as moves are limited.</summary>
    public int Tie(int element) =>
        problem.MoveLimit is { } limit ? (ofLocations ? limit.Holder : limit.Current)[element] : MoveLimit.None;

    /// <summary>How many facilities a facility is in conflict with; 0 for a location.</summary>
    public int PartnerCount(int element) => ofLocations ? 0 : problem.Conflicts.Partners(element).Length;

    /// <summary>Whether the relabelling keeps all costs and rules in which element i has a part.</summary>
    public bool Keeps(int[] relabelling, int i)
    {
        int image = relabelling[i];
        for (int k = 0; k < Size; k++)
        {
            if (Matrix[(i * stride) + k] != Matrix[(image * stride) + relabelling[k]]
                || Matrix[(k * stride) + i] != Matrix[(relabelling[k] * stride) + image])
            {
                return false;
            }
        }

        for (int other = 0; other < OtherSize; other++)
        {
            if (Against(i, other) != Against(image, other))
            {
                return false;
            }
        }

        return Tie(i) == Tie(image) && (ofLocations ? KeepsTables(relabelling, i) : KeepsPartners(relabelling, i));
    }

    private bool KeepsTables(int[] relabelling, int location)
    {
        foreach (PairSet table in tables)
        {
            for (int other = 0; other < Size; other++)
            {
                if (table.Contains(location, other) != table.Contains(relabelling[location], relabelling[other]))
                {
                    return false;
                }
            }
        }

        return true;
    }

    private bool KeepsPartners(int[] relabelling, int facility)
    {
        Conflicts conflicts = problem.Conflicts;
        foreach (int partner in conflicts.Partners(facility))
        {
            PairSet? image = conflicts.Between(relabelling[facility], relabelling[partner]);
            if (image is null || !image.SetEquals(conflicts.Between(facility, partner)!))
            {
                return false;
            }
        }

        return conflicts.Partners(facility).Length == conflicts.Partners(relabelling[facility]).Length;
    }
}
