namespace QapBnB.Model;

/// <summary>Two facilities, and the locations that they cannot have at the same time.</summary>
/// <param name="First">The facility with the lower number.</param>
/// <param name="Second">The other.</param>
/// <param name="Locations">
/// Holds (j, l) if one may not be at j while the other is at l. It is symmetric, and its diagonal is empty.
/// </param>
internal readonly record struct Conflict(int First, int Second, PairSet Locations);

/// <summary>
/// The pairs of pairs that cannot both hold, beyond those that share a facility or a location. They are stored as one
/// table of locations for each two facilities that have any, and equal rules share a table. Immutable.
/// </summary>
internal sealed class Conflicts
{
    private readonly int[][] partners;

    /// <summary>By two facilities. One without partners has no row.</summary>
    private readonly PairSet?[]?[] tables;

    /// <param name="size">The number of facilities, dummies included.</param>
    /// <param name="conflicts">At most one for each two facilities.</param>
    public Conflicts(int size, IEnumerable<Conflict> conflicts)
    {
        List<Conflict> all = [.. conflicts];
        all.RemoveAll(conflict => conflict.Locations.IsEmpty);
        all.Sort((a, b) => a.First != b.First ? a.First - b.First : a.Second - b.Second);
        All = all;
        tables = new PairSet?[]?[all.Count == 0 ? 0 : size];
        partners = new int[tables.Length][];
        Array.Fill(partners, []);
        foreach ((int first, int second, PairSet locations) in all)
        {
            (tables[first] ??= new PairSet?[size])[second] = locations;
            (tables[second] ??= new PairSet?[size])[first] = locations;
            partners[first] = [.. partners[first], second];
            partners[second] = [.. partners[second], first];
        }
    }

    public static Conflicts None { get; } = new(0, []);

    /// <summary>In the order of their facilities.</summary>
    public IReadOnlyList<Conflict> All { get; }

    public bool IsEmpty => tables.Length == 0;

    /// <summary>The facilities that this one has conflicts with, ascending.</summary>
    public ReadOnlySpan<int> Partners(int facility) => IsEmpty ? [] : partners[facility];

    /// <summary>The <see cref="Conflict.Locations"/> of two facilities, in either order; null if none.</summary>
    public PairSet? Between(int facility, int other) => IsEmpty ? null : tables[facility]?[other];

    /// <summary>Whether facility i at location j rules out facility k at location l.</summary>
    public bool Contains(int i, int j, int k, int l) => Between(i, k) is { } locations && locations.Contains(j, l);

    /// <summary>Whether two facilities have the same conflicts with every other one.</summary>
    public bool AreAlike(int facility, int other)
    {
        if (Partners(facility).Length != Partners(other).Length)
        {
            return false;
        }

        foreach (int partner in Partners(facility))
        {
            if (partner != other && Between(other, partner)?.SetEquals(Between(facility, partner)!) != true)
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>Whether the assignment, which gives each real facility's location, holds no conflict.</summary>
    public bool Allows(ReadOnlySpan<int> assignment)
    {
        for (int t = 0; t < All.Count; t++)
        {
            (int first, int second, PairSet locations) = All[t];
            if (locations.Contains(assignment[first], assignment[second]))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The conflicts among these facilities and locations, numbered by their places in the lists.</summary>
    /// <param name="facilities">Ascending.</param>
    /// <param name="locations">As many as there are facilities.</param>
    public Conflicts Among(int[] facilities, int[] locations)
    {
        if (IsEmpty || facilities.Length == tables.Length)
        {
            return this;
        }

        var kept = new List<Conflict>();
        var smaller = new Dictionary<PairSet, PairSet>();
        foreach (Conflict conflict in All)
        {
            int first = facilities.AsSpan().BinarySearch(conflict.First);
            int second = facilities.AsSpan().BinarySearch(conflict.Second);
            if (first < 0 || second < 0)
            {
                continue;
            }

            PairSet whole = conflict.Locations;
            if (!smaller.TryGetValue(whole, out PairSet? table))
            {
                table = PairSet.Where(locations.Length, (j, l) => whole.Contains(locations[j], locations[l]));
                smaller.Add(whole, table);
            }

            kept.Add(new Conflict(first, second, table));
        }

        return new Conflicts(facilities.Length, kept);
    }
}
