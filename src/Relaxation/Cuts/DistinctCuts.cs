namespace QapBnB.Relaxation;

/// <summary>
/// Collects sets of elements, a flag per element, so that no two give the same cut and none gives a trivial one.
/// </summary>
internal sealed class DistinctCuts
{
    /// <summary>Of each cut, the side without element 0.</summary>
    public List<bool[]> Sets { get; } = [];

    /// <summary>
    /// Takes the array over, and turns it into its complement if it holds element 0. Returns whether its cut is new,
    /// and has two elements or more on each side.
    /// </summary>
    public bool Add(bool[] set)
    {
        bool isComplement = set[0];
        int count = 0;
        foreach (ref bool isInside in set.AsSpan())
        {
            isInside ^= isComplement;
            count += isInside ? 1 : 0;
        }

        if (count < 2 || count > set.Length - 2 || Sets.Exists(known => known.AsSpan().SequenceEqual(set)))
        {
            return false;
        }

        Sets.Add(set);
        return true;
    }
}
