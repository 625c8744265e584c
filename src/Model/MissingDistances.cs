namespace QapBnB;

/// <summary>What to take for a distance that is not given.</summary>
public enum MissingDistances
{
    /// <summary>A distance given one way holds both ways. Two locations with none are an error.</summary>
    Mirror,

    /// <summary>What is given are links, both ways unless both are given; the rest are shortest paths.</summary>
    Paths,

    /// <summary>What is missing is 0, and nothing is mirrored, as in graph matching.</summary>
    Zero,
}
