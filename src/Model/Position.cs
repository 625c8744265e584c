namespace QapBnB;

/// <summary>Where a location is drawn. It changes no cost.</summary>
/// <param name="X">Across the plan.</param>
/// <param name="Y">Along the plan.</param>
/// <param name="Floor">The number of its floor; each floor is a plan of its own.</param>
public readonly record struct Position(decimal X, decimal Y, decimal Floor = 0)
{
    /// <summary>What a picture calls the floor; null for its number.</summary>
    public string? FloorName { get; init; }
}
