using System.Collections.Immutable;
using System.Numerics;
using QapBnB.Model;

namespace QapBnB;

/// <summary>
/// A quadratic assignment problem: choose distinct locations p(i) to minimise the sum of
/// flow[i, k] * distance[p(i), p(k)] over all i and k, plus the sum of linear[i, p(i)].
/// Immutable; facilities and locations count from 0.
/// </summary>
public sealed partial class Problem
{
    internal const int MaxSize = 1024;

    /// <summary>The numbers without the cost of moves.</summary>
    private readonly Matrices given;
    private readonly Terms terms;
    private Instance? instance;
    private NameIndex? facilityIndex;
    private NameIndex? locationIndex;

    internal Problem(Matrices data)
        : this(data, new Terms())
    {
    }

    private Problem(Matrices given, Terms terms)
        : this(given, terms.MoveCost == 0 ? given : given.WithMoveCost(terms.Current!, terms.MoveCost), terms)
    {
    }

    private Problem(Matrices given, Matrices data, Terms terms)
    {
        this.given = given;
        Data = data;
        this.terms = terms;
    }

    /// <summary>The number of facilities.</summary>
    public int FacilityCount => Data.Flow.GetLength(0);

    /// <summary>The number of locations; never less than that of facilities.</summary>
    public int LocationCount => Data.Distance.GetLength(0);

    /// <summary>The facilities' names, if they have any.</summary>
    public IReadOnlyList<string>? FacilityNames => terms.FacilityNames;

    /// <summary>The locations' names, if they have any.</summary>
    public IReadOnlyList<string>? LocationNames => terms.LocationNames;

    /// <summary>Whether the greatest cost is wanted, not the least.</summary>
    public bool Maximizes => terms.Maximize;

    /// <summary>The tables that the flows are the weighted sum of; empty unless they were given so.</summary>
    public IReadOnlyList<FlowTable> FlowTables => terms.FlowTables;

    /// <summary>Where each location is drawn; null unless that was given.</summary>
    public IReadOnlyList<Position>? Positions => terms.Positions;

    /// <summary>
    /// How far from the optimum an assignment that is proven optimal may be.
    /// It is 0 unless the numbers had to be rounded to fit exact 64-bit costs.
    /// </summary>
    public decimal Tolerance => Decimals.Trim(2 * Data.Scaling.Error);

    /// <summary>The numbers, with the cost of moves among the linear costs.</summary>
    internal Matrices Data { get; }

    internal Instance Instance => instance ?? LazyInitializer.EnsureInitialized(ref instance, BuildInstance);

    internal NameIndex Facilities => facilityIndex ??= new NameIndex("facility", FacilityCount, FacilityNames);

    internal NameIndex Locations => locationIndex ??= new NameIndex("location", LocationCount, LocationNames);

    /// <summary>
    /// Makes a problem from matrices of any number type, taken as written.
    /// A float or a double counts as the decimal that it prints as.
    /// </summary>
    /// <param name="flow">Facilities by facilities.</param>
    /// <param name="distance">Locations by locations.</param>
    /// <param name="linear">Facilities by locations, or null for none.</param>
    /// <exception cref="InputException">The shapes do not fit, or a number is not finite or too large.</exception>
    public static Problem Create<T>(T[,] flow, T[,] distance, T[,]? linear = null)
        where T : INumber<T>
    {
        ArgumentNullException.ThrowIfNull(flow);
        ArgumentNullException.ThrowIfNull(distance);
        return new Problem(new Matrices(
            Decimals.From(flow, "flow"),
            Decimals.From(distance, "distance"),
            linear is null ? null : Decimals.From(linear, "linear")));
    }

    /// <summary>A copy of the flows, facilities by facilities; of several tables, their weighted sum.</summary>
    public decimal[,] GetFlow() => (decimal[,])Data.Flow.Clone();

    /// <summary>A copy of the distances, locations by locations.</summary>
    public decimal[,] GetDistance() => (decimal[,])Data.Distance.Clone();

    /// <summary>A copy of the linear costs, facilities by locations; null if there are none.</summary>
    public decimal[,]? GetLinear() => (decimal[,]?)given.Linear?.Clone();

    /// <summary>The index of the facility with this name, or else with this number from 1.</summary>
    /// <exception cref="InputException">There is no such facility.</exception>
    public int FacilityIndex(string nameOrNumber) => IndexIn(Facilities, nameOrNumber);

