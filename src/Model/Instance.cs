using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace QapBnB.Model;

/// <summary>
/// The form that the solver works on: a square minimisation in integers, with row-major matrices.
/// Spare locations are taken by dummy facilities, which come last and cost nothing.
/// </summary>
internal sealed class Instance
{
    /// <summary>
    /// The largest <see cref="Magnitude"/>. The five spare bits hold the duals of assignment problems.
    /// </summary>
    public const long MagnitudeLimit = 1L << 58;

    public Instance(
        int size, int facilities, long[] flow, long[] distance, long[] linear, Pair[] fixedPairs, PairSet forbidden)
    {
        Size = size;
        Facilities = facilities;
        Flow = flow;
        Distance = distance;
        Linear = linear;
        Fixed = fixedPairs;
        Forbidden = forbidden;
        Int128 magnitude = MagnitudeOf(size, flow, distance, linear);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(magnitude, MagnitudeLimit);
        Magnitude = (long)magnitude;
        CostStep = FindCostStep();
    }

    public int Size { get; }

    /// <summary>The number of facilities that are not dummies.</summary>
    public int Facilities { get; }

    public long[] Flow { get; }

    public long[] Distance { get; }

    public long[] Linear { get; }

    /// <summary>The pairs that every assignment must use.</summary>
    public Pair[] Fixed { get; }

    /// <summary>The pairs that no assignment may use, the rivals of fixed pairs included.</summary>
    public PairSet Forbidden { get; }

    /// <summary>The pairs that no assignment may use together.</summary>
    public Conflicts Conflicts { get; init; } = Conflicts.None;

    /// <summary>Null if there is none, or if every assignment keeps it.</summary>
    public MoveLimit? MoveLimit { get; init; }

    /// <summary>Whether there are conflicts or a limit on moves: rules that no single pair decides.</summary>
    public bool HasJointRules => !Conflicts.IsEmpty || MoveLimit is not null;

    /// <summary>No sum of terms from one assignment's cost exceeds this in absolute value.</summary>
    public long Magnitude { get; }

    /// <summary>Every assignment's cost is a multiple of this.</summary>
    public long CostStep { get; }

    public static Int128 MagnitudeOf(int size, long[] flow, long[] distance, long[] linear)
    {
        Int128 totalFlow = 0, totalLinear = 0;
        long longest = 1;
        for (int i = 0; i < size; i++)
        {
            long dearest = 0;
            for (int k = i * size; k < (i + 1) * size; k++)
            {
                totalFlow += Math.Abs(flow[k]);
                longest = Math.Max(longest, Math.Abs(distance[k]));
                dearest = Math.Max(dearest, Math.Abs(linear[k]));
            }

            totalLinear += dearest;
        }

        return (Int128.Clamp(totalFlow, 1, long.MaxValue) * longest) + totalLinear;
    }

    public long Cost(ReadOnlySpan<int> assignment)
    {
        long cost = 0;
        for (int i = 0; i < Facilities; i++)
        {
            ReadOnlySpan<long> flows = Flow.AsSpan(i * Size, Facilities);
            ReadOnlySpan<long> distances = Distance.AsSpan(assignment[i] * Size, Size);
            cost += Linear[(i * Size) + assignment[i]];
            for (int k = 0; k < flows.Length; k++)
            {
                cost += flows[k] * distances[assignment[k]];
            }
        }

        return cost;
    }

    /// <summary>What a facility costs at a location wherever the others are: its linear and diagonal terms.</summary>
    public long OwnCost(int facility, int location) =>
        Linear[(facility * Size) + location] + (Flow[facility * (Size + 1)] * Distance[location * (Size + 1)]);

    /// <summary>Whether this is a permutation of all locations that keeps every rule.</summary>
    public bool IsFeasible(ReadOnlySpan<int> assignment)
    {
        Span<bool> taken = stackalloc bool[Size];
        for (int i = 0; i < assignment.Length; i++)
        {
            int j = assignment[i];
            if (i >= Size || (uint)j >= Size || taken[j] || Forbidden.Contains(i, j))
            {
                return false;
            }

            taken[j] = true;
        }

        return assignment.Length == Size
            && Conflicts.Allows(assignment)
            && (MoveLimit is null || MoveLimit.MovesOf(assignment) <= MoveLimit.Most);
    }

