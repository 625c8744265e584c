using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// The terms cut(a, b) and t of docs/proof.md. Over the pairs of any assignment they add up to at most 0.
/// The cuts must have passed <see cref="Limits"/>.
/// </summary>
internal sealed class CutMatrix
{
    private readonly int m;
    private readonly bool ofLocations;
    private readonly bool[][] regions;

    /// <summary>
    /// At i m + k, by region: what the pairs of two owners get if the region parts them, or for i = k, what a pair of
    /// that owner gets if it lies inside.
    /// </summary>
    private readonly long[][] weights;

    public CutMatrix(CutSet cuts, int m)
    {
        this.m = m;
        ofLocations = cuts.OfLocations;
        regions = cuts.Regions;
        weights = [.. Enumerable.Range(0, m * m).Select(_ => new long[regions.Length])];

        // The triangles name single owners, so they are added after the heads' weights have been copied.
        var classes = new OwnerClasses(cuts.Heads, m);
        foreach (OddCut cut in cuts.OddCuts)
        {
            AddToHeads(cut, classes);
        }

        CopyFromHeads(classes);
        foreach ((Triangle triangle, long weight) in cuts.Inequalities)
        {
            Add(triangle, weight);
        }
    }

    /// <summary>t.</summary>
    public long Constant { get; private set; }

    /// <summary>cut(a, a).</summary>
    public long Diagonal(Pair pair)
    {
        (int owner, int element) = OwnerFirst(pair);
        long total = 0;
        for (int r = 0; r < regions.Length; r++)
        {
            total += !regions[r][element] ? 0 : weights[(owner * m) + owner][r];
        }

        return total;
    }

    /// <summary>cut(a, b), for pairs that share no line.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Between(Pair a, Pair b)
    {
        (int owner, int element) = OwnerFirst(a);
        (int otherOwner, int otherElement) = OwnerFirst(b);
        long[] byRegion = weights[(owner * m) + otherOwner];
        bool[][] sets = regions;
        long total = 0;
        for (int r = 0; r < sets.Length; r++)
        {
            total += sets[r][element] != sets[r][otherElement] ? byRegion[r] : 0;
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private (int Owner, int Element) OwnerFirst(Pair pair) =>
        ofLocations ? (pair.Facility, pair.Location) : (pair.Location, pair.Facility);

    /// <summary>Adds w (4 (a d(i, j) + b d(i, k) + c d(j, k)) - 2 (1 + a + b + c)).</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(Triangle triangle, long weight)
    {
        (int region, int i, int j, int k, int kind) = triangle;
        (int a, int b, int c) = Triangle.Signs(kind);
        AddParted(region, i, j, 2 * a * weight);
        AddParted(region, i, k, 2 * b * weight);
        AddParted(region, j, k, 2 * c * weight);
        Constant -= 2 * weight * (1 + a + b + c);
    }

    /// <summary>
    /// For one choice of owners, with x = 1 inside the region and 0 outside, and the offset o, the cut is w times
    /// 1 - (sum of b - o)^2 - 4 o (sum of b x) + 4 (sum over p &lt; q of b[p] b[q] d(p, q)). Of the P choices, an owner
    /// from a class of k is in P / k.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddToHeads(OddCut cut, OwnerClasses classes)
    {
        long total = cut.Weight * classes.Choices(cut);
        long allOutside = cut.Offset;
        for (int p = 0; p < cut.Members.Length; p++)
        {
            int member = cut.Members[p];
            int head = OwnerClasses.Named(member);
            long signed = Math.Sign(member) * (total / classes.SizeOf(member));
            weights[(head * m) + head][cut.Region] -= 4 * cut.Offset * signed;
            allOutside -= Math.Sign(member);
            foreach (int other in cut.Members.AsSpan(0, p))
            {
                long weight = 2 * Math.Sign(other) * (signed / classes.SizeOf(other));
                AddParted(cut.Region, head, OwnerClasses.Named(other), weight);
            }
        }

        Constant += total * (1 - (allOutside * allOutside));
    }

    /// <summary>No cut holds two owners of one class, so their weights stay 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void CopyFromHeads(OwnerClasses classes)
    {
        for (int i = 0; i < m; i++)
        {
            for (int k = 0; k < m; k++)
            {
                if (i == k || classes.HeadOf(i) != classes.HeadOf(k))
                {
                    weights[(classes.HeadOf(i) * m) + classes.HeadOf(k)].CopyTo(weights[(i * m) + k], 0);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddParted(int region, int owner, int otherOwner, long weight)
    {
        weights[(owner * m) + otherOwner][region] += weight;
        weights[(otherOwner * m) + owner][region] += weight;
    }
}
