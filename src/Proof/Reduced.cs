using System.Runtime.CompilerServices;
using QapBnB.Model;

namespace QapBnB.Proof;

/// <summary>
/// The checker's own form of a node: an assignment p of the m free facilities costs Constant + sum of Linear[i, p(i)]
/// + sum over i != k of Flow[i, k] Distance[p(i), p(k)]. The diagonals of Flow and Distance are 0.
/// </summary>
internal sealed class Reduced
{
    /// <param name="instance">The problem.</param>
    /// <param name="path">The fixed pairs, of which no two share a line.</param>
    /// <param name="discarded">The pairs that are not open although the rules allow them.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Reduced(Instance instance, Pair[] path, PairSet discarded)
    {
        int n = instance.Size;
        int m = Size = n - path.Length;
        long[] flow = instance.Flow, distance = instance.Distance;
        Instance = instance;
        Facilities = [.. Enumerable.Range(0, n).Except(path.Select(pair => pair.Facility))];
        Locations = [.. Enumerable.Range(0, n).Except(path.Select(pair => pair.Location))];
        Real = Facilities.Count(facility => facility < instance.Facilities);
        foreach ((int f, int l) in path)
        {
            Constant += instance.Linear[(f * n) + l];
            foreach ((int g, int k) in path)
            {
                Constant += flow[(f * n) + g] * distance[(l * n) + k];
            }
        }

        Rules = new NodeRules(instance, path, Facilities, Locations);
        Flow = new long[m * m];
        Distance = new long[m * m];
        Linear = new long[m * m];
        Open = new bool[m * m];
        for (int a = 0, cell = 0; a < m; a++)
        {
            for (int b = 0; b < m; b++, cell++)
            {
                int i = Facilities[a];
                int j = Locations[b];
                Flow[cell] = a == b ? 0 : flow[(i * n) + Facilities[b]];
                Distance[cell] = a == b ? 0 : distance[(Locations[a] * n) + j];
                Open[cell] = Rules.Allowed[cell] && !discarded.Contains(i, j);
                long linear = instance.Linear[(i * n) + j] + (flow[i * (n + 1)] * distance[j * (n + 1)]);
                foreach ((int f, int l) in a < Real ? path : [])
                {
                    linear += (flow[(i * n) + f] * distance[(j * n) + l]) + (flow[(f * n) + i] * distance[(l * n) + j]);
                }

                Linear[cell] = linear;
            }
        }
    }

    public Instance Instance { get; }

    public int Size { get; }

    /// <summary>How many of the free facilities are no dummies. They come first.</summary>
    public int Real { get; }

    /// <summary>The instance's numbers of the free facilities, ascending.</summary>
    public int[] Facilities { get; }

    public int[] Locations { get; }

    public long Constant { get; }

    public long[] Flow { get; }

    public long[] Distance { get; }

    public long[] Linear { get; }

    public NodeRules Rules { get; }

    /// <summary>The allowed pairs that have not been discarded.</summary>
    public bool[] Open { get; }

    public static Reduced Root(Instance instance) => new(instance, instance.Fixed, PairSet.Empty(instance.Size));

    public int Cell(Pair pair) => (pair.Facility * Size) + pair.Location;

    public Pair Global(Pair pair) => new(Facilities[pair.Facility], Locations[pair.Location]);
}
