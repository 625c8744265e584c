using QapBnB.Model;

namespace QapBnB.BranchAndBound;

/// <summary>Chooses the line to branch on, and makes one child per orbit of its open pairs.</summary>
internal sealed class Brancher
{
    private readonly Subproblem problem;
    private readonly Symmetry ofFacilities, ofLocations;

    /// <summary>One line of each orbit, without those of dummy facilities.</summary>
    private readonly List<Line> lines = [];

    public Brancher(Subproblem problem, CancellationToken cancellation)
    {
        this.problem = problem;
        ofFacilities = Symmetry.Find(problem, ofLocations: false, cancellation);
        ofLocations = Symmetry.Find(problem, ofLocations: true, cancellation);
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

    /// <summary>A line with at most one child, if there is one: branching on it is free. Of several, the one that decides the most.</summary>
    public Line? ForcedLine()
    {
        (Line? forced, double heaviest) = (null, -1);
        foreach (Line line in lines)
        {
            if (Children(line).Count <= 1)
            {
                long[] matrix = line.IsLocation ? problem.Distance : problem.Flow;
                double weight = 0;
                for (int other = 0; other < problem.Size; other++)
                {
                    weight += Math.Abs(matrix[(line.Index * problem.Size) + other]) + Math.Abs(matrix[(other * problem.Size) + line.Index]);
                }

                (forced, heaviest) = weight > heaviest ? (line, weight) : (forced, heaviest);
            }
        }

        return forced;
    }

    /// <summary>The line with the least work ahead.</summary>
    public Line Best(Forecast forecast)
    {
        (Line best, double least) = (lines[0], double.PositiveInfinity);
        foreach (Line line in lines)
        {
            double work = forecast.WorkOf(line, Children(line));
            (best, least) = work < least ? (line, work) : (best, least);
        }

        return best;
    }

    /// <summary>The line's children, heaviest first.</summary>
    public Split Split(Line line, double[] weights)
    {
        List<int> children = Children(line);
        children.Sort((one, other) => Weight(other).CompareTo(Weight(one)) is not 0 and int order ? order : one - other);
        return new Split(line, children.ToArray(), (line.IsLocation ? ofFacilities : ofLocations).Generators);

        double Weight(int other) => weights[problem.IndexOf(line.At(other))];
    }

    /// <summary>The least member of each orbit whose pairs are all open. If one is discarded, its equals are no better.</summary>
    private List<int> Children(Line line)
    {
        int[] orbit = (line.IsLocation ? ofFacilities : ofLocations).Orbit;
        Span<bool> fallen = stackalloc bool[problem.Size];
        for (int other = 0; other < problem.Size; other++)
        {
            fallen[orbit[other]] |= !problem.Open[problem.IndexOf(line.At(other))];
        }

        var children = new List<int>();
        for (int other = 0; other < problem.Size; other++)
        {
            if (orbit[other] == other && !fallen[other])
            {
                children.Add(other);
            }
        }

        return children;
    }
}
