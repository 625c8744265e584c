namespace QapBnB.Relaxation;

/// <summary>How large a subproblem can be relaxed, and what that takes. Its open pairs count, once twins are merged.</summary>
internal static class RelaxationSize
{
    /// <summary>Those of a square problem of size 128, or of 15 facilities on 1,024 locations.</summary>
    public const int MostPairs = 128 * 128;

    /// <summary>The most free locations. The exact bound's overflow argument rests on it.</summary>
    public const int MostLocations = 1024;
}
