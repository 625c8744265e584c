using System.Numerics;
using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// The terms cut(a, b) and t of docs/proof.md. Over the pairs of any assignment they add up to at most 0.
/// The cuts must have passed <see cref="Limits"/>, which bounds all their sums.
/// </summary>
internal sealed class CutMatrix
{
    private readonly WitnessShape shape;
    private readonly bool ownersAreRows;
    private readonly int regions;

    /// <summary>
    /// By owner and region, if any cut names them: what its pairs and each other owner's get if the region parts them.
    /// </summary>
    private readonly long[]?[][] weights;

    /// <summary>By owner and region, what a pair of that owner gets if it lies inside.</summary>
    private readonly long[,] ownWeights;

    /// <summary>By region: all bits set for the elements inside, and the same for those outside.</summary>
    private readonly long[][] inside, outside;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public CutMatrix(CutSet cuts, WitnessShape shape)
    {
        this.shape = shape;
        ownersAreRows = cuts.OfLocations != shape.RowsAreLocations;
        regions = cuts.Regions.Length;
        weights = [.. Enumerable.Range(0, shape.Size).Select(_ => new long[]?[regions])];
        ownWeights = new long[shape.Size, regions];
        inside = Array.ConvertAll(cuts.Regions, Mask);
        outside = Array.ConvertAll(inside, mask => Array.ConvertAll(mask, bits => ~bits));
        foreach ((Triangle triangle, long weight) in cuts.Inequalities)
        {
            Add(triangle, weight);
        }

        foreach (OddCut cut in cuts.OddCuts)
        {
            Add(cut);
        }

        for (int row = 0; row < shape.Rows && ownersAreRows && shape.Rows < shape.Size; row++)
        {
            AverageOverTwins(row);
        }
    }

    /// <summary>t.</summary>
    public long Constant { get; private set; }

    /// <summary>cut(a, a).</summary>
    public long Diagonal(int row, int column)
    {
        (int owner, int element) = ownersAreRows ? (row, column) : (column, row);
        long total = 0;
        for (int r = 0; r < regions; r++)
        {
            total += ownWeights[owner, r] & inside[r][element];
        }

        return total;
    }

    /// <summary>Adds cut(a, b) to the cell of each pair b that shares no line with a.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddRow(int row, int column, Span<long> cells)
    {
        (int owner, int element) = ownersAreRows ? (row, column) : (column, row);
        Span<Vector<long>> table = Lanes.Of(cells);
        for (int r = 0; r < regions; r++)
        {
            if (weights[owner][r] is not { } ofOwners)
            {
                continue;
            }

            long[] parted = inside[r][element] == 0 ? inside[r] : outside[r];
            ReadOnlySpan<long> down = (ownersAreRows ? ofOwners : parted).AsSpan(0, shape.Rows);
            ReadOnlySpan<Vector<long>> across = Lanes.Of<long>(ownersAreRows ? parted : ofOwners);
            for (int k = 0; k < down.Length; k++)
            {
                if (down[k] != 0)
                {
                    Span<Vector<long>> line = table.Slice(unchecked(k * across.Length), across.Length);
                    var ofRow = new Vector<long>(down[k]);
                    for (int t = 0; t < across.Length; t++)
                    {
                        line[t] += ofRow & across[t];
                    }
                }
            }
        }
    }

    private static long Floor(long total, long count) => (total < 0 ? total - count + 1 : total) / count;

    /// <summary>Merged elements lie where their head does.</summary>
    private long[] Mask(bool[] region)
    {
        var mask = new long[shape.Width];
        for (int element = 0; element < (ownersAreRows ? shape.Size : shape.Rows); element++)
        {
            mask[element] = region[ownersAreRows ? element : shape.Heads[element]] ? -1 : 0;
        }

        return mask;
    }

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
    /// With x = 1 inside the region and 0 outside, and the offset o, the cut is w times
    /// 1 - (sum of b - o)^2 - 4 o (sum of b x) + 4 (sum over p &lt; q of b[p] b[q] d(p, q)).
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Add(OddCut cut)
    {
        long allOutside = cut.Offset;
        for (int p = 0; p < cut.Members.Length; p++)
        {
            int owner = Math.Abs(cut.Members[p]) - 1;
            long signed = Math.Sign(cut.Members[p]) * cut.Weight;
            ownWeights[ClassOf(owner), cut.Region] -= 4 * cut.Offset * signed;
            allOutside -= Math.Sign(cut.Members[p]);
            foreach (int other in cut.Members.AsSpan(0, p))
            {
                AddParted(cut.Region, owner, Math.Abs(other) - 1, 2 * Math.Sign(other) * signed);
            }
        }

        Constant += cut.Weight * (1 - (allOutside * allOutside));
    }

    /// <summary>
    /// The mean of the cuts over all permutations of twins is a cut too, and rounding down keeps it one.
    /// </summary>
    private void AverageOverTwins(int row)
    {
        int[] copies = shape.Copies;
        for (int r = 0; r < regions; r++)
        {
            ownWeights[row, r] = Floor(ownWeights[row, r], copies[row]);
            for (int other = 0; other < copies.Length && weights[row][r] is { } totals; other++)
            {
                int entries = copies[row] * (other == row ? copies[row] - 1 : copies[other]);
                totals[other] = entries > 1 ? Floor(totals[other], entries) : totals[other];
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int ClassOf(int owner) => ownersAreRows ? shape.RowOf[owner] : owner;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddParted(int region, int owner, int otherOwner, long weight)
    {
        int one = ClassOf(owner);
        int other = ClassOf(otherOwner);
        (weights[one][region] ??= new long[shape.Width])[other] += weight;
        (weights[other][region] ??= new long[shape.Width])[one] += weight;
    }
}
