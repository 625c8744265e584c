using CsCheck;

namespace QapBnB.Tests;

/// <summary>What <see cref="Generator.Make"/> makes a problem from. A failed property prints it.</summary>
internal sealed record ProblemCase(string Kind, int Size, int Seed)
{
    public Problem Make() => Generator.Make(Kind, Size, Seed);
}

/// <summary>Seeded problems of every kind of data.</summary>
internal static class Generator
{
    public static readonly string[] Kinds =
    [
        "symmetric", "asymmetric", "negative", "linear", "sparse", "grid", "cube", "twins", "huge", "scales", "offset",
        "rectangular", "restricted", "maximize", "decimal", "rounded", "swapped", "twin rooms", "floors", "penalties",
    ];

    /// <summary>
    /// Problems of one kind, which shrink towards the least size. The seed moves with the size, so that properties of
    /// different sizes meet different restrictions.
    /// </summary>
    public static Gen<ProblemCase> Cases(string kind, int leastSize, int mostSize) =>
        from size in Gen.Int[leastSize, mostSize]
        from seed in Gen.Int[0, 9999]
        select new ProblemCase(kind, size, seed + size);

    public static Problem Make(string kind, int size, int seed)
    {
        var random = new Random(seed);
        int n = kind == "rectangular" ? Math.Max(1, size - 1 - random.Next(3)) : size;
        decimal[,] Table(int rows, int columns, Func<int, int, decimal> entry)
        {
            var table = new decimal[rows, columns];
            for (int cell = 0; cell < table.Length; cell++)
            {
                table[cell / columns, cell % columns] = entry(cell / columns, cell % columns);
            }

            return table;
        }

        decimal[,] Any(int rows, int columns, long least, long most) =>
            Table(rows, columns, (_, _) => random.NextInt64(least, most + 1));
        decimal[,] Symmetric(int count, Func<decimal> draw)
        {
            decimal[,] raw = Table(count, count, (_, _) => draw());
            return Table(count, count, (i, k) => i == k ? 0 : raw[Math.Min(i, k), Math.Max(i, k)]);
        }

        decimal[,] grid = Table(size, size, (j, l) => Math.Abs((j / 2) - (l / 2)) + Math.Abs((j % 2) - (l % 2)));
        decimal[,] types = Any(3, 3, 0, 5);
        Problem problem = kind switch
        {
            "symmetric" => Problem.Create(Symmetric(n, () => random.Next(10)), Symmetric(n, () => random.Next(10))),
            "asymmetric" or "maximize" => Problem.Create(Any(n, n, 0, 9), Any(n, n, 0, 9)),
            "negative" => Problem.Create(Any(n, n, -9, 9), Any(n, n, -9, 9), Any(n, n, -20, 20)),
            "linear" => Problem.Create(Symmetric(n, () => 2 * random.Next(5)), grid, Any(n, n, 0, 30)),
            "sparse" => Problem.Create(
                Symmetric(n, () => random.Next(4) == 0 ? random.Next(9) : 0), Any(n, n, 0, 30)),
            "grid" or "rectangular" or "restricted" => Problem.Create(Symmetric(n, () => random.Next(10)), grid),
            "swapped" => Problem.Create(grid, Symmetric(n, () => random.Next(10))),
            "cube" => Problem.Create(Table(n, n, (j, l) => int.PopCount(j ^ l)), Any(n, n, 0, 3)),
            "twins" => Problem.Create(Table(n, n, (i, k) => types[i % 3, k % 3]), grid),
            "twin rooms" => Problem.Create(
                grid, Table(n, n, (j, l) => types[j % 3, l % 3] - 2), Table(n, n, (i, j) => (i * (j % 3)) % 4)),
            "floors" => Problem.Create(Any(n, n, 0, 9), Table(n, n, (j, l) => Math.Abs((j * 2 / 5) - (l * 2 / 5)))),
            "penalties" => Problem.Create(
                Symmetric(n, () => random.Next(12) == 0 ? 1_000_000 : random.Next(10)),
                grid,
                Table(n, n, (_, _) => random.Next(4) == 0 ? 1_000_000_000 : 0)),
            "huge" => Problem.Create(Any(n, n, -60_000_000, 60_000_000), Any(n, n, 0, 60_000_000)),
            "scales" => Problem.Create(
                Symmetric(n, () => (long)Math.Pow(10, 4 * random.NextDouble())),
                Table(n, n, (_, _) => (long)Math.Pow(10, 5 * random.NextDouble()))),
            "offset" => Problem.Create(
                Any(n, n, 1_000_000, 1_000_009), Any(n, n, 5_000_000, 5_000_009), Any(n, n, 1L << 40, (1L << 40) + 50)),
            "decimal" => Problem.Create(
                Symmetric(n, () => random.Next(1000) / 100m),
                Symmetric(n, () => random.Next(100) / 8m),
                Table(n, n, (_, _) => random.Next(99) / 10m)),
            "rounded" => Problem.Create(
                Symmetric(n, () => (decimal)(100 * random.NextDouble())),
                Symmetric(n, () => (decimal)Math.Sqrt(random.Next(1, 99)))),
            _ => throw new ArgumentException($"There is no kind \"{kind}\".", nameof(kind)),
        };
        if (kind is "restricted" or "swapped" || (kind == "rectangular" && seed % 2 == 0))
        {
            // One hidden assignment stays feasible.
            int[] hidden = [.. Enumerable.Range(0, size).OrderBy(_ => random.Next())];
            problem = seed % 3 == 0 ? problem.Fix(0, hidden[0]) : problem;
            for (int t = 0; t < size; t++)
            {
                int i = random.Next(n), j = random.Next(size);
                problem = hidden[i] == j ? problem : problem.Forbid(i, j);
            }
        }

        return kind == "maximize" ? problem.Maximize() : problem;
    }

    public static string Dat(Problem problem)
    {
        IEnumerable<string> Lines(decimal[,] matrix) => matrix.Cast<decimal>()
            .Chunk(problem.FacilityCount)
            .Select(row => string.Join(' ', row.Select(Decimals.Text)) + "\n");
        IEnumerable<string> rows = Lines(problem.Data.Flow).Concat(Lines(problem.Data.Distance));
        return $"{problem.FacilityCount}\n{string.Concat(rows)}";
    }
}
