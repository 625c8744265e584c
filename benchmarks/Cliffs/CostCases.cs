using QapBnB.Model;

namespace QapBnB.Benchmarks;

/// <summary>
/// Problems whose costs are huge, nearly flat or on several scales, each with a twin that has moderate numbers in the
/// same places.
/// </summary>
internal static class CostCases
{
    public static IEnumerable<(string Name, Problem Hard, Problem Moderate)> All(int seed)
    {
        (string, Problem, Problem) Case(string name, Func<Random, long, Problem> make, long huge, long moderate) =>
            (name, make(new Random(seed), huge), make(new Random(seed), moderate));

        yield return Case("huge-distances", WithDistances, 9999, 7);
        yield return Case("large-distances", WithDistances, 100, 7);
        yield return Case("huger-distances", WithDistances, 1_000_000_000, 7);
        yield return Case("huge-flows", WithFlows, 9999, 10);
        yield return Case("large-flows", WithFlows, 200, 10);
        yield return Case("huger-flows", WithFlows, 1_000_000_000, 10);
        yield return Case("huge-negative-flows", WithFlows, -9999, -10);
        yield return Case("huge-triangle", WithTriangle, 9999, 10);
        yield return Case("huge-linear", WithLinearCosts, 1_000_000_000_000_000, 100);
        yield return Case("two-floors", (random, change) => Floors(random, 2, 2, 5, change), 1000, 10);
        yield return Case("three-floors", (random, change) => Floors(random, 3, 2, 3, change), 1000, 10);
        yield return Case("two-buildings", Buildings, 100, 3);
        yield return Case("nearly-flat", NearlyFlat, 10_000_000, 0);
    }

    /// <summary>Three pairs of rooms that must have no traffic between them.</summary>
    private static Problem WithDistances(Random random, long value) =>
        Problem.Create(Flows(random, 20), WithThree(random, Grid(4, 5), value));

    /// <summary>Three pairs of departments that must be neighbours, or far apart if the flow is negative.</summary>
    private static Problem WithFlows(Random random, long value) =>
        Problem.Create(WithThree(random, Flows(random, 20), value), Grid(4, 5));

    /// <summary>Three departments that should all be neighbours, which no grid allows.</summary>
    private static Problem WithTriangle(Random random, long value)
    {
        long[,] flow = Flows(random, 20);
        for (int i = 0; i < 3; i++)
        {
            flow[i, (i + 1) % 3] = flow[(i + 1) % 3, i] = value;
        }

        return Problem.Create(flow, Grid(4, 5));
    }

    /// <summary>A quarter of the placements are dear, over nine orders of magnitude.</summary>
    private static Problem WithLinearCosts(Random random, long dearest)
    {
        long Cost(int i, int j)
        {
            long usual = random.Next(100);
            long dear = Math.Max(100, dearest / (long)Math.Pow(10, random.Next(10)));
            return random.Next(4) == 0 ? dear : usual;
        }

        long[,] distance = Symmetric(14, (_, _) => random.Next(31));
        return Problem.Create(Table(14, (i, k) => i == k ? 0 : random.Next(21)), distance, Table(14, Cost));
    }

    private static Problem Floors(Random random, int floors, int rows, int columns, long change)
    {
        int rooms = rows * columns;
        long[,] floor = Grid(rows, columns);
        long Distance(int j, int l) => floor[j % rooms, l % rooms] + (change * Math.Abs((j / rooms) - (l / rooms)));
        return Problem.Create(Flows(random, floors * rooms), Table(floors * rooms, Distance));
    }

    /// <summary>Each has two floors of five rooms. A change of building costs the square of one of floor.</summary>
    private static Problem Buildings(Random random, long change)
    {
        long Distance(int j, int l) => Math.Abs((j % 5) - (l % 5))
            + (j / 5 % 2 == l / 5 % 2 ? 0 : change)
            + (j / 10 == l / 10 ? 0 : change * change);
        return Problem.Create(Flows(random, 20), Table(20, Distance));
    }

    private static Problem NearlyFlat(Random random, long level) => Problem.Create(
        Table(14, (_, _) => level + random.Next(6)), Symmetric(14, (_, _) => level + random.Next(6)));

    /// <summary>Two fifths are zero, and the others from 1 to 10.</summary>
    private static long[,] Flows(Random random, int size) =>
        Symmetric(size, (_, _) => random.Next(5) < 2 ? 0 : random.Next(1, 11));

    private static long[,] Grid(int rows, int columns) => Table(
        rows * columns, (j, l) => Math.Abs((j / columns) - (l / columns)) + Math.Abs((j % columns) - (l % columns)));

    /// <summary>Sets three random entries and their mirror images.</summary>
    private static long[,] WithThree(Random random, long[,] table, long value)
    {
        int size = table.GetLength(0);
        for (int t = 0; t < 3; t++)
        {
            int i = random.Next(size);
            int k = (i + random.Next(1, size)) % size;
            table[i, k] = table[k, i] = value;
        }

        return table;
    }

    /// <summary>With a zero diagonal.</summary>
    private static long[,] Symmetric(int size, Func<int, int, long> entry)
    {
        long[,] drawn = Table(size, entry);
        return Table(size, (i, k) => i == k ? 0 : drawn[Math.Max(i, k), Math.Min(i, k)]);
    }

    private static long[,] Table(int size, Func<int, int, long> entry) => Matrices.Build(size, size, entry);
}
