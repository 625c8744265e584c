namespace QapBnB;

/// <summary>How the cost that a solution file states agrees with its assignment.</summary>
public enum StatedCost
{
    /// <summary>The file states no cost.</summary>
    Absent,

    /// <summary>It is the assignment's cost.</summary>
    Fits,

    /// <summary>It fits only if the file lists each location's facility, so the assignment was turned round.</summary>
    FitsInverse,

    /// <summary>It is the cost of neither the assignment nor its inverse.</summary>
    FitsNeither,
}

/// <summary>An assignment that was read from a file.</summary>
public sealed class GivenSolution
{
    internal GivenSolution(int[] assignment, decimal? stated, StatedCost agreement)
    {
        Assignment = assignment.AsReadOnly();
        Stated = stated;
        Agreement = agreement;
    }

    /// <summary>
    /// Each facility's location, from 0. No location is repeated, but fixed and forbidden pairs may be broken.
    /// </summary>
    public IReadOnlyList<int> Assignment { get; }

    /// <summary>The cost that the file states, if any.</summary>
    public decimal? Stated { get; }

    /// <summary>Whether that cost is right.</summary>
    public StatedCost Agreement { get; }
}
