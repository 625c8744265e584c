using CsCheck;

namespace QapBnB.Tests;

/// <summary>The first facilities of a <see cref="Generator"/>'s problem, with random rules.</summary>
internal sealed record SearchCase(string Kind, int Facilities, int Locations, int Seed)
{
    private static readonly (int Facilities, int Locations)[] Shapes =
        [(1, 9), (2, 19), (3, 17), (4, 10), (5, 7), (5, 8), (6, 6), (6, 7), (7, 7)];

    /// <summary>Whether zeros fill the flows up to the number of locations.</summary>
    public bool IsPadded { get; init; }

    public int Separations { get; init; }

    public int? MaxMoves { get; init; }

    /// <summary>Every ratio of facilities to locations that enumeration takes in its stride.</summary>
    public static Gen<SearchCase> Of(string kind) =>
        from shape in Gen.Int[0, Shapes.Length - 1]
        from seed in Gen.Int[0, 9999]
        let locations = Math.Min(Shapes[shape].Locations, kind == "huge" ? 9 : int.MaxValue)
        select new SearchCase(kind, Shapes[shape].Facilities, locations, seed);

    /// <summary>The distinct costs of all feasible assignments, ascending.</summary>
    public List<long> Costs(Instance instance)
    {
        var costs = new SortedSet<long>();
        int[] assignment = [.. Enumerable.Range(0, Locations)];
        void Place(int facility)
        {
            if (facility == Facilities && instance.IsFeasible(assignment))
            {
                costs.Add(instance.Cost(assignment));
            }

            for (int other = facility; facility < Facilities && other < Locations; other++)
            {
                (assignment[facility], assignment[other]) = (assignment[other], assignment[facility]);
                Place(facility + 1);
                (assignment[facility], assignment[other]) = (assignment[other], assignment[facility]);
            }
        }

        Place(0);
        return [.. costs];
    }

    public Problem Make()
    {
        Problem whole = Generator.Make(Kind, Locations, Seed);
        decimal[,] distance = whole.GetDistance();
        int rows = IsPadded ? Locations : Facilities;
        Problem problem = Problem.Create(
            Corner(whole.GetFlow(), rows, rows, Facilities),
            distance,
            Corner(whole.GetLinear(), rows, Locations, Locations));
        problem = whole.Maximizes ? problem.Maximize() : problem;

        var random = new Random(Seed);
        for (int rule = 0; rule < Separations && Facilities > 1; rule++)
        {
            int facility = random.Next(Facilities);
            int other = (facility + random.Next(1, Facilities)) % Facilities;
            decimal gap = Math.Abs(distance[0, random.Next(1, Locations)]);
            problem = rule % 2 == 0 ? problem.Apart(facility, other, gap) : problem.Near(facility, other, gap);
        }

        if (Seed % 3 == 0)
        {
            problem = problem.Forbid(random.Next(Facilities), random.Next(Locations));
        }

        if (MaxMoves is { } moves)
        {
            int[] places = [.. Enumerable.Range(0, Locations)];
            random.Shuffle(places);
            IEnumerable<int> current = places[..rows].Select((j, i) => i >= Facilities || random.Next(7) == 0 ? -1 : j);
            problem = problem.WithCurrent(current).WithMaxMoves(moves);
        }

        return problem;
    }

    private decimal[,] Corner(decimal[,] table, int rows, int columns, int keptColumns)
    {
        var corner = new decimal[rows, columns];
        for (int i = 0; table is not null && i < Math.Min(Facilities, table.GetLength(0)); i++)
        {
            for (int k = 0; k < Math.Min(keptColumns, table.GetLength(1)); k++)
            {
                corner[i, k] = table[i, k];
            }
        }

        return corner;
    }
}
