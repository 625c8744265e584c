using QapBnB.Model;

namespace QapBnB.Benchmarks;

/// <summary>
/// Few facilities on many locations. Each hard problem comes with the same flows on at most 64 locations.
/// </summary>
internal static class SpareCases
{
    public static IEnumerable<(string Name, Problem Hard, Problem Moderate)> All(int seed)
    {
        var random = new Random(seed);
        yield return Case("6 on a 20 x 20 grid", Flows(6, random), Grid(20, 20), Grid(8, 8));
        yield return Case("10 on a 10 x 10 grid", Flows(10, random), Grid(10, 10), Grid(8, 8));
        yield return Case("12 on a 5 x 13 grid", Flows(12, random), Grid(5, 13), Grid(5, 12));
        yield return Case("8 one-way on a 15 x 15 grid", OneWay(Flows(8, random)), Grid(15, 15), Grid(8, 8));

        int[,] sites = Sites(200, random);
        yield return Case("8 on 200 scattered sites", Flows(8, random), sites, Corner(sites, 64));
        yield return Case("10 qubits on a device of 129", Circuit(10, random), HeavyHex(7, 15), HeavyHex(4, 11));

        int[,] flows = Flows(7, random);
        yield return (
            "7 on a 10 x 10 grid, padded with zeros",
            Problem.Create(Corner(flows, 100), Grid(10, 10)),
            Problem.Create(Corner(flows, 64), Grid(8, 8)));
    }

    private static (string, Problem, Problem) Case(string name, int[,] flow, int[,] many, int[,] fewer) =>
        (name, Problem.Create(flow, many), Problem.Create(flow, fewer));

    private static int[,] Table(int size, Func<int, int, int> entry) => Matrices.Build(size, size, entry);

    /// <summary>The first rows and columns of a table, with zeros where it has too few.</summary>
    private static int[,] Corner(int[,] table, int size) =>
        Table(size, (i, k) => Math.Max(i, k) < table.GetLength(0) ? table[i, k] : 0);

    /// <summary>Symmetric, from 1 to 10, along a chain and between half of the other facilities.</summary>
    private static int[,] Flows(int size, Random random)
    {
        int[,] drawn = Table(size, (i, k) => k == i + 1 || random.Next(2) == 0 ? random.Next(1, 11) : 0);
        return Table(size, (i, k) => i == k ? 0 : drawn[Math.Min(i, k), Math.Max(i, k)]);
    }

    private static int[,] OneWay(int[,] flows) => Table(flows.GetLength(0), (i, k) => i < k ? flows[i, k] : 0);

    /// <summary>Gates along a ring of qubits, and between those that a random matching pairs.</summary>
    private static int[,] Circuit(int size, Random random)
    {
        int[] places = [.. Enumerable.Range(0, size)];
        random.Shuffle(places);
        int Gates(int i, int k) => ((i + 1) % size == k ? 1 : 0) + ((places[i] ^ 1) == places[k] && i < k ? 1 : 0);
        return Table(size, (i, k) => Gates(i, k) + Gates(k, i));
    }

    private static int[,] Grid(int rows, int columns) => Table(
        rows * columns, (j, l) => Math.Abs((j / columns) - (l / columns)) + Math.Abs((j % columns) - (l % columns)));

    /// <summary>Rounded straight distances between random points of a square.</summary>
    private static int[,] Sites(int count, Random random)
    {
        int[] x = [.. Enumerable.Range(0, count).Select(_ => random.Next(1000))];
        int[] y = [.. Enumerable.Range(0, count).Select(_ => random.Next(1000))];
        return Table(count, (j, l) => (int)Math.Round(double.Hypot(x[j] - x[l], y[j] - y[l])));
    }

    /// <summary>
    /// The swaps that bring two qubits together on a heavy-hexagon device: chains of qubits, with a bridge to the next
    /// chain at every fourth qubit, staggered.
    /// </summary>
    private static int[,] HeavyHex(int chains, int length)
    {
        var links = new List<(int, int)>();
        int count = chains * length;
        for (int qubit = 0; qubit < chains * length; qubit++)
        {
            (int chain, int place) = Math.DivRem(qubit, length);
            if (place > 0)
            {
                links.Add((qubit - 1, qubit));
            }

            if (chain < chains - 1 && place % 4 == 2 * (chain % 2))
            {
                links.Add((qubit, count));
                links.Add((count++, qubit + length));
            }
        }

        int[,] hops = Table(count, (j, l) => j == l ? 0 : links.Contains((j, l)) || links.Contains((l, j)) ? 1 : count);
        for (int via = 0; via < count; via++)
        {
            int[,] known = hops;
            hops = Table(count, (j, l) => Math.Min(known[j, l], known[j, via] + known[via, l]));
        }

        return Table(count, (j, l) => Math.Max(hops[j, l] - 1, 0));
    }
}
