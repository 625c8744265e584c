using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>What a group decides, in the instance's numbers: some lines keep only some of their pairs.</summary>
/// <param name="OfLocations">Whether the lines are locations, and the members facilities.</param>
/// <param name="Lines">The line that was branched on, and those that the node's symmetries take it to.</param>
/// <param name="Members">The other index of each pair that these lines keep.</param>
internal sealed record Confinement(bool OfLocations, int[] Lines, int[] Members)
{
    /// <summary>The pairs that the group leaves to its siblings.</summary>
    public List<Pair> Excluded(int size)
    {
        var pairs = new List<Pair>();
        foreach (int index in Lines)
        {
            for (int other = 0; other < size; other++)
            {
                if (!Members.Contains(other))
                {
                    pairs.Add(new Line(OfLocations, index).At(other));
                }
            }
        }

        return pairs;
    }
}
