namespace QapBnB.Model;

/// <summary>
/// What is left of an instance once some pairs are fixed, renumbered from 0. An assignment p of the free facilities
/// costs Constant + sum of Linear[i, p(i)] + sum of Flow[i, k] Distance[p(i), p(k)]; both matrices have zero diagonals.
/// It never changes: closing pairs makes another.
/// </summary>
internal sealed class Subproblem
{
    private readonly bool[] allowed;
    private readonly bool[] open;

    /// <summary>The inverse of <see cref="Locations"/>, with -1 for those that are taken.</summary>
    private readonly int[] placeOfLocation;
    private Conflicts? conflicts;

    public Subproblem(Instance instance, Pair[] fixedPairs, PairSet discarded)
    {
        int n = instance.Size;
        int m = n - fixedPairs.Length;
        Instance = instance;
        Fixed = fixedPairs;
        Size = m;
        Facilities = Free(n, fixedPairs, locations: false);
        Locations = Free(n, fixedPairs, locations: true);
        placeOfLocation = Inverse(Locations, n);
        int firstDummy = Facilities.AsSpan().BinarySearch(instance.Facilities);
        RealFacilities = firstDummy >= 0 ? firstDummy : ~firstDummy;
        Flow = new long[m * m];
        Distance = new long[m * m];
        Linear = new long[m * m];
        allowed = AllowedByPairs();
        bool keepsConflicts = CloseConflicts();
        (MoveLimit, bool keepsMoves) = LimitMoves();
        IsContradictory = !keepsConflicts || !keepsMoves;
        if (IsContradictory)
        {
            Array.Clear(allowed);
        }

        open = discarded.IsEmpty ? allowed : Except(allowed, discarded);

        long[] flow = instance.Flow, distance = instance.Distance;
        foreach ((int f, int l) in fixedPairs)
        {
            Constant += instance.Linear[(f * n) + l];
            foreach ((int g, int k) in fixedPairs)
            {
                Constant += flow[(f * n) + g] * distance[(l * n) + k];
            }
        }

        for (int j = 0; j < m; j++)
        {
            CopyRow(distance.AsSpan(Locations[j] * n, n), Locations, Distance, j);
        }

        for (int i = 0; i < RealFacilities; i++)
        {
            int f = Facilities[i];
            CopyRow(flow.AsSpan(f * n, n), Facilities, Flow, i);
            for (int j = 0; j < m; j++)
            {
                int l = Locations[j];
                long cost = instance.OwnCost(f, l);
                foreach ((int g, int k) in fixedPairs)
                {
                    cost += flow[(f * n) + g] * distance[(l * n) + k];
                    cost += flow[(g * n) + f] * distance[(k * n) + l];
                }

                Linear[(i * m) + j] = cost;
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
        RealFacilities = other.RealFacilities;
        Flow = other.Flow;
        Distance = other.Distance;
        Linear = other.Linear;
        Constant = other.Constant;
        MoveLimit = other.MoveLimit;
        IsContradictory = other.IsContradictory;
        conflicts = other.conflicts;
        placeOfLocation = other.placeOfLocation;
        allowed = other.allowed;
        this.open = open;
    }

    public Instance Instance { get; }

    public Pair[] Fixed { get; }

    public int Size { get; }

    /// <summary>How many of the free facilities are not dummies. They come first.</summary>
    public int RealFacilities { get; }

    /// <summary>The instance's number of each free facility, ascending.</summary>
    public int[] Facilities { get; }

    /// <summary>The instance's number of each free location, ascending.</summary>
    public int[] Locations { get; }

    public long[] Flow { get; }

    public long[] Distance { get; }

    public long[] Linear { get; }

    public long Constant { get; }

    /// <summary>The conflicts between free facilities, in the subproblem's numbers.</summary>
    public Conflicts Conflicts => conflicts ??= Instance.Conflicts.Among(Facilities, Locations);

    /// <summary>
    /// The moves that are left, in the subproblem's numbers; null if every assignment keeps the limit. A free facility
    /// that cannot stay is counted as moved already, and has no current location here.
    /// </summary>
    public MoveLimit? MoveLimit { get; }

    /// <summary>Whether the fixed pairs hold a conflict or force too many moves. Then no pair is allowed.</summary>
    public bool IsContradictory { get; }

    /// <summary>
    /// By <see cref="IndexOf"/>, the pairs that are not forbidden, are in conflict with no fixed pair, and cause no
    /// more moves than are left. Fixing another pair only ever takes pairs away.
    /// </summary>
    public ReadOnlySpan<bool> Allowed => allowed;

    /// <summary>By <see cref="IndexOf"/>, the pairs that are allowed and not discarded.</summary>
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

    private static int[] Inverse(int[] elements, int size)
    {
        var places = new int[size];
        Array.Fill(places, -1);
        for (int place = 0; place < elements.Length; place++)
        {
            places[elements[place]] = place;
        }

        return places;
    }

    /// <summary>Fills a row of a matrix with some entries of the instance's, and zero on the diagonal.</summary>
    private static void CopyRow(ReadOnlySpan<long> whole, int[] columns, long[] matrix, int row)
    {
        Span<long> entries = matrix.AsSpan(row * columns.Length, columns.Length);
        for (int column = 0; column < entries.Length; column++)
        {
            entries[column] = whole[columns[column]];
        }

        entries[row] = 0;
    }

    private bool[] AllowedByPairs()
    {
        var all = new bool[Size * Size];
        Array.Fill(all, true);
        return Instance.Forbidden.IsEmpty ? all : Except(all, Instance.Forbidden);
    }

    /// <summary>A copy of a table of pairs without those of a set, which is in the instance's numbers.</summary>
    private bool[] Except(bool[] pairs, PairSet closed)
    {
        bool[] left = [.. pairs];
        for (int i = 0; i < Size; i++)
        {
            int facility = Facilities[i];
            for (int l = closed.Next(facility, 0); l < Instance.Size; l = closed.Next(facility, l + 1))
            {
                if (placeOfLocation[l] >= 0)
                {
                    left[(i * Size) + placeOfLocation[l]] = false;
                }
            }
        }

        return left;
    }

    /// <summary>Disallows the pairs in conflict with a fixed one. Returns false if two fixed ones conflict.</summary>
    private bool CloseConflicts()
    {
        foreach ((int facility, int location) in Fixed)
        {
            foreach (int partner in Instance.Conflicts.Partners(facility))
            {
                PairSet table = Instance.Conflicts.Between(facility, partner)!;
                int i = Facilities.AsSpan().BinarySearch(partner);
                if (i < 0 && table.Contains(location, FixedLocationOf(partner)))
                {
                    return false;
                }

                for (int j = 0; j < Size && i >= 0; j++)
                {
                    allowed[(i * Size) + j] &= !table.Contains(location, Locations[j]);
                }
            }
        }

        return true;
    }

    private int FixedLocationOf(int facility) => Array.Find(Fixed, pair => pair.Facility == facility).Location;

    /// <summary>Counts the moves that are made or forced, and disallows the pairs that would cause too many.</summary>
    private (MoveLimit? Left, bool IsKept) LimitMoves()
    {
        if (Instance.MoveLimit is not { } whole)
        {
            return (null, true);
        }

        int left = whole.Most;
        foreach ((int facility, int location) in Fixed)
        {
            left -= whole.IsMove(facility, location) ? 1 : 0;
        }

        var current = new int[Size];
        for (int i = 0; i < Size; i++)
        {
            int home = whole.Current[Facilities[i]];
            int j = home == MoveLimit.None ? -1 : placeOfLocation[home];
            bool canStay = j >= 0 && allowed[(i * Size) + j];
            current[i] = canStay ? j : MoveLimit.None;
            left -= home != MoveLimit.None && !canStay ? 1 : 0;
        }

        MoveLimit? limit = left < 0 ? null : MoveLimit.IfBinding(current, left);

        // No pair causes more than two moves.
        for (int cell = 0; limit is { Most: < 2 } && cell < allowed.Length; cell++)
        {
            allowed[cell] &= limit.MovesCausedBy(cell / Size, cell % Size) <= left;
        }

        return (limit, left >= 0);
    }
}
