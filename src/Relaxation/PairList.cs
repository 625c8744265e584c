using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>The open pairs of a subproblem in row-major order. They index the rows and columns of the lifted matrices.</summary>
internal sealed class PairList
{
    public PairList(Subproblem problem)
    {
        (Size, Count) = (problem.Size, problem.Open.AsSpan().Count(true));
        (Facility, Location, Global) = (new int[Count], new int[Count], new Pair[Count]);
        for (int cell = 0, a = 0; cell < problem.Open.Length; cell++)
        {
            if (problem.Open[cell])
            {
                (Facility[a], Location[a]) = Math.DivRem(cell, Size);
                Global[a] = problem.Global(new Pair(Facility[a], Location[a]));
                a++;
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
