namespace QapBnB.Model;

/// <summary>
/// Among the mirror images of an assignment, which cost the same and keep the same rules, finds one that differs little
/// from a given layout. Otherwise a single swap could be shown as moving every facility.
/// </summary>
internal sealed class Alignment
{
    /// <summary>Tries enough for the 48 symmetries of a cubic grid, from four generators.</summary>
    private const int MostImages = 200;

    private const int None = -1;

    private readonly Subproblem root;
    private readonly List<int[]> ofFacilities;
    private readonly List<int[]> ofLocations;
    private readonly int[] facilityTwins;
    private readonly int[] locationTwins;

    public Alignment(Instance instance)
    {
        root = Subproblem.Root(instance);
        ofFacilities = Symmetry.Find(root, ofLocations: false, CancellationToken.None).Generators;
        ofLocations = Symmetry.Find(root, ofLocations: true, CancellationToken.None).Generators;
        facilityTwins = Symmetry.Twins(root, ofLocations: false);
        locationTwins = Symmetry.Twins(root, ofLocations: true);
    }

    /// <param name="solution">It is returned unless an image is nearer.</param>
    /// <param name="layout">Each real facility's location, or -1 for none.</param>
    public Solution Nearest(Solution solution, IReadOnlyList<int> layout)
    {
        int PlaceOf(int location) => Math.Max(None, Array.BinarySearch(root.Locations, location));
        int[] target = Array.ConvertAll(root.Facilities, f => f < root.Instance.Facilities ? PlaceOf(layout[f]) : None);
        int[] given = Array.ConvertAll(root.Facilities, facility => PlaceOf(solution.Assignment[facility]));
        int Agreement(int[] image) => image.Where((location, facility) => location == target[facility]).Count();
        int[] nearest = Images(given, target).Prepend(given).MaxBy(Agreement)!;
        return solution with { Assignment = root.Complete(nearest) };
    }

    /// <summary>
    /// Shares out what each class of twins holds: to each member what it wants if that is there, and the rest in order.
    /// </summary>
    private static int[] SharedOut(int[] held, int[] wanted, int[] twins)
    {
        int[] holder = Inverse(held), shared = new int[held.Length];
        foreach (IGrouping<int, int> members in Enumerable.Range(0, held.Length).GroupBy(element => twins[element]))
        {
            bool IsServed(int member) => wanted[member] != None && twins[holder[wanted[member]]] == members.Key;
            IEnumerable<int> taken = members.Where(IsServed).Select(member => wanted[member]);
            var rest = new Queue<int>(members.Select(member => held[member]).Except(taken).Order());
            foreach (int member in members)
            {
                shared[member] = IsServed(member) ? wanted[member] : rest.Dequeue();
            }
        }

        return shared;
    }

    private static int[] Inverse(int[] map)
    {
        int[] inverse = [.. Enumerable.Repeat(None, map.Length)];
        for (int element = 0; element < map.Length; element++)
        {
            if (map[element] != None)
            {
                inverse[map[element]] = element;
            }
        }

        return inverse;
    }

    /// <summary>Breadth first through the generators, with the twins of each image turned towards the target.</summary>
    private List<int[]> Images(int[] start, int[] target)
    {
        int[] targetHolders = Inverse(target);
        int[] Turned(int[] assignment) =>
            SharedOut(Inverse(SharedOut(Inverse(assignment), targetHolders, locationTwins)), target, facilityTwins);

        List<int[]> images = [Turned(start)];
        for (int next = 0, tried = 0; next < images.Count && tried < MostImages; next++)
        {
            int[] from = images[next];
            IEnumerable<int[]> neighbours = ofLocations.Select(map => Array.ConvertAll(from, j => map[j]))
                .Concat(ofFacilities.Select(map => Array.ConvertAll(map, i => from[i])));
            foreach (int[] image in neighbours.Take(MostImages - tried).Select(Turned))
            {
                tried++;
                if (!images.Exists(known => known.AsSpan().SequenceEqual(image)))
                {
                    images.Add(image);
                }
            }
        }

        return images;
    }
}
