using System.Runtime.CompilerServices;
using QapBnB.Model;
using QapBnB.Numerics;

namespace QapBnB.Relaxation;

/// <summary>What each two pairs of a list cost together, in integers: the entries of 2L below the diagonal.</summary>
internal sealed class PairCosts
{
    /// <summary>Stands for the cost of two pairs that no assignment holds together.</summary>
    public const long Never = long.MaxValue;

    private readonly PairList pairs;
    private readonly PairConflicts conflicts;
    private readonly CancellationToken cancellation;
    private readonly int m;
    private readonly long[] flow, distance;
    private readonly long[] row;

    public PairCosts(Subproblem problem, PairList pairs, CancellationToken cancellation = default)
    {
        this.cancellation = cancellation;
        this.pairs = pairs;
        conflicts = new PairConflicts(problem, pairs);
        m = pairs.Size;
        flow = BetweenClasses(problem.Flow, ofLocations: false);
        distance = BetweenClasses(problem.Distance, ofLocations: true);
        row = new long[pairs.Count];
    }

    /// <summary>A copy of one side's table, in which a head's entry with itself is the one between its twins.</summary>
    public long[] BetweenClasses(long[] table, bool ofLocations)
    {
        int[] previous = pairs.Twins.OnSide(ofLocations).Previous;
        long[] copy = [.. table];
        for (int i = 0; i < m; i++)
        {
            copy[i * (m + 1)] = previous[i] < 0 ? 0 : table[(i * m) + previous[i]];
        }

        return copy;
    }

    /// <summary>
    /// Pair a's costs with the pairs before it, less a constant for their facilities and one for their locations. The
    /// row lasts until the next call.
    /// </summary>
    [MethodImpl(Simd.Hot)]
    public ReadOnlySpan<long> Row(int a, long[] ofFacilities, long[] ofLocations)
    {
        cancellation.ThrowIfCancellationRequested();
        int[] facility = pairs.Facility, location = pairs.Location;
        int i = facility[a];
        int j = location[a];
        for (int b = 0; b < a; b++)
        {
            int ik = (i * m) + facility[b];
            int jl = (j * m) + location[b];
            long there = flow[ik] * distance[jl];
            long back = flow[(facility[b] * m) + i] * distance[(location[b] * m) + j];
            row[b] = pairs.Clash(a, b) ? Never : there + back - ofFacilities[ik] - ofLocations[jl];
        }

        foreach (int b in conflicts.Before(a))
        {
            row[b] = Never;
        }

        return row.AsSpan(0, a);
    }
}
