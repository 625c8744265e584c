using System.Collections.Immutable;
using System.Numerics;
using QapBnB.Model;

namespace QapBnB;

/// <summary>
/// A quadratic assignment problem: choose distinct locations p(i) to minimise the sum of
/// flow[i, k] * distance[p(i), p(k)] over all i and k, plus the sum of linear[i, p(i)].
/// Immutable; facilities and locations count from 0.
/// </summary>
public sealed class Problem
{
    internal const int MaxSize = 1024;

    private readonly Terms terms;
    private Instance? instance;
    private NameIndex? facilityIndex;
    private NameIndex? locationIndex;

    internal Problem(Matrices data)
        : this(data, new Terms())
    {
    }

    private Problem(Matrices data, Terms terms)
    {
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

    /// <summary>The facilities that are held at a location, in the order given.</summary>
    public IReadOnlyList<(int Facility, int Location)> FixedPairs => terms.Fixed;

    /// <summary>The facilities that are kept from a location, in the order given.</summary>
    public IReadOnlyList<(int Facility, int Location)> ForbiddenPairs => terms.Forbidden;

    /// <summary>
    /// How far from the optimum an assignment that is proven optimal may be.
    /// It is 0 unless the numbers had to be rounded to fit exact 64-bit costs.
    /// </summary>
    public decimal Tolerance => Decimals.Trim(2 * Data.Scaling.Error);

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

    /// <summary>A copy of the flows, facilities by facilities.</summary>
    public decimal[,] GetFlow() => (decimal[,])Data.Flow.Clone();

    /// <summary>A copy of the distances, locations by locations.</summary>
    public decimal[,] GetDistance() => (decimal[,])Data.Distance.Clone();

    /// <summary>A copy of the linear costs, facilities by locations; null if there are none.</summary>
    public decimal[,]? GetLinear() => (decimal[,]?)Data.Linear?.Clone();

    /// <summary>The index of the facility with this name, or else with this number from 1.</summary>
    /// <exception cref="InputException">There is no such facility.</exception>
    public int FacilityIndex(string nameOrNumber) => IndexIn(Facilities, nameOrNumber);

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
    public Problem WithNames(IEnumerable<string>? facilities, IEnumerable<string>? locations) => new(Data, terms with
    {
        FacilityNames = Names.Checked(facilities, FacilityCount, "facility"),
        LocationNames = Names.Checked(locations, LocationCount, "location"),
    });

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

        decimal?[,] given = Matrices.Build<decimal?>(LocationCount, LocationCount, (j, l) => Data.Distance[j, l]);
        var distances = new GivenDistances(given, LocationNames, [.. Enumerable.Range(0, LocationCount)]);
        return new Problem(new Matrices(Data.Flow, distances.Complete(rule), Data.Linear), terms);
    }

    /// <summary>
    /// The same problem with only these locations, in their present order and counted from 0 again.
    /// Locations without names are named by the numbers from 1 that they had.
    /// </summary>
    /// <exception cref="InputException">Too few are left, or a facility is fixed at one that is not.</exception>
    public Problem WithLocations(IEnumerable<int> locations)
    {
        ArgumentNullException.ThrowIfNull(locations);
        List<int> kept =
            [.. locations.Select(location => CheckedIndex(location, LocationCount, "location")).Distinct()];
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

        ImmutableList<(int, int)> Renumbered(IEnumerable<(int Facility, int Location)> pairs) =>
            [.. pairs
                .Where(pair => newIndex[pair.Location] >= 0)
                .Select(pair => (pair.Facility, newIndex[pair.Location]))];
        IEnumerable<int> junctions = Enumerable.Range(0, LocationCount).Except(kept);
        return new Problem(Data.WithLocations(kept), terms with
        {
            LocationNames = kept.ConvertAll(location => Names.Of(LocationNames, location)).AsReadOnly(),
            Junctions = [.. terms.Junctions, .. junctions.Select(point => Names.Key(Names.Of(LocationNames, point)))],
            Fixed = Renumbered(FixedPairs),
            Forbidden = Renumbered(ForbiddenPairs),
        });
    }

    /// <summary>The same problem, with the facility held at the location.</summary>
    public Problem Fix(int facility, int location) =>
        new(Data, terms with { Fixed = terms.Fixed.Add(CheckedPair(facility, location)) });

