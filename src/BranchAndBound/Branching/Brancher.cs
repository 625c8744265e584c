using QapBnB.Model;
using QapBnB.Relaxation;

namespace QapBnB.BranchAndBound;

/// <summary>How the last children of a split become one node, in the subproblem's numbers.</summary>
/// <param name="Joined">How many children it replaces.</param>
/// <param name="Group">Their orbits, and the symmetries that a checker needs.</param>
/// <param name="Lines">The orbit of the split's line.</param>
internal sealed record Grouping(int Joined, ChildGroup Group, int[] Lines);

/// <summary>
/// Chooses the line to branch on, and makes one child per orbit of its open pairs. It keeps only a node's symmetries,
/// which discards do not change. Each call is given the node's subproblem with the pairs that are open by then.
/// </summary>
internal sealed class Brancher
{
    private readonly Symmetry ofFacilities;
    private readonly Symmetry ofLocations;

    /// <summary>One line of each orbit, without those of dummy facilities.</summary>
    private readonly List<Line> lines = [];

    public Brancher(Subproblem problem, SymmetryTuning tuning, CancellationToken cancellation)
    {
        ofFacilities = Symmetry.Find(problem, ofLocations: false, cancellation, tuning);
        ofLocations = Symmetry.Find(problem, ofLocations: true, cancellation, tuning);
        for (int index = 0; index < problem.Size; index++)
        {
            if (ofFacilities.Orbit[index] == index && problem.Facilities[index] < problem.Instance.Facilities)
            {
                lines.Add(new Line(false, index));
            }

            if (ofLocations.Orbit[index] == index)
            {
                lines.Add(new Line(true, index));
            }
        }
    }

    /// <summary>
    /// A line with at most one child, on which branching costs nothing, or null. Of several, it is the one with the
    /// largest flows or distances, which decides the most.
    /// </summary>
    public Line? ForcedLine(Subproblem problem)
    {
        Line? forced = null;
        double heaviest = -1;
        foreach (Line line in lines)
        {
            if (Children(problem, line).Count <= 1 && Magnitude(problem, line) is var weight && weight > heaviest)
            {
                forced = line;
                heaviest = weight;
            }
        }

        return forced;
    }

    /// <summary>The line with the least work ahead.</summary>
    public Line BestLine(Subproblem problem, Forecast forecast)
    {
        Line best = lines[0];
        double least = double.PositiveInfinity;
        foreach (Line line in lines)
        {
            double work = forecast.WorkOf(line, Children(problem, line));
            if (work < least)
            {
                best = line;
                least = work;
            }
        }

        return best;
    }

    /// <summary>The line's children, heaviest first.</summary>
    public Split Split(Subproblem problem, Line line, Forecast forecast)
    {
        List<int> children = Children(problem, line);
        children.Sort((one, other) =>
        {
            int byWeight = forecast.WeightOf(line.At(other)).CompareTo(forecast.WeightOf(line.At(one)));
            return byWeight != 0 ? byWeight : one - other;
        });
        return new Split(line, [.. children], Across(line).Generators);
    }

    /// <summary>
    /// Decides the coarsest of the side's <see cref="Parts"/> that the relaxation is in doubt about, since every child
    /// of another line would meet that question again. The pairs in the line's likeliest part stay children, and the
    /// others are the group. Null if there is no such doubt.
    /// </summary>
    public (Split Split, Grouping? Grouping)? SplitByParts(
        Subproblem problem, bool onLocations, Forecast forecast, GroupTuning tuning)
    {
        // Parts that are mirror images count as one, as no relaxation can choose between them.
        int[] orbits = (onLocations ? ofLocations : ofFacilities).Orbit;
        var parts = new Parts(problem, onLocations);
        foreach (double level in parts.Levels)
        {
            var question = new CoarseQuestion(forecast, onLocations, parts.Below(level, orbits));
            List<Line> doubtful = lines.FindAll(line => question.Doubt(line) >= tuning.LeastDoubt);
            if (doubtful.Count > 0)
            {
                Line best = doubtful.MinBy(
                    line => forecast.WorkOf(line, Children(problem, line)) / Math.Sqrt(question.Doubt(line)));
                return GroupOutside(Split(problem, best, forecast), question.InLikeliestPart(best));
            }
        }

        return null;
    }

