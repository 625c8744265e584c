using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The open pairs of a subproblem, which index the rows and columns of the lifted matrices. They are listed facility by facility,
/// or location by location if the regions are sets of facilities: the cuts then find each owner's rows together.
/// If twins are given, only each class's head has pairs, and one of them is open if any member's is.
/// </summary>
internal sealed class PairList
{
    /// <summary>The regions and the twins are in the instance's numbers.</summary>
    public PairList(Subproblem problem, Regions? regions = null, Twins? twins = null)
    {
        (Size, IsByLocation, Twins) = (problem.Size, regions is { OfLocations: false }, twins?.Within(problem) ?? Twins.None(problem.Size));
        (LineUses, InstanceTwins) = ([.. Twins.OnSide(locations: false).Copies, .. Twins.OnSide(locations: true).Copies], twins);
        HeadLines = [.. Twins.OnSide(locations: false).Head, .. Twins.OnSide(locations: true).Head];
        for (int line = Size; line < 2 * Size; line++)
        {
            HeadLines[line] += Size;
        }

        bool[] open = MergedCells(problem, Twins);
        Count = open.AsSpan().Count(true);
        (Facility, Location, Global, Starts) = (new int[Count], new int[Count], new Pair[Count], new int[Size + 1]);
        var pairAt = new int[open.Length];
        for (int owner = 0, a = 0; owner < Size; Starts[++owner] = a)
        {
            for (int element = 0; element < Size; element++)
            {
                Pair pair = new Line(IsByLocation, owner).At(element);
                if (open[problem.IndexOf(pair)])
                {
                    (Facility[a], Location[a], Global[a], pairAt[problem.IndexOf(pair)]) = (pair.Facility, pair.Location, problem.Global(pair), a++);
                }
            }
        }

        (PairOfRow, WitnessRow) = (new int[problem.Open.AsSpan().Count(true)], new int[Count]);
        for (int cell = 0, row = 0; cell < open.Length; cell++)
        {
            if (problem.Open[cell])
            {
                PairOfRow[row] = pairAt[problem.IndexOf(Twins.Merge(new Pair(cell / Size, cell % Size)))];
                WitnessRow[PairOfRow[row]] = row++;
            }
        }

        (ByFacility, ByLocation) = (new Lookup(Facility, Size), new Lookup(Location, Size));
        Whole = Twins.Any ? new PairList(problem, regions) : this;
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

    /// <summary>How often an assignment uses each facility's line, and then each location's: 1, but for twins.</summary>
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

    /// <summary>Each pair's row in a witness, which goes facility by facility and merges nothing.</summary>
    public int[] WitnessRow { get; }

    /// <summary>The pair that stands for each row of a witness.</summary>
    public int[] PairOfRow { get; }

    /// <summary>Spreads a number per facility over the pairs.</summary>
    public Lookup ByFacility { get; }

    public Lookup ByLocation { get; }

    /// <summary>Each pair in the instance's numbers.</summary>
    public Pair[] Global { get; }

    /// <summary>Which cells are open once the twins are merged.</summary>
    public static bool[] MergedCells(Subproblem problem, Twins twins)
    {
        var open = new bool[problem.Open.Length];
        for (int cell = 0; cell < open.Length; cell++)
        {
            open[problem.IndexOf(twins.Merge(new Pair(cell / problem.Size, cell % problem.Size)))] |= problem.Open[cell];
        }

        return open;
    }

    /// <summary>The pair that stands for a pair of the <see cref="Whole"/> list.</summary>
    [MethodImpl(Simd.Inline)]
    public int StandIn(int whole) => PairOfRow[Whole.WitnessRow[whole]];

    /// <summary>How many of the subproblem's pairs this one stands for.</summary>
    [MethodImpl(Simd.Inline)]
    public int Copies(int a) => LineUses[Facility[a]] * LineUses[Size + Location[a]];

    /// <summary>Whether two pairs share a line that is used once, so that no assignment holds both: the paper's gangster set, and the diagonal.</summary>
    [MethodImpl(Simd.Inline)]
    public bool Clash(int a, int b) =>
        (Facility[a] == Facility[b] && LineUses[Facility[a]] == 1) || (Location[a] == Location[b] && LineUses[Size + Location[a]] == 1);

    /// <summary>
    /// A linear term l x is the quadratic l x times the sum of a line through its pair that is used once. This is what each entry
    /// (a, b) on such a line gets of pair a's term: a quarter, or a half if only one of the pair's lines will do.
    /// </summary>
    [MethodImpl(Simd.Inline)]
    public float ClashShare(int a) => Copies(a) == 1 ? 0.25f : 0.5f;

    /// <summary>Numbers by pair, for the <see cref="Whole"/> list. A merged pair's number is divided among its copies, or repeated.</summary>
    public double[] Unmerge(double[] values, bool divide)
    {
        var whole = new double[Whole.Count];
        for (int b = 0; b < whole.Length; b++)
        {
            int a = StandIn(b);
            whole[b] = divide ? values[a] / Copies(a) : values[a];
        }

        return whole;
    }
}