    /// <summary>The same problem, with the facility kept from the location.</summary>
    public Problem Forbid(int facility, int location) =>
        new(Data, terms with { Forbidden = terms.Forbidden.Add(CheckedPair(facility, location)) });

    /// <summary>The same problem, asking for the greatest cost.</summary>
    public Problem Maximize() => new(Data, terms with { Maximize = true });

    /// <summary>
    /// The cost of putting each facility i at <paramref name="assignment"/>[i],
    /// whether or not fixed and forbidden pairs allow it.
    /// </summary>
    /// <exception cref="InputException">The list has the wrong length, or an unknown or repeated location.</exception>
    public decimal Evaluate(IReadOnlyList<int> assignment)
    {
        ArgumentNullException.ThrowIfNull(assignment);
        return Feasibility.WhyMalformed(this, assignment) is { } fault
            ? throw new InputException(fault)
            : Data.Cost(assignment);
    }

    /// <summary>Null if the assignment is feasible; otherwise a sentence on the first rule that it breaks.</summary>
    public string? WhyNotAllowed(IReadOnlyList<int> assignment)
    {
        ArgumentNullException.ThrowIfNull(assignment);
        return Feasibility.WhyMalformed(this, assignment) ?? Feasibility.WhyNotAllowed(this, assignment);
    }

    internal string Facility(int index) => Names.Describe("facility", FacilityNames, index);

    internal string Location(int index) => Names.Describe("location", LocationNames, index);

    /// <summary>The user's cost of one of the instance's assignments.</summary>
    internal decimal ObjectiveOf(Solution solution) =>
        Data.Scaling.Error == 0 ? CostOf(solution.Cost) : Data.Cost(solution.Assignment[..FacilityCount]);

    /// <summary>An integer cost in the user's units.</summary>
    internal decimal CostOf(long cost) => Decimals.Trim((Maximizes ? -1 : 1) * Data.Scaling.Unscale(cost));

    /// <summary>What a bound on the instance proves about the user's costs, allowing for rounded data.</summary>
    internal decimal BoundOf(long bound) =>
        Decimals.Trim(CostOf(bound) + (Maximizes ? Data.Scaling.Error : -Data.Scaling.Error));

    /// <summary>A float value of the instance in the user's units.</summary>
    internal double ValueOf(double value) => (Maximizes ? -value : value) / Math.Pow(10, Data.Scaling.Places);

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

    private (int, int) CheckedPair(int facility, int location) =>
        (CheckedIndex(facility, FacilityCount, "facility"), CheckedIndex(location, LocationCount, "location"));

    /// <summary>The integer form: square, minimised, and with the rivals of each fixed pair forbidden.</summary>
    private Instance BuildInstance()
    {
        int size = LocationCount;
        Pair[] fixedPairs = FixedPairs.Count == 0
            ? []
            : [.. AsPairs(FixedPairs).Distinct().OrderBy(pair => pair.Facility)];
        List<Pair> forbidden = ForbiddenPairs.Count == 0 ? [] : [.. AsPairs(ForbiddenPairs)];
        foreach (Pair pair in fixedPairs)
        {
            for (int other = 1; other < size; other++)
            {
                forbidden.Add(pair with { Facility = (pair.Facility + other) % size });
                forbidden.Add(pair with { Location = (pair.Location + other) % size });
            }
        }

        Scaling scaling = Data.Scaling;
        return new Instance(
            size,
            FacilityCount,
            Signed(scaling.Flow),
            scaling.Distance,
            Signed(scaling.Linear),
            fixedPairs,
            PairSet.Empty(size).With(forbidden));

        long[] Signed(long[] values) => Maximizes ? Array.ConvertAll(values, value => -value) : values;

        static IEnumerable<Pair> AsPairs(IEnumerable<(int Facility, int Location)> pairs) =>
            pairs.Select(pair => new Pair(pair.Facility, pair.Location));
    }

    /// <summary>All of a problem but its numbers.</summary>
    private sealed record Terms
    {
        public IReadOnlyList<string>? FacilityNames { get; init; }

        public IReadOnlyList<string>? LocationNames { get; init; }

        /// <summary>The <see cref="Names.Key"/> of each point that <see cref="WithLocations"/> left out.</summary>
        public string[] Junctions { get; init; } = [];

        public ImmutableList<(int Facility, int Location)> Fixed { get; init; } = [];

        public ImmutableList<(int Facility, int Location)> Forbidden { get; init; } = [];

        public bool Maximize { get; init; }
    }
}
