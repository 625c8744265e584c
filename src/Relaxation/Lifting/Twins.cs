using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>
/// Classes of facilities, or of locations, that can trade places without changing any cost, such as the dummies on
/// spare locations. The relaxation merges each class into one line, which an assignment uses once per member.
/// </summary>
internal sealed class Twins
{
    private Twins? otherSide;

    /// <summary>Elements are twins if their labels, which lie below the count given, are equal.</summary>
    private Twins(bool ofLocations, int[] labels, int labelCount)
    {
        Head = new int[labels.Length];
        Copies = new int[labels.Length];
        Previous = new int[labels.Length];
        var latest = new int[labelCount];
        Array.Fill(latest, -1);
        for (int e = 0; e < labels.Length; e++)
        {
            Previous[e] = latest[labels[e]];
            latest[labels[e]] = e;
        }

        for (int e = 0; e < labels.Length; e++)
        {
            Head[e] = latest[labels[e]];
            Copies[Head[e]]++;
            Classes += Head[e] == e ? 1 : 0;
        }

        OfLocations = ofLocations && Any;
    }

    public bool OfLocations { get; }

    /// <summary>
    /// The member that stands for each element's class: the last, because branching places the first.
    /// </summary>
    public int[] Head { get; }

    /// <summary>For a head, the size of its class; zero for the other members.</summary>
    public int[] Copies { get; }

    /// <summary>Each element's nearest earlier twin, or -1. From a head, it leads through the whole class.</summary>
    public int[] Previous { get; }

    public int Classes { get; }

    public bool Any => Classes < Head.Length;

    public static Twins None(int size) => new(false, Singles(size), size);

    /// <summary>
    /// The twins of the side that has fewer classes, in the instance's numbers. Merging both sides would let a pair
    /// be used more than once, and the relaxation needs its variables to be 0 or 1.
    /// </summary>
    public static Twins Find(Subproblem root)
    {
        Twins facilities = Of(root, ofLocations: false), locations = Of(root, ofLocations: true);
        return locations.Classes < facilities.Classes ? locations : facilities;
    }

    /// <summary>What is left of an instance's classes in a subproblem, in its numbers.</summary>
    public Twins Within(Subproblem problem)
    {
        int[] free = OfLocations ? problem.Locations : problem.Facilities;
        var labels = new int[free.Length];
        for (int e = 0; e < free.Length; e++)
        {
            labels[e] = Head[free[e]];
        }

        return new Twins(OfLocations, labels, Head.Length);
    }

    /// <summary>The classes of one side; the side that is not merged has single elements.</summary>
    public Twins OnSide(bool locations) => locations == OfLocations ? this : otherSide ??= None(Head.Length);

    /// <summary>The pair that stands for this one.</summary>
    public Pair Merge(Pair pair) =>
        OfLocations ? pair with { Location = Head[pair.Location] } : pair with { Facility = Head[pair.Facility] };

    private static Twins Of(Subproblem root, bool ofLocations)
    {
        int[] free = ofLocations ? root.Locations : root.Facilities;
        int[] first = Symmetry.Twins(root, ofLocations);
        int[] labels = Singles(root.Instance.Size);
        for (int e = 0; e < free.Length; e++)
        {
            labels[free[e]] = free[first[e]];
        }

        return new Twins(ofLocations, labels, labels.Length);
    }

    private static int[] Singles(int size)
    {
        var labels = new int[size];
        for (int e = 0; e < size; e++)
        {
            labels[e] = e;
        }

        return labels;
    }
}
