using QapBnB.Model;

namespace QapBnB.Relaxation;

/// <summary>
/// What is left of an instance's <see cref="Regions"/> in a subproblem. The members of a region's side are called
/// elements, and those of the other side owners.
/// </summary>
/// <param name="OfLocations">Whether the elements are the locations.</param>
/// <param name="Sets">A flag per free element. No two give the same cut, and none gives a trivial one.</param>
/// <param name="Origins">The index of each set among the instance's regions.</param>
/// <param name="Owners">The instance's number of each free owner.</param>
internal sealed record NodeRegions(bool OfLocations, bool[][] Sets, int[] Origins, int[] Owners)
{
    public static NodeRegions None { get; } = new(false, [], [], []);

    public int Count => Sets.Length;

    /// <summary>For each set, 1 if it is the inside of the instance's region, and -1 if it is the outside.</summary>
    public int[] Orientations { get; private init; } = [];

    private bool[][] InstanceSets { get; init; } = [];

    /// <summary>1 if the instance's region holds the instance's element, and otherwise -1.</summary>
    public int SideOf(int origin, int element) => InstanceSets[origin][element] ? 1 : -1;

    /// <summary>Merged twins lie on the side of their head.</summary>
    public static NodeRegions Of(Regions? regions, Subproblem problem, Twins twins)
    {
        if (regions is null || problem.Size == 0)
        {
            return None;
        }

        int[] elements = regions.OfLocations ? problem.Locations : problem.Facilities;
        int[] head = twins.OnSide(regions.OfLocations).Head;
        var cuts = new DistinctCuts();
        List<int> origins = [], orientations = [];
        for (int origin = 0; origin < regions.Sets.Length; origin++)
        {
            var set = new bool[elements.Length];
            for (int e = 0; e < elements.Length; e++)
            {
                set[e] = regions.Sets[origin][elements[head[e]]];
            }

            int orientation = set[0] ? -1 : 1;
            if (cuts.Add(set))
            {
                origins.Add(origin);
                orientations.Add(orientation);
            }
        }

        int[] owners = regions.OfLocations ? problem.Facilities : problem.Locations;
        return new NodeRegions(regions.OfLocations, [.. cuts.Sets], [.. origins], owners)
        {
            Orientations = [.. orientations],
            InstanceSets = regions.Sets,
        };
    }
}
