namespace QapBnB.Heuristics;

/// <summary>The least cost that any of some populations reached, and how many did.</summary>
internal readonly record struct Agreement(double Cost, int Count)
{
    /// <summary>The agreement of both sets of populations together.</summary>
    public Agreement With(Agreement other)
    {
        if (Count == 0 || (other.Count > 0 && other.Cost < Cost))
        {
            return other;
        }

        return other.Cost == Cost ? new Agreement(Cost, Count + other.Count) : this;
    }
}