    /// <summary>Gives the locations that the real facilities leave empty to the dummies.</summary>
    public int[] WithDummies(IReadOnlyList<int> assignment) =>
        assignment.Count == Size ? [.. assignment] : [.. assignment, .. Enumerable.Range(0, Size).Except(assignment)];

    /// <summary>
    /// The least possible cost that is not below <paramref name="bound"/>; past the magnitude, just above it.
    /// </summary>
    public long RoundUp(Int128 bound)
    {
        long clamped = (long)Int128.Clamp(bound, -Magnitude, Magnitude + 1);
        long excess = clamped % CostStep;
        return clamped - excess + (excess > 0 ? CostStep : 0);
    }

    /// <summary>A bound that needs no search: every term at its least.</summary>
    public long TrivialBound()
    {
        long shortest = long.MaxValue, longest = long.MinValue;
        foreach (long distance in Distance)
        {
            shortest = Math.Min(shortest, distance);
            longest = Math.Max(longest, distance);
        }

        long bound = 0;
        for (int i = 0; i < Size; i++)
        {
            long cheapest = long.MaxValue;
            for (int cell = i * Size; cell < (i + 1) * Size; cell++)
            {
                bound += Math.Min(Flow[cell] * shortest, Flow[cell] * longest);
                cheapest = Math.Min(cheapest, Linear[cell]);
            }

            bound += cheapest;
        }

        return RoundUp(bound);
    }

    /// <summary>
    /// SHA-256 of the sizes, the three matrices, and the cells of the fixed and of the forbidden pairs, as
    /// little-endian 64-bit integers. Each conflict adds -1, its two facilities and the bits of its table; a limit on
    /// moves adds -2, the limit and each facility's current location.
    /// </summary>
    public string Fingerprint()
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        long[] sizes = [Size, Facilities, Fixed.Length];
        long[][] parts = [sizes, Flow, Distance, Linear, Cells(Fixed), Cells(Forbidden.ToList())];
        foreach (long[] part in parts)
        {
            Append(part);
        }

        foreach ((int first, int second, PairSet locations) in Conflicts.All)
        {
            Append([-1, first, second]);
            hash.AppendData(locations.Bits);
        }

        if (MoveLimit is { } limit)
        {
            Append([-2, limit.Most, .. limit.Current]);
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());

        void Append(ReadOnlySpan<long> numbers) => hash.AppendData(MemoryMarshal.AsBytes(numbers));

        long[] Cells(IEnumerable<Pair> pairs) =>
            [.. pairs.Select(pair => ((long)pair.Facility * Size) + pair.Location)];
    }

    private static long Gcd(long a, long b)
    {
        while (b != 0 && a != 1)
        {
            (a, b) = (b, a % b);
        }

        return Math.Abs(a);
    }

    /// <summary>
    /// Two facilities cost f d + f' d' together, which is (f + f') d if the distances are symmetric, and likewise for
    /// flows.
    /// </summary>
    private long FindCostStep()
    {
        (long flows, long flowSums, bool flowSymmetric) = Divisors(Flow);
        (long distances, long distanceSums, bool distanceSymmetric) = Divisors(Distance);
        long step = (distanceSymmetric, flowSymmetric) switch
        {
            (true, _) => flowSums * distances,
            (_, true) => flows * distanceSums,
            _ => flows * distances,
        };
        for (int i = 0; i < Size; i++)
        {
            for (int j = 0; j < Size; j++)
            {
                step = Gcd(step, OwnCost(i, j));
            }
        }

        return Math.Max(step, 1);
    }

    /// <summary>Greatest common divisors off the diagonal: of the entries, and of each plus its mirror.</summary>
    private (long Entries, long Sums, bool Symmetric) Divisors(long[] matrix)
    {
        long entries = 0, sums = 0;
        bool symmetric = true;
        for (int i = 0; i < Size; i++)
        {
            for (int k = 0; k < i; k++)
            {
                long there = matrix[(i * Size) + k], back = matrix[(k * Size) + i];
                entries = Gcd(Gcd(entries, there), back);
                sums = Gcd(sums, there + back);
                symmetric &= there == back;
            }
        }

        return (entries, sums, symmetric);
    }
}
