using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>The charts of a problem, and the way to join them.</summary>
/// <param name="Name">Where they came from, for messages.</param>
/// <param name="Flows">Square, with their rows and their columns all in one order.</param>
/// <param name="Distance">Square, between all points.</param>
/// <param name="Linear">Reads the linear costs, if there are any, once it is known what they must cover.</param>
internal sealed record ProblemParts(string Name, List<Chart> Flows, Chart Distance, Func<Axes, Chart?> Linear)
{
    /// <summary>The points that the file itself says take facilities; null for all.</summary>
    public IReadOnlyList<int>? Locations { get; init; }

    /// <summary>Adds the file's own rules, before the caller's choice of locations renumbers them.</summary>
    public Func<Problem, Problem> Restrict { get; init; } = problem => problem;

    private Chart Flow => Flows[0];

    /// <summary>Adds the file's name to whatever the model refuses.</summary>
    public static T Attributed<T>(string name, Func<T> make)
    {
        try
        {
            return make();
        }
        catch (InputException error)
        {
            throw new InputException($"{name}: {error.Message}", error);
        }
    }

    /// <summary>The points that <see cref="ReadOptions.Locations"/> lists.</summary>
    public static List<int> Select(NameIndex points, string list) =>
        Attributed("in ReadOptions.Locations", () => points.Select(list));

    public Problem Join(ReadOptions options)
    {
        NameIndex points = Distance.Axis("location");
        List<int> declared = [.. Locations ?? Enumerable.Range(0, points.Count)];
        IEnumerable<int> locations = declared;
        if (options.Locations is { } list)
        {
            locations = locations.Intersect(Attributed(Distance.Name, () => Select(points, list)));
        }

        var axes = new Axes(Flow.Axis("facility"), points, [.. locations]);
        decimal[,] distances = Attributed(Distance.Name, () => CompleteDistances(axes, options));
        Chart? linear = Linear(axes) is { } given ? Arranged(given, axes, options) : null;
        foreach (Chart flow in Flows.Where(flow => !flow.IsList && flow.IsTriangular(entry => entry.IsNotZero)))
        {
            options.Note?.Invoke($"{flow.Name}: only one triangle of the flows is filled. It is taken as written, so "
                + "each pair counts once; with symmetric distances, filling in the mirror image "
                + "would double that cost.");
        }

        Problem problem = Attributed(Name, () =>
        {
            var matrices = new Matrices(Flow.Numbers(), distances, linear?.Numbers()) { Points = Distance.Points };
            Problem whole = Weighted(new Problem(matrices), options).WithNames(axes.Facilities.Labels, points.Labels);
            whole = Distance.Positions is { } positions ? whole.WithPositions(positions) : whole;
            return (linear is null ? whole : WithForbidden(whole, linear)).WithLocations(declared);
        });
        problem = Restrict(problem);
        return Attributed(Name, () => problem.WithLocations(axes.Locations.Select(point => declared.IndexOf(point))));
    }

    private static Problem WithForbidden(Problem problem, Chart linear)
    {
        for (int facility = 0; facility < linear.RowCount; facility++)
        {
            for (int location = 0; location < linear.ColumnCount; location++)
            {
                problem = linear.Entries[facility, location].IsForbidden ? problem.Forbid(facility, location) : problem;
            }
        }

        return problem;
    }

    private Problem Weighted(Problem problem, ReadOptions options)
    {
        if (options.Weights is { } weights && weights.Count != Flows.Count)
        {
            throw new InputException("ReadOptions.Weights needs one number for each table of flows, with a point for "
                + $"decimals; the numbers are {weights.Count}, and the tables {Flows.Count}.");
        }

        return Flows.Count == 1 && options.Weights is null ? problem : problem.WithFlows(Flows.Select((flow, index) =>
            new FlowTable(flow.Title ?? flow.Name, flow.Numbers(), options.Weights?[index] ?? 1)));
    }

    private Chart Arranged(Chart linear, Axes axes, ReadOptions options)
    {
        if ((linear.Rows is null && Flow.IsUnordered) || (linear.Columns is null && Distance.IsUnordered))
        {
            string kind = linear.Rows is null && Flow.IsUnordered ? "facilities" : "locations";
            throw new InputException(
                $"{linear.Name}: the {kind} come from a list of pairs, which gives them no order; name them here too.");
        }

        if (!linear.IsList && linear.HasBlank())
        {
            options.Note?.Invoke($"{linear.Name}: a blank linear cost is 0. To forbid a pair, write x.");
        }

        return linear.On(axes);
    }

    private decimal[,] CompleteDistances(Axes axes, ReadOptions options)
    {
        void Note(string text) => options.Note?.Invoke($"{Distance.Name}: {text}");
        if (Distance.Points is not null)
        {
            return Distance.Numbers();
        }

        if (Distance.IsAsWritten && options.MissingDistances is null)
        {
            if (Distance.IsTriangular(entry => entry.IsNotZero))
            {
                Note("only one triangle of the distances is filled. It is taken as written, so the way back costs "
                    + "nothing; if the distances hold both ways, give MissingDistances.Mirror.");
            }

            return Distance.Numbers();
        }

        // Only the rule of paths has anything to say about a chart that is full.
        if (options.MissingDistances is null or MissingDistances.Mirror && !Distance.HasGap())
        {
            return Distance.Numbers();
        }

        decimal?[,] given =
            Matrices.Build(Distance.RowCount, Distance.RowCount, (j, l) => Distance.Entries[j, l].Value);
        var distances =
            new GivenDistances(given, axes.Points.Labels, axes.Locations) { IsList = Distance.IsList, Note = Note };
        return distances.Complete(options.MissingDistances);
    }
}
