using QapBnB.Model;

namespace QapBnB.Formats;

/// <summary>Joins charts into a problem, and applies fixed and forbidden pairs given by name or number.</summary>
internal static class ProblemParts
{
    /// <summary>Both charts must already be square, with their columns in the order of their rows.</summary>
    public static Problem Join(string name, Chart flow, Chart distance, Func<Axis, Axis, Chart?> linear, ReadOptions options)
    {
        Axis facilities = new("facility", flow.Values.GetLength(0), flow.RowNames), locations = new("location", distance.Values.GetLength(0), distance.RowNames);
        decimal[,]? costs = linear(facilities, locations)?.Arranged(facilities, locations);
        if (IsTriangular(flow.Values))
        {
            options.Note?.Invoke($"{flow.Name}: only one triangle of the flows is filled. It is taken as written, so each pair counts once; "
                + "with symmetric distances, filling in the mirror image would double that cost.");
        }

        if (IsTriangular(distance.Values))
        {
            options.Note?.Invoke($"{distance.Name}: only one triangle of the distances is filled. It is taken as written, so the way back costs nothing; "
                + "unless the flows are symmetric that changes the best layout, so fill in the mirror image.");
        }

        return Attributed(name, () =>
            new Problem(new Matrices(flow.Values, distance.Values, costs) { Points = distance.Points }).WithNames(facilities.Names, locations.Names));
    }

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

    public static Pair Resolve(Problem problem, Label facility, Label location) => new(
        Find(facility, problem.FacilityNames, problem.FacilityCount, "facility"), Find(location, problem.LocationNames, problem.LocationCount, "location"));

    private static int Find(Label label, IReadOnlyList<string>? names, int count, string kind) =>
        Names.Find(label.Text, names, count) is >= 0 and var index ? index
        : throw label.Fault($"there is no {kind} {Names.Quote(label.Text)}; give {(names is null ? "" : $"a name such as {Names.Quote(names[0])}, or ")}a number from 1 to {count}.");

    private static bool IsTriangular(decimal[,] values)
    {
        (bool above, bool below) = (false, false);
        for (int i = 0; i < values.GetLength(0) && !(above && below); i++)
        {
            for (int k = 0; k < i; k++)
            {
                (above, below) = (above || values[k, i] != 0, below || values[i, k] != 0);
            }
        }

        return above != below;
    }
}
