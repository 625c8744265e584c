using QapBnB.Model;

namespace QapBnB.BranchAndBound;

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

    /// <summary>The least member of each orbit that is all open. The equals of a closed pair are no better.</summary>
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
