using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The open pairs of a subproblem, which index the rows and columns of the lifted matrices. They are listed facility
/// by facility, or location by location if the regions are sets of facilities: the cuts then find each owner's rows
/// together. If twins are given, only each class's head has pairs, and one of them is open if any member's is.
/// </summary>
internal sealed class PairList
{
    private readonly int[] standIns;

    /// <summary>The regions and the twins are in the instance's numbers.</summary>
    public PairList(Subproblem problem, Regions? regions = null, Twins? twins = null)
    {
        Size = problem.Size;
        IsByLocation = regions is { OfLocations: false };
        InstanceTwins = twins;
        Twins = twins?.Within(problem) ?? Twins.None(Size);

        Twins ofFacilities = Twins.OnSide(locations: false), ofLocations = Twins.OnSide(locations: true);
        LineUses = [.. ofFacilities.Copies, .. ofLocations.Copies];
        HeadLines = [.. ofFacilities.Head, .. ofLocations.Head];
        for (int line = Size; line < 2 * Size; line++)
        {
            HeadLines[line] += Size;
        }

        bool[] open = MergedCells(problem, Twins);
        Count = open.AsSpan().Count(true);
        Facility = new int[Count];
        Location = new int[Count];
        Global = new Pair[Count];
        Starts = new int[Size + 1];
        int[] pairAt = ListPairs(problem, open);

        Lines = new PairLines(Size, Size, Facility, Location, IsByLocation, Starts);
        MergedLineOf = NumberClasses(HeadLines);
        MergedLines = Twins.Any ? MergeLines() : Lines;
        Whole = Twins.Any ? new PairList(problem, regions) : this;
        standIns = new int[Whole.Count];
        for (int b = 0; b < standIns.Length; b++)
        {
            standIns[b] = pairAt[problem.IndexOf(Twins.Merge(new Pair(Whole.Facility[b], Whole.Location[b])))];
        }
    }

    /// <summary>m, the number of free facilities.</summary>
    public int Size { get; }

    /// <summary>N, the number of open pairs.</summary>
    public int Count { get; }

    public int Padded => Padding.Up(Count);

    /// <summary>The dimension of the face, if the open pairs connect all lines.</summary>
    public int FaceDimension => Math.Max(1, Count - Size - Twins.Classes + 2);

    /// <summary>The classes that are merged, in the subproblem's numbers.</summary>
    public Twins Twins { get; }

    /// <summary>The same in the instance's numbers.</summary>
    public Twins? InstanceTwins { get; }

    /// <summary>The list in which no twins are merged.</summary>
    public PairList Whole { get; }

    /// <summary>
    /// How often an assignment uses each facility's line, and then each location's: 1, but for twins.
    /// </summary>
    public int[] LineUses { get; }

    /// <summary>The line that stands for each line.</summary>
    public int[] HeadLines { get; }

    public int[] Facility { get; }

    public int[] Location { get; }

    public bool IsByLocation { get; }

    /// <summary>The side of each pair that the list is sorted by.</summary>
    public int[] Owner => IsByLocation ? Location : Facility;

    /// <summary>The other side of each pair.</summary>
    public int[] Element => IsByLocation ? Facility : Location;

    /// <summary>Where each owner's pairs start; the last entry is the count.</summary>
    public int[] Starts { get; }

    /// <summary>The pairs' lines as the kernels take them.</summary>
    public PairLines Lines { get; }

    /// <summary>The same with one line for each class of twins. These index E's columns and U's.</summary>
    public PairLines MergedLines { get; }

    /// <summary>For each facility and then each location, its class's place among the merged lines.</summary>
    public int[] MergedLineOf { get; }

    /// <summary>Each pair in the instance's numbers.</summary>
    public Pair[] Global { get; }

    /// <summary>Which cells are open once the twins are merged.</summary>
    public static bool[] MergedCells(Subproblem problem, Twins twins)
    {
        var open = new bool[problem.Open.Length];
        for (int cell = 0; cell < open.Length; cell++)
        {
            open[problem.IndexOf(twins.Merge(problem.PairAt(cell)))] |= problem.Open[cell];
        }

        return open;
    }

