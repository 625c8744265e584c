using QapBnB.Model;

namespace QapBnB.Relaxation;

internal sealed record RegionTuning
{
    /// <summary>Each set adds about 1% to an iteration at m = 30, where this many are worth it.</summary>
    public int Sets { get; init; } = 15;

    /// <summary>
    /// A set costs less against the rest of a larger iteration, so there may be this many per element if that is more.
    /// With both at 0 there are no cuts.
    /// </summary>
    public double SetsPerElement { get; init; } = 0.4;

    /// <summary>
    /// The triangles grow with the cube of the owners, and an iteration with that of the classes. So a side has no
    /// regions if it would have more than this many owners per class, as the few facilities on many locations would.
    /// </summary>
    public int MostOwnersPerClass { get; init; } = 4;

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

    public int MostSets(int elements) =>
        Math.Min(Math.Max(Sets, (int)(SetsPerElement * elements)), RegionWalk.MostRegions);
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
    /// <summary>The most owners that the cuts take: those of the largest square problem that is relaxed.</summary>
    public const int MostOwners = 128;

    /// <summary>
    /// The regions of the side that they fit better, or null if neither matrix is near a sum of cuts.
    /// </summary>
    public static Regions? Find(Subproblem root, RegionTuning tuning)
    {
        if (root.Size < 4)
        {
            return null;
        }

        Twins merged = Twins.Find(root).Within(root);
        Regions? facilities = OfSide(ofLocations: false), locations = OfSide(ofLocations: true);
        Regions? better = locations is null || facilities?.Fit > locations.Fit ? facilities : locations;
        return better?.Fit >= tuning.LeastFit ? better : null;

        Regions? OfSide(bool ofLocations)
        {
            int owners = TwinOwners.HeadsAndSeconds(merged.OnSide(!ofLocations)).Length;
            bool areFew = owners <= Math.Min(MostOwners, tuning.MostOwnersPerClass * merged.Classes);
            return areFew ? RegionFit.Of(root, ofLocations, tuning) : null;
        }
    }
}
