namespace QapBnB.Numerics;

/// <summary>
/// Which facility and which location each of a list of pairs lies on: the pattern of the incidence matrix E.
/// Lines 0 to m - 1 are the facilities, and lines m to 2m - 1 the locations.
/// </summary>
/// <param name="size">m.</param>
/// <param name="facility">By pair.</param>
/// <param name="location">By pair.</param>
/// <param name="isByLocation">Whether the pairs are sorted by location, rather than by facility.</param>
/// <param name="starts">Where each line of the sorted side starts in the list; the last entry is the count.</param>
internal sealed class PairLines(int size, int[] facility, int[] location, bool isByLocation, int[] starts)
{
    public int Size { get; } = size;

    public int Count => Facility.Length;

    public int[] Facility { get; } = facility;

    public int[] Location { get; } = location;

    public bool IsByLocation { get; } = isByLocation;

    public int[] Starts { get; } = starts;

    /// <summary>Spreads a number per facility over the pairs.</summary>
    public Lookup ByFacility { get; } = new(facility, size);

    /// <summary>Spreads a number per location over the pairs.</summary>
    public Lookup ByLocation { get; } = new(location, size);
}
