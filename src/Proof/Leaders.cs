using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// A linear bound on a node: an assignment p of open pairs costs at least the node's constant plus
/// (Offset + sum of Table[i, p(i)]) / 2^Shift. A pair that no such assignment holds has <see cref="Matching.None"/>.
/// </summary>
internal sealed record Leaders(long[] Table, long Offset, int Shift)
{
    /// <summary>A pair's linear cost, plus its flows in ascending order times its distances in descending order.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Leaders GilmoreLawler(Reduced node)
    {
        int m = node.Size;
        long[] flows = SortedRows(node.Flow, m), distances = SortedRows(node.Distance, m), table = new long[m * m];
        for (int cell = 0; cell < table.Length; cell++)
        {
            ReadOnlySpan<long> flow = flows.AsSpan(cell / m * m, m - 1), distance = distances.AsSpan(cell % m * m, m - 1);
            long leader = node.Linear[cell];
            for (int t = 0; t < flow.Length; t++)
            {
                leader += flow[t] * distance[flow.Length - 1 - t];
            }

            table[cell] = node.Open[cell] ? leader : Matching.None;
        }

        return new Leaders(table, 0, 0);
    }

    /// <summary>For each pair a, the least that row a of floor(2^e 2L) - WW' + EU' - UE' + the inequalities adds up to in an assignment that holds a.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static Leaders Of(Reduced node, Witness witness)
    {
        (int m, int rank) = (node.Size, witness.Rank);
        Pair[] pairs = [.. Enumerable.Range(0, m * m).Where(cell => node.Open[cell]).Select(cell => new Pair(cell / m, cell % m))];
        Checker.Require(witness.Factor.Length == pairs.Length * rank && witness.Shares.Length == pairs.Length * 2 * m, "the witness does not have a row for each open pair");
        long[] factor = Array.ConvertAll(witness.Factor, entry => (long)entry), shares = Array.ConvertAll(witness.Shares, entry => entry * (1L << witness.ShareExponent));
        RequireShortRows(factor, rank);
        (long[][] weights, long offset) = Inequalities(witness.Cuts, m);
        (long up, int down) = (1L << Math.Max(witness.Exponent, 0), Math.Max(-witness.Exponent, 0));
        long[] table = new long[m * m], row = new long[m * m];
        var matching = new Matching(m);
        Array.Fill(table, Matching.None);
        for (int a = 0; a < pairs.Length; a++)
        {
            (int i, int j) = pairs[a];
            Array.Fill(row, Matching.None);
            for (int b = 0; b < pairs.Length; b++)
            {
                (int k, int l) = pairs[b];
                if (a == b || (i != k && j != l))
                {
                    long twice = a == b ? 2 * node.Linear[(i * m) + j]
                        : (node.Flow[(i * m) + k] * node.Distance[(j * m) + l]) + (node.Flow[(k * m) + i] * node.Distance[(l * m) + j]);
                    row[(k * m) + l] = ((twice * up) >> down) - Dot(factor.AsSpan(a * rank, rank), factor.AsSpan(b * rank, rank))
                        + shares[(b * 2 * m) + i] + shares[(b * 2 * m) + m + j]
                        + (witness.Cuts.OfLocations ? Parted(witness.Cuts.Regions, weights[(i * m) + k], j, l) : Parted(witness.Cuts.Regions, weights[(j * m) + l], i, k));
                }
            }

            if (matching.Solve(row) is not Matching.None and var least)
            {
                table[(i * m) + j] = least - shares[(a * 2 * m)..((a + 1) * 2 * m)].Sum();
            }
        }

        return new Leaders(table, offset, witness.Exponent + 1);
    }

    /// <summary>Each pair of owners' weight in each region, and the constant: w (4(a d + b d + c d) - 2(1 + a + b + c)) is never positive.</summary>
    private static (long[][] Weights, long Offset) Inequalities(CutSet cuts, int m)
    {
        long[][] weights = [.. Enumerable.Range(0, m * m).Select(_ => new long[cuts.Regions.Length])];
        long offset = 0;
        foreach (((int region, int i, int j, int k, int kind), long weight) in cuts.Inequalities)
        {
            Checker.Require(weight >= 0, "a cut has a negative multiplier");
            Checker.Require(i < j && j < k, "a cut does not name three different owners in order");
            (int a, int b, int c) = Triangle.Signs(kind);
            foreach ((int one, int other, int sign) in (ReadOnlySpan<(int, int, int)>)[(i, j, a), (i, k, b), (j, k, c)])
            {
                weights[(one * m) + other][region] += 2 * sign * weight;
                weights[(other * m) + one][region] += 2 * sign * weight;
            }

            offset -= 2 * weight * (1 + a + b + c);
        }

        return (weights, offset);
    }

    /// <summary>The total weight of the regions that hold exactly one of two elements.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static long Parted(ulong[] regions, long[] weights, int one, int other)
    {
        long total = 0;
        for (int r = 0; r < regions.Length; r++)
        {
            total += weights[r] & -(long)(((regions[r] >> one) ^ (regions[r] >> other)) & 1);
        }

        return total;
    }

    /// <summary>Each row's squared length must fit 64 bits. Then, by Cauchy-Schwarz, no partial sum in <see cref="Dot"/> overflows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RequireShortRows(long[] factor, int rank)
    {
        long square = 0;
        for (int t = 0; t < factor.Length; t++)
        {
            square = checked((t % rank == 0 ? 0 : square) + (factor[t] * factor[t]));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static long Dot(ReadOnlySpan<long> x, ReadOnlySpan<long> y)
    {
        ReadOnlySpan<Vector<long>> xs = MemoryMarshal.Cast<long, Vector<long>>(x), ys = MemoryMarshal.Cast<long, Vector<long>>(y);
        Vector<long> sums = Vector<long>.Zero;
        for (int t = 0; t < xs.Length; t++)
        {
            sums += xs[t] * ys[t];
        }

        long sum = Vector.Sum(sums);
        for (int t = xs.Length * Vector<long>.Count; t < x.Length; t++)
        {
            sum += x[t] * y[t];
        }

        return sum;
    }

    /// <summary>In each row, the entries off the diagonal in ascending order, and then one that is not used.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static long[] SortedRows(long[] matrix, int m)
    {
        long[] sorted = [.. matrix];
        for (int i = 0; i < m; i++)
        {
            sorted[(i * m) + i] = sorted[(i * m) + m - 1];
            sorted.AsSpan(i * m, m - 1).Sort();
        }

        return sorted;
    }
}
