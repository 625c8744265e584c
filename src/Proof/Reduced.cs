using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// The checker's own form of a node: an assignment p of the m free facilities costs Constant + sum of Linear[i, p(i)]
/// + sum over i != k of Flow[i, k] Distance[p(i), p(k)].
/// </summary>
internal sealed class Reduced
{
    private Reduced(int size) =>
        (Size, Flow, Distance, Linear, Allowed, Open) = (size, new long[size * size], new long[size * size], new long[size * size], new bool[size * size], new bool[size * size]);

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
        var whole = new Reduced(n) { Facilities = [.. Enumerable.Range(0, n)], Locations = [.. Enumerable.Range(0, n)] };
        for (int cell = 0; cell < n * n; cell++)
        {
            (int i, int j) = Math.DivRem(cell, n);
            (whole.Flow[cell], whole.Distance[cell]) = i == j ? (0, 0) : (instance.Flow[cell], instance.Distance[cell]);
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
        Pair[] local = Array.ConvertAll(pairs, pair => new Pair(Array.IndexOf(Facilities, pair.Facility), Array.IndexOf(Locations, pair.Location)));
        List<int> rows = [.. Enumerable.Range(0, m)], columns = [.. rows];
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

        var child = new Reduced(rows.Count) { Facilities = [.. rows.Select(i => Facilities[i])], Locations = [.. columns.Select(j => Locations[j])], Constant = constant };
        for (int a = 0, cell = 0; a < rows.Count; a++)
        {
            for (int b = 0; b < rows.Count; b++, cell++)
            {
                int i = rows[a], j = columns[b];
                (child.Flow[cell], child.Distance[cell]) = (Flow[(i * m) + rows[b]], Distance[(columns[a] * m) + j]);
                (child.Linear[cell], child.Allowed[cell], child.Open[cell]) = (Linear[(i * m) + j], Allowed[(i * m) + j], Open[(i * m) + j]);
                foreach ((int f, int l) in local)
                {
                    child.Linear[cell] += (Flow[(i * m) + f] * Distance[(j * m) + l]) + (Flow[(f * m) + i] * Distance[(l * m) + j]);
                }
            }
        }

        return child;
    }

    /// <summary>Whether a permutation of the locations, or of the facilities, changes no cost and no forbidden pair.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public bool IsSymmetry(int[] image, bool ofLocations)
    {
        (int m, long[] matrix) = (Size, ofLocations ? Distance : Flow);
        for (int a = 0; a < m; a++)
        {
            for (int b = 0; b < m && image[a] != a; b++)
            {
                int before = Cell(new Line(ofLocations, a).At(b)), after = Cell(new Line(ofLocations, image[a]).At(b));
                if (matrix[(a * m) + b] != matrix[(image[a] * m) + image[b]] || matrix[(b * m) + a] != matrix[(image[b] * m) + image[a]]
                    || Allowed[before] != Allowed[after] || (Allowed[before] && Linear[before] != Linear[after]))
                {
                    return false;
                }
            }
        }

        return true;
    }
}
