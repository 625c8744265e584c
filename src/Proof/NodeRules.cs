using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>What the problem's rules leave of a node, in the node's numbers. Discards play no part in it.</summary>
internal sealed class NodeRules
{
    /// <summary>In <see cref="Home"/>, there is none.</summary>
    public const int Nowhere = -1;

    private readonly Instance instance;
    private readonly int[] facilities, locations;
    private readonly int m;
    private readonly (int Facility, PairSet Locations)[][] partners;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public NodeRules(Instance instance, Pair[] path, int[] facilities, int[] locations)
    {
        this.instance = instance;
        this.facilities = facilities;
        this.locations = locations;
        m = facilities.Length;
        Allowed = new bool[m * m];
        for (int i = 0; i < m; i++)
        {
            for (int j = 0; j < m; j++)
            {
                Allowed[(i * m) + j] = !instance.Forbidden.Contains(facilities[i], locations[j]);
            }
        }

        partners = Array.ConvertAll(facilities, FreePartners);
        Home = new int[m];
        Array.Fill(Home, Nowhere);
        IsContradictory = !CloseConflicts(path) || !CloseMoves(path);
        if (IsContradictory)
        {
            Array.Clear(Allowed);
        }
    }

    /// <summary>The pairs that are not forbidden, conflict with no fixed pair, and need no move too many.</summary>
    public bool[] Allowed { get; }

    /// <summary>Whether the fixed pairs break a rule, or force more moves than it allows.</summary>
    public bool IsContradictory { get; }

    /// <summary>Each facility's current location, if that is free.</summary>
    public int[] Home { get; }

    /// <summary>The limit on moves, less those among the fixed pairs. It is 0 if there is no limit.</summary>
    public int MovesLeft { get; private set; }

    /// <summary>Whether some assignment of allowed pairs could pass the limit.</summary>
    public bool MovesBind { get; private set; }

    /// <summary>Whether the problem limits moves, and counts this facility when it is not at home.</summary>
    public bool Counts(int facility) => instance.MoveLimit?.Current[facilities[facility]] >= 0;

    public bool IsMove(int facility, int location) => Home[facility] != location && Counts(facility);

    /// <summary>
    /// The free facilities that this one has conflicts with. Their tables use the instance's numbers.
    /// </summary>
    public ReadOnlySpan<(int Facility, PairSet Locations)> Partners(int facility) => partners[facility];

    public bool Holds(PairSet table, int location, int other) => table.Contains(locations[location], locations[other]);

    private (int, PairSet)[] FreePartners(int facility)
    {
        List<(int, PairSet)> free = [];
        foreach (int partner in instance.Conflicts.Partners(facility))
        {
            if (Array.BinarySearch(facilities, partner) is >= 0 and var index)
            {
                free.Add((index, instance.Conflicts.Between(facility, partner)!));
            }
        }

        return [.. free];
    }

    private bool CloseConflicts(Pair[] path)
    {
        foreach ((int f, int l) in instance.Conflicts.IsEmpty ? [] : path)
        {
            if (path.Any(other => instance.Conflicts.Contains(f, l, other.Facility, other.Location)))
            {
                return false;
            }

            foreach ((int i, PairSet table) in FreePartners(f))
            {
                for (int j = 0; j < m; j++)
                {
                    Allowed[(i * m) + j] &= !table.Contains(l, locations[j]);
                }
            }
        }

        return true;
    }

    /// <summary>
    /// A facility that cannot stay has its move reserved. A pair needs one more if its own facility could stay
    /// elsewhere, and one if another could stay at its location.
    /// </summary>
    private bool CloseMoves(Pair[] path)
    {
        if (instance.MoveLimit is not { Current: var current } limit)
        {
            return true;
        }

        int made = path.Count(pair => current[pair.Facility] >= 0 && current[pair.Facility] != pair.Location);
        MovesLeft = limit.Most - made;
        int spare = MovesLeft;
        bool[] canStay = new bool[m], isHeld = new bool[m];
        for (int i = 0; i < m; i++)
        {
            Home[i] = Math.Max(Nowhere, Array.BinarySearch(locations, current[facilities[i]]));
            if (Home[i] != Nowhere && Allowed[(i * m) + Home[i]])
            {
                canStay[i] = isHeld[Home[i]] = true;
            }
            else if (Counts(i))
            {
                spare--;
            }
        }

        MovesBind = spare < canStay.Count(stays => stays);
        for (int cell = 0; cell < Allowed.Length && MovesBind; cell++)
        {
            (int i, int j) = Math.DivRem(cell, m);
            int needed = canStay[i] && Home[i] == j ? 0 : (canStay[i] ? 1 : 0) + (isHeld[j] ? 1 : 0);
            Allowed[cell] &= needed <= spare;
        }

        return spare >= 0;
    }
}
