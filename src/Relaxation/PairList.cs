using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The open pairs of a subproblem, which index the rows and columns of the lifted matrices. They are listed facility by facility,
/// or location by location if the regions are sets of facilities: the cuts then find each owner's rows together.
/// </summary>
internal sealed class PairList
{
    public PairList(Subproblem problem, Regions? regions = null)
    {
        (Size, Count, IsByLocation) = (problem.Size, problem.Open.AsSpan().Count(true), regions is { OfLocations: false });
        (Facility, Location, Global, WitnessRow) = (new int[Count], new int[Count], new Pair[Count], new int[Count]);
        var next = new int[Size + 1];
        for (int cell = 0; cell < problem.Open.Length; cell++)
        {
            next[1 + (IsByLocation ? cell % Size : cell / Size)] += problem.Open[cell] ? 1 : 0;
        }

        for (int owner = 0; owner < Size; owner++)
        {
            next[owner + 1] += next[owner];
        }

        Starts = [.. next];
        for (int cell = 0, row = 0; cell < problem.Open.Length; cell++)
        {
            if (problem.Open[cell])
            {
                (int i, int j) = Math.DivRem(cell, Size);
                int a = next[IsByLocation ? j : i]++;
                (Facility[a], Location[a], Global[a], WitnessRow[a]) = (i, j, problem.Global(new Pair(i, j)), row++);
            }
        }

        (ByFacility, ByLocation) = (new Lookup(Facility, Size), new Lookup(Location, Size));
    }

    /// <summary>m, the number of free facilities.</summary>
    public int Size { get; }

    /// <summary>N, the number of open pairs.</summary>
    public int Count { get; }

    public int Padded => Padding.Up(Count);

    /// <summary>The dimension of the face, if the open pairs connect all lines.</summary>
    public int FaceDimension => FaceDimensionOf(Count, Size);

    public int[] Facility { get; }

    public int[] Location { get; }

    public bool IsByLocation { get; }

    /// <summary>The side of each pair that the list is sorted by.</summary>
    public int[] Owner => IsByLocation ? Location : Facility;

    /// <summary>The other side of each pair.</summary>
    public int[] Element => IsByLocation ? Facility : Location;

    /// <summary>Where each owner's pairs start; the last entry is the count.</summary>
    public int[] Starts { get; }

    /// <summary>Each pair's row in a witness, which always goes facility by facility.</summary>
    public int[] WitnessRow { get; }

    /// <summary>Spreads a number per facility over the pairs.</summary>
    public Lookup ByFacility { get; }

    public Lookup ByLocation { get; }

    /// <summary>Each pair in the instance's numbers.</summary>
    public Pair[] Global { get; }

    public static int FaceDimensionOf(int count, int size) => Math.Max(1, count - (2 * size) + 2);

    /// <summary>Whether two pairs share a line, so that no assignment holds both: the paper's gangster set, and the diagonal.</summary>
    [MethodImpl(Simd.Inline)]
    public bool Clash(int a, int b) => Facility[a] == Facility[b] || Location[a] == Location[b];
}
