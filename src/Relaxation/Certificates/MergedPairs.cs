using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>
/// The rows of a witness: the pairs of a class of facilities and a class of locations that hold an open pair, in
/// row-major order.
/// </summary>
internal sealed class MergedPairs
{
    private readonly int[] rows;

    [MethodImpl(Simd.Hot)]
    public MergedPairs(Subproblem problem, TwinClasses? twins)
    {
        Size = problem.Size;
        Facilities = new MergedSide(Size, twins is { OfLocations: false } ? twins.Heads : null);
        Locations = new MergedSide(Size, twins is { OfLocations: true } ? twins.Heads : null);
        var open = new bool[Facilities.Count * Locations.Count];
        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j < Size; j++)
            {
                open[Cell(i, j)] |= problem.Open[(i * Size) + j];
            }
        }

        rows = new int[open.Length];
        Classes = new Pair[open.AsSpan().Count(true)];
        for (int cell = 0, row = 0; cell < open.Length; cell++)
        {
            if (open[cell])
            {
                Classes[row] = new Pair(cell / Locations.Count, cell % Locations.Count);
                rows[cell] = row++;
            }
        }
    }

    /// <summary>m.</summary>
    public int Size { get; }

    public MergedSide Facilities { get; }

    public MergedSide Locations { get; }

    /// <summary>The two classes of each row.</summary>
    public Pair[] Classes { get; }

    public int Count => Classes.Length;

    /// <summary>The columns of U.</summary>
    public int Lines => Facilities.Count + Locations.Count;

    /// <summary>The row that stands for an open pair of the subproblem.</summary>
    public int RowOf(int facility, int location) => rows[Cell(facility, location)];

    private int Cell(int facility, int location) =>
        (Facilities.ClassOf[facility] * Locations.Count) + Locations.ClassOf[location];
}
