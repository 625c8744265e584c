using CsCheck;

namespace QapBnB.Tests;

/// <summary>What a <see cref="RuleCase"/> adds to its problem.</summary>
[Flags]
internal enum Mix
{
    None = 0,
    Zones = 1,
    Apart = 2,
    Near = 4,
    MaxMoves = 8,
    MoveCost = 16,
    Spare = 32,
    Maximize = 64,
}

/// <summary>A seeded problem with random rules, which may clash. A failed property prints it.</summary>
internal sealed record RuleCase(string Kind, int Size, int Seed, Mix Mix)
{
    public const int MixCount = 2 * (int)Mix.Maximize;

    /// <summary>Plain data, and those with twins or other symmetries on either side.</summary>
    public static readonly string[] Kinds =
        ["grid", "twins", "twin rooms", "cube", "floors", "negative", "sparse", "decimal", "penalties"];

    public static Gen<RuleCase> Cases(int leastSize, int mostSize) =>
        from kind in Gen.Int[0, Kinds.Length - 1]
        from size in Gen.Int[leastSize, mostSize]
        from seed in Gen.Int[0, 9999]
        from mix in Gen.Int[0, MixCount - 1]
        select new RuleCase(Kinds[kind], size, seed, (Mix)mix);

    public Problem Make()
    {
        var random = new Random(Seed + (int)Mix);
        Problem square = Generator.Make(Kind, Size, Seed);
        int count = Mix.HasFlag(Mix.Spare) ? Math.Max(2, Size - 1 - random.Next(3)) : Size;
        decimal[,] flow = square.GetFlow(), distance = square.GetDistance(), linear = square.GetLinear();
        Problem problem = Problem.Create(
            Matrices.Build(count, count, (i, k) => flow[i, k]),
            distance,
            linear is null ? null : Matrices.Build(count, Size, (i, j) => linear[i, j]));

        int[] Shuffled(int length) => [.. Enumerable.Range(0, length).OrderBy(_ => random.Next())];
        if (Mix.HasFlag(Mix.Zones))
        {
            problem = problem
                .Allow(Shuffled(count)[..random.Next(1, 3)], Shuffled(Size)[..((Size + 1) / 2)])
                .Forbid(Shuffled(count)[..random.Next(1, 3)], Shuffled(Size)[..1]);
            problem = random.Next(4) == 0 ? problem.Fix(random.Next(count), random.Next(Size)) : problem;
        }

        foreach (Mix rule in new[] { Mix.Apart, Mix.Near }.Where(rule => Mix.HasFlag(rule)))
        {
            // One facility against several others with one limit, so that those can stay twins.
            int[] facilities = Shuffled(count), ends = Shuffled(Size);
            decimal there = distance[ends[0], ends[1]], back = distance[ends[1], ends[0]];
            foreach (int other in facilities[1..Math.Min(count, random.Next(2, 5))])
            {
                problem = rule == Mix.Apart
                    ? problem.Apart(facilities[0], other, Math.Min(there, back))
                    : problem.Near(other, facilities[0], Math.Max(there, back));
            }
        }

        if ((Mix & (Mix.MaxMoves | Mix.MoveCost)) != 0)
        {
            bool hasNew = random.Next(2) == 0;
            problem = problem.WithCurrent(Shuffled(Size)[..count].Select(j => hasNew && random.Next(3) == 0 ? -1 : j));
            problem = Mix.HasFlag(Mix.MaxMoves) ? problem.WithMaxMoves(random.Next(count)) : problem;
            problem = Mix.HasFlag(Mix.MoveCost) ? problem.WithMoveCost(random.Next(-4, 40) / 2m) : problem;
        }

        return Mix.HasFlag(Mix.Maximize) ? problem.Maximize() : problem;
    }
}