    /// <summary>The indices, ascending, of the facilities in a list.</summary>
    /// <param name="list">Names or numbers from 1, with commas between them; * in a name matches anything.</param>
    /// <exception cref="InputException">An entry matches no facility.</exception>
    public IReadOnlyList<int> FacilityIndices(string list)
    {
        ArgumentNullException.ThrowIfNull(list);
        return Facilities.Select(list);
    }

    /// <summary>The index of the location with this name, or else with this number from 1.</summary>
    /// <exception cref="InputException">There is no such location.</exception>
    public int LocationIndex(string nameOrNumber)
    {
        ArgumentNullException.ThrowIfNull(nameOrNumber);

        // A junction called 2 must not pass for the second location.
        return Locations.FindName(nameOrNumber) < 0 && terms.Junctions.Contains(Names.Key(nameOrNumber))
            ? throw new InputException($"{Names.Quote(nameOrNumber)} is a junction, which takes no facility.")
            : IndexIn(Locations, nameOrNumber);
    }

    /// <summary>The indices, ascending, of the locations in a list.</summary>
    /// <param name="list">Names or numbers from 1, with commas between them; * in a name matches anything.</param>
    /// <exception cref="InputException">An entry matches no location.</exception>
    public IReadOnlyList<int> LocationIndices(string list)
    {
        ArgumentNullException.ThrowIfNull(list);
        return Locations.Select(list);
    }

    /// <summary>The same problem with names for the facilities, the locations or both.</summary>
    /// <exception cref="InputException">A list has the wrong length, or repeats a name.</exception>
    public Problem WithNames(IEnumerable<string>? facilities, IEnumerable<string>? locations) => With(terms with
    {
        FacilityNames = Names.Checked(facilities, FacilityCount, "facility"),
        LocationNames = Names.Checked(locations, LocationCount, "location"),
    });

    /// <summary>The same problem, whose flows are now the weighted sum of these tables.</summary>
    /// <exception cref="InputException">There is no table, or one has the wrong size.</exception>
    public Problem WithFlows(IEnumerable<FlowTable> tables)
    {
        ArgumentNullException.ThrowIfNull(tables);
        FlowTable[] list = [.. tables];
        if (list.Length == 0)
        {
            throw new InputException("At least one flow table is needed.");
        }

        decimal[,] flow = FlowTable.WeightedSum(list, FacilityCount);
        var matrices = new Matrices(flow, given.Distance, given.Linear) { Points = given.Points };
        return new Problem(matrices, terms with { FlowTables = list.AsReadOnly() });
    }

    /// <summary>The same problem, with a place in a drawing for each location.</summary>
    /// <exception cref="InputException">The list has the wrong length.</exception>
    public Problem WithPositions(IEnumerable<Position> positions)
    {
        ArgumentNullException.ThrowIfNull(positions);
        Position[] list = [.. positions];
        return list.Length == LocationCount
            ? With(terms with { Positions = list.AsReadOnly() })
            : throw new InputException($"There are {list.Length} positions, but {LocationCount} locations.");
    }

    /// <summary>The same problem, with the distances that are 0 taken as missing, and filled in by a rule.</summary>
    /// <remarks>
    /// <see cref="MissingDistances.Paths"/> turns an adjacency matrix into distances.
    /// <see cref="MissingDistances.Mirror"/> completes a matrix with one triangle filled, and leaves any other alone.
    /// </remarks>
    /// <exception cref="InputException">A link is negative, or no links join two locations.</exception>
    public Problem WithMissingDistances(MissingDistances rule)
    {
        if (Data.Points is not null)
        {
            // Distances that were measured between coordinates are all there.
            return this;
        }

        decimal?[,] known = Matrices.Build<decimal?>(LocationCount, LocationCount, (j, l) => Data.Distance[j, l]);
        var distances = new GivenDistances(known, LocationNames, [.. Enumerable.Range(0, LocationCount)]);
        return new Problem(new Matrices(given.Flow, distances.Complete(rule), given.Linear), terms);
    }

