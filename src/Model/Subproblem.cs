namespace QapBnB.Model;

/// <summary>
/// What is left of an instance once some pairs are fixed, renumbered from 0. An assignment p of the free facilities
/// costs Constant + sum of Linear[i, p(i)] + sum of Flow[i, k] Distance[p(i), p(k)]; both matrices have zero diagonals.
/// It never changes: closing pairs makes another.
/// </summary>
internal sealed class Subproblem
{
    private readonly bool[] open;

    public Subproblem(Instance instance, Pair[] fixedPairs, PairSet discarded)
    {
        int n = instance.Size;
        int m = n - fixedPairs.Length;
        Instance = instance;
        Fixed = fixedPairs;
        Size = m;
        Facilities = Free(n, fixedPairs, locations: false);
        Locations = Free(n, fixedPairs, locations: true);
        Flow = new long[m * m];
        Distance = new long[m * m];
        Linear = new long[m * m];
        open = new bool[m * m];

        long[] flow = instance.Flow, distance = instance.Distance;
        foreach ((int f, int l) in fixedPairs)
        {
            Constant += instance.Linear[(f * n) + l];
            foreach ((int g, int k) in fixedPairs)
            {
                Constant += flow[(f * n) + g] * distance[(l * n) + k];
            }
        }

        for (int i = 0; i < m; i++)
        {
            for (int j = 0; j < m; j++)
            {
                int f = Facilities[i];
                int l = Locations[j];
                int at = (i * m) + j;
                Flow[at] = i == j ? 0 : flow[(f * n) + Facilities[j]];
                Distance[at] = i == j ? 0 : distance[(Locations[i] * n) + l];
                open[at] = !instance.Forbidden.Contains(f, l) && !discarded.Contains(f, l);
                long cost = instance.Linear[(f * n) + l] + (flow[(f * n) + f] * distance[(l * n) + l]);
                foreach ((int g, int k) in fixedPairs)
                {
                    cost += flow[(f * n) + g] * distance[(l * n) + k];
                    cost += flow[(g * n) + f] * distance[(k * n) + l];
                }

                Linear[at] = cost;
            }
        }
    }

    private Subproblem(Subproblem other, bool[] open)
    {
        Instance = other.Instance;
        Fixed = other.Fixed;
        Size = other.Size;
        Facilities = other.Facilities;
        Locations = other.Locations;
        Flow = other.Flow;
        Distance = other.Distance;
        Linear = other.Linear;
        Constant = other.Constant;
        this.open = open;
    }

    public Instance Instance { get; }

    public Pair[] Fixed { get; }

    public int Size { get; }

    /// <summary>The instance's number of each free facility, ascending.</summary>
    public int[] Facilities { get; }

    /// <summary>The instance's number of each free location, ascending.</summary>
    public int[] Locations { get; }

    public long[] Flow { get; }

    public long[] Distance { get; }

    public long[] Linear { get; }

    public long Constant { get; }

    /// <summary>By <see cref="IndexOf"/>, the pairs that are neither forbidden nor discarded.</summary>
    public ReadOnlySpan<bool> Open => open;

    public static Subproblem Root(Instance instance) => new(instance, instance.Fixed, PairSet.Empty(instance.Size));

    public int IndexOf(Pair pair) => (pair.Facility * Size) + pair.Location;

    /// <summary>The inverse of <see cref="IndexOf"/>.</summary>
    public Pair PairAt(int cell) => new(cell / Size, cell % Size);

    /// <summary>The same subproblem with these pairs closed too. They are in its own numbers.</summary>
    public Subproblem Without(ReadOnlySpan<Pair> discards)
    {
        if (discards.IsEmpty)
        {
            return this;
        }

        bool[] left = [.. open];
        foreach (Pair pair in discards)
        {
            left[IndexOf(pair)] = false;
        }

        return new Subproblem(this, left);
    }

    /// <summary>The same pair in the instance's numbers.</summary>
    public Pair Global(Pair pair) => new(Facilities[pair.Facility], Locations[pair.Location]);

    /// <summary>Joins an assignment of the free facilities to the fixed pairs.</summary>
    public int[] Complete(ReadOnlySpan<int> assignment)
    {
        var whole = new int[Instance.Size];
        foreach (Pair pair in Fixed)
        {
            whole[pair.Facility] = pair.Location;
        }

        for (int i = 0; i < Size; i++)
        {
            whole[Facilities[i]] = Locations[assignment[i]];
        }

        return whole;
    }

    private static int[] Free(int size, Pair[] fixedPairs, bool locations)
    {
        Span<bool> taken = stackalloc bool[size];
        foreach (Pair pair in fixedPairs)
        {
            taken[locations ? pair.Location : pair.Facility] = true;
        }

        var free = new int[size - fixedPairs.Length];
        for (int i = 0, count = 0; i < size; i++)
        {
            if (!taken[i])
            {
                free[count++] = i;
            }
        }

        return free;
    }
}
