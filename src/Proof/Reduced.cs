using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// The checker's own form of a node: an assignment p of the m free facilities costs Constant + sum of Linear[i, p(i)]
/// + sum over i != k of Flow[i, k] Distance[p(i), p(k)]. The diagonals of Flow and Distance are 0.
/// </summary>
internal sealed class Reduced
{
    private Reduced(int size)
    {
        Size = size;
        Flow = new long[size * size];
        Distance = new long[size * size];
        Linear = new long[size * size];
        Allowed = new bool[size * size];
        Open = new bool[size * size];
    }

    public int Size { get; }

    /// <summary>The instance's numbers of the free facilities and locations, ascending.</summary>
    public required int[] Facilities { get; init; }

    public required int[] Locations { get; init; }

    public long Constant { get; private init; }

    public long[] Flow { get; }

    public long[] Distance { get; }

    public long[] Linear { get; }

    /// <summary>The pairs that the problem does not forbid.</summary>
    public bool[] Allowed { get; }

    /// <summary>The allowed pairs that have not been discarded.</summary>
    public bool[] Open { get; }

    public static Reduced Whole(Instance instance)
    {
        int n = instance.Size;
        int[] all = [.. Enumerable.Range(0, n)];
        var whole = new Reduced(n) { Facilities = all, Locations = all };
        for (int cell = 0; cell < n * n; cell++)
        {
            (int i, int j) = Math.DivRem(cell, n);
            whole.Flow[cell] = i == j ? 0 : instance.Flow[cell];
            whole.Distance[cell] = i == j ? 0 : instance.Distance[cell];
            whole.Linear[cell] = instance.Linear[cell] + (instance.Flow[i * (n + 1)] * instance.Distance[j * (n + 1)]);
            whole.Open[cell] = whole.Allowed[cell] = !instance.Forbidden.Contains(i, j);
        }

        return whole;
    }

    public int Cell(Pair pair) => (pair.Facility * Size) + pair.Location;

    public Pair Global(Pair pair) => new(Facilities[pair.Facility], Locations[pair.Location]);

    /// <summary>The node with these pairs, in the instance's numbers, fixed as well.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Reduced Fix(params Pair[] pairs)
    {
        int m = Size;
        Pair[] local = Array.ConvertAll(pairs, Local);
        List<int> rows = [.. Enumerable.Range(0, m)];
        List<int> columns = [.. rows];
        long constant = Constant;
        foreach ((int f, int l) in local)
        {
            rows.Remove(f);
            columns.Remove(l);
            constant += Linear[(f * m) + l];
            foreach ((int g, int k) in local)
            {
                constant += Flow[(f * m) + g] * Distance[(l * m) + k];
            }
        }

        var child = new Reduced(rows.Count)
        {
            Facilities = [.. rows.Select(i => Facilities[i])],
            Locations = [.. columns.Select(j => Locations[j])],
            Constant = constant,
        };
        for (int a = 0, cell = 0; a < rows.Count; a++)
        {
            for (int b = 0; b < rows.Count; b++, cell++)
            {
                int i = rows[a], j = columns[b];
                long linear = Linear[(i * m) + j];
                foreach ((int f, int l) in local)
                {
                    linear += (Flow[(i * m) + f] * Distance[(j * m) + l]) + (Flow[(f * m) + i] * Distance[(l * m) + j]);
                }

                child.Flow[cell] = Flow[(i * m) + rows[b]];
                child.Distance[cell] = Distance[(columns[a] * m) + j];
                child.Linear[cell] = linear;
                child.Allowed[cell] = Allowed[(i * m) + j];
                child.Open[cell] = Open[(i * m) + j];
            }
        }

        return child;
    }

    /// <summary>
    /// Whether a permutation of the locations, or of the facilities, changes no cost and no forbidden pair.
    /// It need not keep the open pairs: an image that is not open costs at least the bound of a discarded pair, or is
    /// covered by a node that comes earlier in the tree.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsSymmetry(int[] image, bool ofLocations)
    {
        int m = Size;
        long[] matrix = ofLocations ? Distance : Flow;
        for (int a = 0; a < m; a++)
        {
            for (int b = 0; b < m && image[a] != a; b++)
            {
                bool keepsMatrix = matrix[(a * m) + b] == matrix[(image[a] * m) + image[b]]
                    && matrix[(b * m) + a] == matrix[(image[b] * m) + image[a]];
                int before = Cell(new Line(ofLocations, a).At(b));
                int after = Cell(new Line(ofLocations, image[a]).At(b));
                bool keepsPair = Allowed[before] ? Allowed[after] && Linear[before] == Linear[after] : !Allowed[after];
                if (!keepsMatrix || !keepsPair)
                {
                    return false;
                }
            }
        }

        return true;
    }

    private Pair Local(Pair pair) =>
        new(Array.IndexOf(Facilities, pair.Facility), Array.IndexOf(Locations, pair.Location));
}