    /// <summary>
    /// The same problem with only these locations, in their present order and counted from 0 again.
    /// Locations without names are named by the numbers from 1 that they had.
    /// </summary>
    /// <exception cref="InputException">Too few are left, or a facility is fixed or is now at another.</exception>
    public Problem WithLocations(IEnumerable<int> locations)
    {
        ArgumentNullException.ThrowIfNull(locations);
        List<int> kept = [.. locations.Select(CheckedLocation).Distinct()];
        kept.Sort();
        if (kept.Count == LocationCount)
        {
            return this;
        }

        // A junction's new index is negative.
        int[] newIndex = [.. Enumerable.Range(0, LocationCount).Select(location => kept.BinarySearch(location))];
        foreach ((int facility, int location) in FixedPairs.Where(pair => newIndex[pair.Location] < 0))
        {
            throw new InputException(
                $"The locations leave out {Location(location)}, where {Facility(facility)} is fixed.");
        }

        foreach ((int facility, int location) in (Current ?? []).Index())
        {
            if (location >= 0 && newIndex[location] < 0)
            {
                throw new InputException(
                    $"The locations leave out {Location(location)}, where {Facility(facility)} is now.");
            }
        }

        IEnumerable<int> junctions = Enumerable.Range(0, LocationCount).Except(kept);
        return new Problem(given.WithLocations(kept), terms with
        {
            LocationNames = kept.ConvertAll(location => Names.Of(LocationNames, location)).AsReadOnly(),
            Junctions = [.. terms.Junctions, .. junctions.Select(point => Names.Key(Names.Of(LocationNames, point)))],
            Rules = RuleList.ConvertAll(rule => rule.Renumbered(newIndex)),
            Current = Current?.Select(location => location < 0 ? location : newIndex[location]).ToList().AsReadOnly(),
            Positions = Positions is { } all ? kept.ConvertAll(location => all[location]).AsReadOnly() : null,
        });
    }

    /// <summary>The same problem, asking for the greatest cost.</summary>
    public Problem Maximize() => With(terms with { Maximize = true });

    /// <summary>A problem whose numbers are an instance's integers, and whose rules are known only to that.</summary>
    internal static Problem Of(Instance instance)
    {
        int size = instance.Size, facilities = instance.Facilities;
        decimal[,] Matrix(long[] cells, int rows, int columns) =>
            Matrices.Build<decimal>(rows, columns, (row, column) => cells[(row * size) + column]);
        var matrices = new Matrices(
            Matrix(instance.Flow, facilities, facilities),
            Matrix(instance.Distance, size, size),
            Matrix(instance.Linear, facilities, size));
        return new Problem(matrices) { instance = instance };
    }

    internal string Facility(int index) => Names.Describe("facility", FacilityNames, index);

    internal string Location(int index) => Names.Describe("location", LocationNames, index);

    private static int IndexIn(NameIndex names, string nameOrNumber)
    {
        ArgumentNullException.ThrowIfNull(nameOrNumber);
        return names.Find(nameOrNumber) is >= 0 and var index
            ? index
            : throw new InputException(names.WhyNotFound(nameOrNumber));
    }

    private static int CheckedIndex(int index, int count, string kind) => (uint)index < count
        ? index
        : throw new InputException($"There is no {kind} with index {index}; indices run from 0 to {count - 1}.");

    private int CheckedFacility(int facility) => CheckedIndex(facility, FacilityCount, "facility");

    private int CheckedLocation(int location) => CheckedIndex(location, LocationCount, "location");

    /// <summary>The integer form: square, minimised, and with the rules as tables.</summary>
    private Instance BuildInstance()
    {
        Restrictions rules = new RuleCompiler(this).Compile(RuleList);
        Scaling scaling = Data.Scaling;
        long[] flow = Signed(scaling.Flow), linear = Signed(scaling.Linear);
        return new Instance(LocationCount, FacilityCount, flow, scaling.Distance, linear, rules.Fixed, rules.Forbidden)
        {
            Conflicts = rules.Conflicts,
            MoveLimit = rules.MoveLimit,
        };

        long[] Signed(long[] values) => Maximizes ? Array.ConvertAll(values, value => -value) : values;
    }

    /// <summary>For changes that leave the numbers as they are.</summary>
    private Problem With(Terms changed) => new(given, Data, changed);

    /// <summary>All of a problem but its numbers.</summary>
    private sealed record Terms
    {
        public IReadOnlyList<string>? FacilityNames { get; init; }

        public IReadOnlyList<string>? LocationNames { get; init; }

        /// <summary>The <see cref="Names.Key"/> of each point that <see cref="WithLocations"/> left out.</summary>
        public string[] Junctions { get; init; } = [];

        public ImmutableList<Rule> Rules { get; init; } = [];

        public IReadOnlyList<int>? Current { get; init; }

        public decimal MoveCost { get; init; }

        public IReadOnlyList<FlowTable> FlowTables { get; init; } = [];

        public IReadOnlyList<Position>? Positions { get; init; }

        public bool Maximize { get; init; }
    }
}
