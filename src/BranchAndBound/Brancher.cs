using QapBnB.Model;
using QapBnB.Relaxation;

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

    /// <summary>Stands in for marginals where no relaxation ran: the more of the gap a pair's bound closes, the less it weighs.</summary>
    public static double[] WeightsFrom(Subproblem problem, DualBound? bound, long cutoff)
    {
        var weights = new double[problem.Open.Length];
        for (int cell = 0; cell < weights.Length; cell++)
        {
            if (problem.Open[cell])
            {
                double kept = bound is null ? 1 : (double)(cutoff - bound.With(new Pair(cell / problem.Size, cell % problem.Size))) / (cutoff - bound.Value);
                weights[cell] = kept > 0 ? kept * kept * kept : 0;
            }
        }

        return weights;
    }

    public static double[] WeightsFrom(PairList pairs, double[] marginals)
    {
        var weights = new double[pairs.Size * pairs.Size];
        for (int a = 0; a < pairs.Count; a++)
        {
            weights[(pairs.Facility[a] * pairs.Size) + pairs.Location[a]] = marginals[a];
        }

        return weights;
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

    /// <summary>The line whose weight is most concentrated, per child that it makes.</summary>
    public Line Best(double[] weights)
    {
        (Line best, double highest) = (lines[0], -1);
        foreach (Line line in lines)
        {
            (double sum, double squares) = (double.Epsilon, 0);
            for (int other = 0; other < problem.Size; other++)
            {
                double weight = weights[problem.IndexOf(line.At(other))];
                (sum, squares) = (sum + weight, squares + (weight * weight));
            }

            double score = Children(line).Count is > 0 and var count ? squares / sum / sum / count : double.PositiveInfinity;
            (best, highest) = score > highest ? (line, score) : (best, highest);
        }

        return best;
    }

    /// <summary>The line's children, heaviest first.</summary>
    public Split Split(Line line, double[] weights) => new(
        line,
        [.. Children(line).OrderByDescending(other => weights[problem.IndexOf(line.At(other))])],
        (line.IsLocation ? ofFacilities : ofLocations).Generators);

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