    /// <summary>
    /// Joins the split's lightest children, or returns null if they are too few. The heaviest always stays a child, so
    /// a group has fewer open pairs than its parent. It keeps whole orbits, on the whole orbit of the line, so twins
    /// lose the same pairs and the relaxation can still merge them.
    /// </summary>
    public Grouping? Group(Split split, Forecast forecast, GroupTuning tuning)
    {
        int joined = CountLightest(split, forecast, tuning.WeightFraction);
        return joined == 0 || joined < tuning.LeastMembers ? null : GroupLast(split, joined);
    }

    /// <summary>Some child must stay out of the group, or the group would be its parent again.</summary>
    private (Split Split, Grouping? Grouping) GroupOutside(Split split, bool[] isInside)
    {
        int[] inside = Array.FindAll(split.Children, other => isInside[other]);
        int[] outside = Array.FindAll(split.Children, other => !isInside[other]);
        Split sorted = split with { Children = [.. inside, .. outside] };
        return (sorted, inside.Length > 0 && outside.Length > 1 ? GroupLast(sorted, outside.Length) : null);
    }

    private Grouping GroupLast(Split split, int joined)
    {
        Symmetry along = split.Line.IsLocation ? ofLocations : ofFacilities;
        int[] members = Orbits(Across(split.Line), split.Children.AsSpan(^joined));
        int[] confined = Orbits(along, [along.Orbit[split.Line.Index]]);
        List<int[]> moving = along.Generators.FindAll(image => Array.Exists(confined, index => image[index] != index));
        return new Grouping(joined, new ChildGroup(members, moving), confined);
    }

    private static int CountLightest(Split split, Forecast forecast, double fraction)
    {
        double room = 0;
        foreach (int other in split.Children)
        {
            room += fraction * forecast.WeightOf(split.Line.At(other));
        }

        int count = 0;
        for (; count < split.Children.Length - 1; count++)
        {
            room -= forecast.WeightOf(split.Line.At(split.Children[^(count + 1)]));
            if (!(room > 0))
            {
                break;
            }
        }

        return count;
    }

    /// <summary>All elements of the orbits that have these least elements, ascending.</summary>
    private static int[] Orbits(Symmetry symmetry, ReadOnlySpan<int> least)
    {
        var elements = new List<int>();
        for (int element = 0; element < symmetry.Orbit.Length; element++)
        {
            if (least.Contains(symmetry.Orbit[element]))
            {
                elements.Add(element);
            }
        }

        return [.. elements];
    }

    /// <summary>The sum of the absolute values in the line's row and column of its matrix.</summary>
    private static double Magnitude(Subproblem problem, Line line)
    {
        long[] matrix = line.IsLocation ? problem.Distance : problem.Flow;
        int m = problem.Size;
        double sum = 0;
        for (int other = 0; other < m; other++)
        {
            sum += Math.Abs(matrix[(line.Index * m) + other]) + Math.Abs(matrix[(other * m) + line.Index]);
        }

        return sum;
    }

    /// <summary>The symmetries of the side that the line's children differ in.</summary>
    private Symmetry Across(Line line) => line.IsLocation ? ofFacilities : ofLocations;

    /// <summary>
    /// The least member of each orbit that is all open. The equals of a closed pair are no better than the incumbent,
    /// or are covered by the siblings of a group.
    /// </summary>
    private List<int> Children(Subproblem problem, Line line)
    {
        int[] orbit = Across(line).Orbit;
        Span<bool> hasClosedPair = stackalloc bool[problem.Size];
        for (int other = 0; other < problem.Size; other++)
        {
            hasClosedPair[orbit[other]] |= !problem.Open[problem.IndexOf(line.At(other))];
        }

        var children = new List<int>();
        for (int other = 0; other < problem.Size; other++)
        {
            if (orbit[other] == other && !hasClosedPair[other])
            {
                children.Add(other);
            }
        }

        return children;
    }
}