    /// <summary>
    /// This fraction of the face's dimension, to the nearest number of columns that the kernels take.
    /// </summary>
    public int RankFor(double fraction) =>
        Padding.Up(Math.Max(1, (int)(fraction * FaceDimension) - (Padding.Quantum / 2)));

    /// <summary>The pair that stands for a pair of the <see cref="Whole"/> list.</summary>
    [MethodImpl(Simd.Inline)]
    public int StandIn(int whole) => standIns[whole];

    /// <summary>How many of the subproblem's pairs this one stands for.</summary>
    [MethodImpl(Simd.Inline)]
    public int Copies(int a) => LineUses[Facility[a]] * LineUses[Size + Location[a]];

    /// <summary>The pair's weight in the constraint on Y's trace. An assignment's add up to 1.</summary>
    public float PartOfTrace(int a) => 1f / (Twins.Classes * Copies(a));

    /// <summary>
    /// Whether two pairs share a line that is used once, so that no assignment holds both: the paper's gangster set,
    /// and the diagonal.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public bool Clash(int a, int b) =>
        (Facility[a] == Facility[b] && LineUses[Facility[a]] == 1)
        || (Location[a] == Location[b] && LineUses[Size + Location[a]] == 1);

    /// <summary>
    /// A linear term l x is the quadratic l x times the sum of a line through its pair that is used once. This is what
    /// each entry (a, b) on such a line gets of pair a's term: a quarter, or a half if only one of its lines will do.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public float ClashFraction(int a) => Copies(a) == 1 ? 0.25f : 0.5f;

    /// <summary>Numbers for the <see cref="Whole"/> list, in which each copy gets its merged pair's number.</summary>
    public double[] RepeatForTwins(double[] values)
    {
        var whole = new double[Whole.Count];
        for (int b = 0; b < whole.Length; b++)
        {
            whole[b] = values[StandIn(b)];
        }

        return whole;
    }

    /// <summary>Numbers for the <see cref="Whole"/> list, in which the copies share their merged pair's.</summary>
    public double[] DivideAmongTwins(double[] values)
    {
        double[] whole = RepeatForTwins(values);
        for (int b = 0; b < whole.Length; b++)
        {
            whole[b] /= Copies(StandIn(b));
        }

        return whole;
    }

    /// <summary>Numbers the heads in order, and gives each line its head's number.</summary>
    private static int[] NumberClasses(int[] heads)
    {
        var numbers = new int[heads.Length];
        for (int line = 0, count = 0; line < heads.Length; line++)
        {
            numbers[line] = heads[line] == line ? count++ : 0;
        }

        return Array.ConvertAll(heads, head => numbers[head]);
    }

    private PairLines MergeLines()
    {
        int facilities = Twins.OnSide(locations: false).Classes;
        int locations = Twins.OnSide(locations: true).Classes;
        int[] facility = Array.ConvertAll(Facility, i => MergedLineOf[i]);
        int[] location = Array.ConvertAll(Location, j => MergedLineOf[Size + j] - facilities);
        int[] members = Twins.OnSide(IsByLocation).Copies;
        var starts = new List<int>();
        for (int owner = 0; owner <= Size; owner++)
        {
            if (owner == Size || members[owner] > 0)
            {
                starts.Add(Starts[owner]);
            }
        }

        return new PairLines(facilities, locations, facility, location, IsByLocation, [.. starts]);
    }

    /// <summary>Numbers the open cells owner by owner, and returns each one's number.</summary>
    private int[] ListPairs(Subproblem problem, bool[] open)
    {
        var pairAt = new int[open.Length];
        int a = 0;
        for (int owner = 0; owner < Size; owner++)
        {
            for (int element = 0; element < Size; element++)
            {
                Pair pair = new Line(IsByLocation, owner).At(element);
                if (open[problem.IndexOf(pair)])
                {
                    Facility[a] = pair.Facility;
                    Location[a] = pair.Location;
                    Global[a] = problem.Global(pair);
                    pairAt[problem.IndexOf(pair)] = a++;
                }
            }

            Starts[owner + 1] = a;
        }

        return pairAt;
    }
}
