using System.Collections.Immutable;
using System.Numerics;
using QapBnB.Model;

namespace QapBnB;

/// <summary>
/// A quadratic assignment problem: choose distinct locations p(i) to minimise the sum of flow[i, k] * distance[p(i), p(k)]
/// over all i and k, plus the sum of linear[i, p(i)]. Immutable; facilities and locations count from 0.
/// </summary>
public sealed class Problem
{
    internal const int MaxSize = 1024;

    private readonly Lazy<Instance> instance;

    internal Problem(Matrices data)
        : this(data, new Terms(null, null, [], [], false))
    {
    }

    private Problem(Matrices data, Terms terms)
    {
        (Data, Settings) = (data, terms);
        instance = new Lazy<Instance>(BuildInstance);
    }

    /// <summary>The number of facilities.</summary>
    public int FacilityCount => Data.Flow.GetLength(0);

    /// <summary>The number of locations; never less than that of facilities.</summary>
    public int LocationCount => Data.Distance.GetLength(0);

    /// <summary>The facilities' names, if they have any.</summary>
    public IReadOnlyList<string>? FacilityNames => Settings.FacilityNames;

    /// <summary>The locations' names, if they have any.</summary>
    public IReadOnlyList<string>? LocationNames => Settings.LocationNames;

    internal Matrices Data { get; }

    internal Instance Instance => instance.Value;

    internal bool Maximizes => Settings.Maximize;

    internal IReadOnlyList<Pair> FixedPairs => Settings.Fixed;

    internal IReadOnlyList<Pair> ForbiddenPairs => Settings.Forbidden;

    private Terms Settings { get; }

    /// <summary>Makes a problem from matrices of any number type. A float or a double counts as the decimal that it prints as.</summary>
    /// <param name="flow">Facilities by facilities.</param>
    /// <param name="distance">Locations by locations.</param>
    /// <param name="linear">Facilities by locations, or null for none.</param>
    /// <exception cref="InputException">The shapes do not fit, a number is not finite, or a cost could overflow.</exception>
    public static Problem Create<T>(T[,] flow, T[,] distance, T[,]? linear = null)
        where T : INumber<T>
    {
        ArgumentNullException.ThrowIfNull(flow);
        ArgumentNullException.ThrowIfNull(distance);
        return new Problem(new Matrices(
            Decimals.From(flow, "flow"), Decimals.From(distance, "distance"), linear is null ? null : Decimals.From(linear, "linear")));
    }

    /// <summary>The same problem with names for the facilities, the locations or both.</summary>
    /// <exception cref="InputException">A list has the wrong length, or repeats a name.</exception>
    public Problem WithNames(IEnumerable<string>? facilities, IEnumerable<string>? locations) => new(Data, Settings with
    {
        FacilityNames = Names.Checked(facilities, FacilityCount, "facility"),
        LocationNames = Names.Checked(locations, LocationCount, "location"),
    });

    /// <summary>The same problem, with the facility held at the location.</summary>
    public Problem Fix(int facility, int location) => new(Data, Settings with { Fixed = Settings.Fixed.Add(Checked(facility, location)) });

    /// <summary>The same problem, with the facility kept from the location.</summary>
    public Problem Forbid(int facility, int location) =>
        new(Data, Settings with { Forbidden = Settings.Forbidden.Add(Checked(facility, location)) });

    /// <summary>The same problem, asking for the greatest cost.</summary>
    public Problem Maximize() => new(Data, Settings with { Maximize = true });

    /// <summary>The cost of putting each facility i at <paramref name="assignment"/>[i], whether or not fixed and forbidden pairs allow it.</summary>
    /// <exception cref="InputException">The list has the wrong length, or a location is unknown or repeated.</exception>
    public decimal Evaluate(IReadOnlyList<int> assignment)
    {
        ArgumentNullException.ThrowIfNull(assignment);
        return Feasibility.WhyMalformed(this, assignment) is { } fault ? throw new InputException(fault) : Data.Cost(assignment);
    }

    internal string Facility(int index) => Names.Describe("facility", FacilityNames, index);

    internal string Location(int index) => Names.Describe("location", LocationNames, index);

    /// <summary>The user's cost of one of the instance's assignments.</summary>
    internal decimal ObjectiveOf(Solution solution) =>
        Data.Scaling.Error == 0 ? CostOf(solution.Cost) : Data.Cost(solution.Assignment[..FacilityCount]);

    /// <summary>An integer cost in the user's units.</summary>
    internal decimal CostOf(long cost) => Decimals.Trim((Maximizes ? -1 : 1) * Data.Scaling.Unscale(cost));

    /// <summary>What a bound on the instance proves about the user's costs, allowing for rounded data.</summary>
    internal decimal BoundOf(long bound) => Decimals.Trim(CostOf(bound) + (Maximizes ? Data.Scaling.Error : -Data.Scaling.Error));

    /// <summary>A float value of the instance in the user's units.</summary>
    internal double ValueOf(double value) => (Maximizes ? -value : value) / Math.Pow(10, Data.Scaling.Places);

    private Pair Checked(int facility, int location) =>
        (uint)facility >= FacilityCount ? throw new InputException($"There is no facility with index {facility}; indices run from 0 to {FacilityCount - 1}.")
        : (uint)location >= LocationCount ? throw new InputException($"There is no location with index {location}; indices run from 0 to {LocationCount - 1}.")
        : new Pair(facility, location);

    private Instance BuildInstance()
    {
        int size = LocationCount;
        Pair[] fixedPairs = FixedPairs.Count == 0 ? [] : [.. FixedPairs.Distinct().OrderBy(pair => pair.Facility)];
        var forbidden = new List<Pair>(ForbiddenPairs);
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
            size, FacilityCount, Signed(scaling.Flow), scaling.Distance, Signed(scaling.Linear), fixedPairs, PairSet.Empty(size).With(forbidden));

        long[] Signed(long[] values) => Maximizes ? Array.ConvertAll(values, value => -value) : values;
    }

    private sealed record Terms(
        IReadOnlyList<string>? FacilityNames,
        IReadOnlyList<string>? LocationNames,
        ImmutableList<Pair> Fixed,
        ImmutableList<Pair> Forbidden,
        bool Maximize);
}
