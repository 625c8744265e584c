namespace QapBnB.Model;

/// <summary>At most so many facilities may be away from their current locations. Immutable.</summary>
internal sealed class MoveLimit
{
    /// <summary>In <see cref="Current"/> and <see cref="Holder"/>, there is none.</summary>
    public const int None = -1;

    /// <param name="current">An entry per facility, dummies included. No location appears twice.</param>
    /// <param name="most">The moves allowed.</param>
    public MoveLimit(int[] current, int most)
    {
        Current = current;
        Most = most;
        Holder = new int[current.Length];
        Array.Fill(Holder, None);
        for (int facility = 0; facility < current.Length; facility++)
        {
            if (current[facility] != None)
            {
                Holder[current[facility]] = facility;
                Counted++;
            }
        }
    }

    /// <summary>Each facility's location; <see cref="None"/> for one that never counts as moved.</summary>
    public int[] Current { get; }

    /// <summary>The inverse of <see cref="Current"/>: the facility that each location has now.</summary>
    public int[] Holder { get; }

    public int Most { get; }

    /// <summary>How many facilities have a current location.</summary>
    public int Counted { get; }

    /// <summary>The limit, or null if every assignment keeps it.</summary>
    public static MoveLimit? IfBinding(int[] current, int most) =>
        current.Length - current.AsSpan().Count(None) > most ? new MoveLimit(current, most) : null;

    public bool IsMove(int facility, int location) => Current[facility] != None && Current[facility] != location;

    /// <summary>The moves that a pair brings about: its facility's, and that of the one that it drives out.</summary>
    public int MovesCausedBy(int facility, int location) =>
        (IsMove(facility, location) ? 1 : 0) + (Holder[location] != None && Holder[location] != facility ? 1 : 0);

    public int MovesOf(ReadOnlySpan<int> assignment)
    {
        int moves = 0;
        for (int facility = 0; facility < assignment.Length; facility++)
        {
            moves += IsMove(facility, assignment[facility]) ? 1 : 0;
        }

        return moves;
    }
}
