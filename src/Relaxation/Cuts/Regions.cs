using System.Numerics;
using QapBnB.Model;

namespace QapBnB.Relaxation;

internal sealed record RegionTuning
{
    /// <summary>
    /// Each set adds about 1% to an iteration, and this many cover a grid of 64 cells. It may be up to
    /// <see cref="RegionWalk.MostRegions"/>, and 0 turns the cuts off.
    /// </summary>
    public int MostSets { get; init; } = 15;

    /// <summary>
    /// Random matrices reach a fit of 0.6, and cuts do nothing for them. Grids and clusters reach 0.95.
    /// </summary>
    public double LeastFit { get; init; } = 0.85;

    /// <summary>
    /// The variance that a set must explain. It is small: fine structure decides once the coarse is fixed.
    /// </summary>
    public double LeastGain { get; init; } = 0.00003;

    /// <summary>A set is dropped again below this fraction of that, since later ones have taken its place.</summary>
    public double DroppedGain { get; init; } = 0.1;

    /// <summary>
    /// Half-spaces are tried between each element and this many of its nearest, as many as on a grid.
    /// </summary>
    public int Neighbours { get; init; } = 4;

    /// <summary>Coordinate descent on a few dozen weights has settled after this many rounds.</summary>
    public int FittingRounds { get; init; } = 20;
}

/// <summary>
/// Sets of locations, or of facilities, whose cuts add up to that side's matrix: the row and column prefixes of a grid,
/// half-planes, clusters. Triangle inequalities on them tighten the relaxation (Brixius and Goux).
/// </summary>
/// <param name="OfLocations">The side that the sets lie on.</param>
/// <param name="Sets">For each set, whether it holds each of the instance's elements.</param>
/// <param name="Fit">The fraction of the matrix's centred variance that the sets explain.</param>
internal sealed record Regions(bool OfLocations, bool[][] Sets, double Fit)
{
    /// <summary>
    /// The regions of the side that they fit better, or null if neither matrix is near a sum of cuts.
    /// </summary>
    public static Regions? Find(Subproblem root, RegionTuning tuning)
    {
        if (root.Size is < 4 or > Relaxer.LargestSize)
        {
            return null;
        }

        Regions facilities = RegionFit.Of(root, ofLocations: false, tuning);
        Regions locations = RegionFit.Of(root, ofLocations: true, tuning);
        Regions better = facilities.Fit > locations.Fit ? facilities : locations;
        return better.Fit >= tuning.LeastFit ? better : null;
    }

    /// <summary>The side of the cut without element 0; or 0 if either side has fewer than two elements.</summary>
    public static ulong Canonical(ulong set, int size)
    {
        int count = BitOperations.PopCount(set);
        if (count < 2 || count > size - 2)
        {
            return 0;
        }

        return (set & 1) == 0 ? set : ~set & (ulong.MaxValue >> (64 - size));
    }
}
