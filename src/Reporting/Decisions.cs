namespace QapBnB.Reporting;

/// <summary>Words for what sets a node apart from its parent.</summary>
internal static class Decisions
{
    /// <summary>A longer list is cut short in a label, so that tables stay narrow.</summary>
    private const int MostNamed = 2;

    public static string Brief(SearchLog log, LogNode node) => node switch
    {
        { Group: { } group } => Brief(log, group, "->"),
        { Location: { } location } => $"{log.Facility(node.Facility)} -> {log.Location(location)}",
        _ => "root",
    };

    public static string Brief(SearchLog log, LogGroup group, string arrow)
    {
        string[] facilities = Array.ConvertAll(group.Facilities, log.Facility);
        string[] locations = Array.ConvertAll(group.Locations, log.Location);
        return group.Confines == "facilities"
            ? $"{Confined(facilities)} {arrow} any of {locations.Length}"
            : $"any of {facilities.Length} {arrow} {Confined(locations)}";
    }

    /// <summary>All that a group decides.</summary>
    public static string Sentence(SearchLog log, LogGroup group)
    {
        string facilities = string.Join(", ", group.Facilities.Select(log.Facility));
        string locations = string.Join(", ", group.Locations.Select(log.Location));
        string rule = group switch
        {
            { Confines: "facilities", Facilities.Length: 1 } => $"facility {facilities} must take one of {locations}",
            { Confines: "facilities" } => $"facilities {facilities} must each take one of {locations}",
            { Locations.Length: 1 } => $"location {locations} must hold one of {facilities}",
            _ => $"locations {locations} must each hold one of {facilities}",
        };
        return $"It is a group of its parent's unlikely children: {rule}.";
    }

    private static string Confined(string[] names) =>
        names.Length <= MostNamed ? string.Join(", ", names) : $"{names[0]} and {names.Length - 1} more";
}
