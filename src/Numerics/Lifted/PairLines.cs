namespace QapBnB.Numerics;

/// <summary>
/// Which facility and which location each of a list of pairs lies on: the pattern of the incidence matrix E. The
/// facilities' lines come first, and then the locations'.
/// </summary>
/// <param name="facilities">How many lines the facilities have.</param>
/// <param name="locations">How many the locations have.</param>
/// <param name="facility">By pair.</param>
/// <param name="location">By pair, counted from the first location's line.</param>
/// <param name="isByLocation">Whether the pairs are sorted by location, rather than by facility.</param>
/// <param name="starts">Where each line of the sorted side starts in the list; the last entry is the count.</param>
internal sealed class PairLines(
    int facilities, int locations, int[] facility, int[] location, bool isByLocation, int[] starts)
{
    /// <summary>The number of the facilities' lines, which is where the locations' start.</summary>
    public int Size { get; } = facilities;

    /// <summary>The number of lines of both sides.</summary>
    public int LineCount { get; } = facilities + locations;

    /// <summary>The number of pairs.</summary>
    public int Count => Facility.Length;

    public int[] Facility { get; } = facility;

    public int[] Location { get; } = location;

    public bool IsByLocation { get; } = isByLocation;

    public int[] Starts { get; } = starts;

    /// <summary>Spreads a number per facility over the pairs.</summary>
    public Lookup ByFacility { get; } = new(facility, facilities);

    /// <summary>Spreads a number per location over the pairs.</summary>
    public Lookup ByLocation { get; } = new(location, locations);
}
